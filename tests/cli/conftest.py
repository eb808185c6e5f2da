"""Runs the command in a fresh folder, alone or under mpirun, and always under a time limit."""
import contextlib
import csv
import json
import os
import signal
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TACET_BUILD", ROOT / "build"))
ENGINES = ["starpu", "starpu-fused", "sweeps", "shifted", "fused"]

# The limiter, mesh changes and reruns, in a moment.
BLAST = ["sedov2d", "--mesh.cells=7x7", "--refine.levels=1", "--define.width=0.15", "--degree=2",
         "--refine.every=2", "--time.steps=24", "--time.safety=1", "--time.local=off"]
BLAST_IN_CLASSES = [*BLAST, "--time.local=on", "--define.width=0.1", "--refine.every=8",
                    "--time.steps=8"]


class Tacet:
    def __init__(self, folder, program=BUILD / "bin" / "tacet"):
        self.folder = folder
        self.program = str(program)

    @contextlib.contextmanager
    def started(self, *words, ranks=1, env=None, **options):
        launcher = ["mpirun", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
        environment = dict(os.environ, OMPI_ALLOW_RUN_AS_ROOT="1",
                           OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1", TMPDIR=str(self.folder),
                           **(env or {}))
        with subprocess.Popen([*launcher, self.program, *map(str, words)], cwd=self.folder,
                              env=environment, text=True, errors="replace",
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE, start_new_session=True, **options) as process:
            try:
                yield process
            finally:
                if process.poll() is None:
                    os.killpg(process.pid, signal.SIGTERM if ranks > 1 else signal.SIGKILL)

    def __call__(self, *words, status=0, seconds=120, **options):
        with self.started(*words, **options) as process:
            out, err = process.communicate(timeout=seconds)
        assert process.returncode == status, out + err
        return subprocess.CompletedProcess(words, status, out, err)

    def run(self, *words, to="o", **options):
        """Returns the summary."""
        self("run", *words, "-o", to, **options)
        return self.json(f"{to}/summary.json")

    def json(self, name):
        return json.loads((self.folder / name).read_text())

    def rows(self, name):
        with open(self.folder / name, newline="") as file:
            return list(csv.DictReader(file))


@pytest.fixture
def tacet(tmp_path):
    return Tacet(tmp_path)


def tool(*words, **options):
    done = subprocess.run(list(map(str, words)), text=True, capture_output=True, timeout=600,
                          **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done
