"""Runs the command in a fresh folder, alone or under mpirun, and always under a time limit."""
import contextlib
import csv
import json
import os
import signal
import subprocess
import time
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


def and_if_thorough(usual, further):
    """The further parameters of a test are for a run with more seeds."""
    return [*usual, *further] if int(os.environ.get("TACET_MORE_SEEDS", 1)) > 1 else usual


class Tacet:
    def __init__(self, folder, program=BUILD / "bin" / "tacet"):
        self.folder = folder
        self.program = str(program)

    def command(self, words, ranks):
        launcher = ["mpirun", "--oversubscribe", "-n", ranks] if ranks > 1 else []
        return [*launcher, self.program, *words]

    @contextlib.contextmanager
    def process(self, words, env=None, **options):
        environment = dict(os.environ, OMPI_ALLOW_RUN_AS_ROOT="1",
                           OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1", TMPDIR=str(self.folder),
                           OMPI_MCA_pml="^cm,ucx",  # or each start would search for networks
                           **(env or {}))
        with subprocess.Popen(list(map(str, words)), cwd=self.folder,
                              env=environment, text=True, errors="replace",
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE, start_new_session=True, **options) as process:
            try:
                yield process
            finally:
                if process.poll() is None:
                    os.killpg(process.pid,
                              signal.SIGTERM if words[0] == "mpirun" else signal.SIGKILL)

    def started(self, *words, ranks=1, **options):
        return self.process(self.command(words, ranks), **options)

    def launch(self, *words, status=0, seconds=120, **options):
        """Runs any command line."""
        with self.process(words, **options) as process:
            out, err = process.communicate(timeout=seconds)
        assert process.returncode == status, out + err
        return subprocess.CompletedProcess(words, status, out, err)

    def __call__(self, *words, ranks=1, **options):
        return self.launch(*self.command(words, ranks), **options)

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


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def tool(*words, **options):
    done = subprocess.run(list(map(str, words)), text=True, capture_output=True, timeout=600,
                          **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done


def shared_library(path, source, *packages):
    """From C, with the headers of these pkg-config packages."""
    flags = tool("pkg-config", "--cflags", *packages).stdout.split() if packages else []
    tool("cc", "-shared", "-fPIC", f"-I{ROOT / 'include'}", *flags, "-o", path, "-xc", "-",
         input=source)
    return str(path)


@pytest.fixture(scope="module")
def spy(tmp_path_factory):
    from policies import SPY, policy_library
    return policy_library(tmp_path_factory.mktemp("spy") / "spy.so", SPY)
