import fcntl
import os
import random
import re
import resource
import shlex
import shutil
import signal
import time
import zlib

import h5py
import numpy as np
import pytest
from conftest import BLAST, ENGINES, ROOT, shared_library, wait_for

RECORDED = [*BLAST, "--receivers.a=0.1 0.1", "--output.every=0.02", "--time.steps=40"]
LONG = [*BLAST, "--time.steps=1500", "--time.end=100", "--output.every=off", "--workers=1"]


def assert_same_records(tacet, a, b, frames=True):
    def text(folder, name):
        return (tacet.folder / folder / name).read_text()
    assert text(a, "receivers/a.csv") == text(b, "receivers/a.csv")
    if frames:
        assert text(a, "solution.pvd") == text(b, "solution.pvd").replace(".pvtu", ".vtu")
    np.testing.assert_allclose(*(np.loadtxt(tacet.folder / folder / "integrals.csv", delimiter=",",
                                            skiprows=1) for folder in (a, b)), atol=1e-13)


@pytest.mark.parametrize("engine, before, after", zip(ENGINES, [1, 3, 1, 2, 1], [3, 1, 1, 5, 2]))
def test_a_restart_continues_to_the_same_bits_and_files(tacet, engine, before, after):
    whole = tacet.run(*RECORDED, to="whole")
    # The part ends on an output time, so that its last frame is one that the whole run has too.
    tacet.run(*RECORDED, "--time.end=0.04", "--checkpoint.every=7", ranks=before)
    shutil.copy(tacet.folder / "o/checkpoint.h5", tacet.folder / "kept.h5")
    for _ in range(2):
        resumed = tacet.run(*RECORDED, "--engine", engine, "--restart", "kept.h5", ranks=after)
        for key in ["checksum", "time", "steps", "mesh_changes", "troubled_cells_max"]:
            assert resumed[key] == whole[key]
        assert resumed["totals"]["initial"] == pytest.approx(whole["totals"]["initial"], abs=1e-13)
        assert_same_records(tacet, "whole", "o")


def test_h5py_reads_a_checkpoint_as_the_docs_say(tacet):
    summary = tacet.run("wave2d", "--mesh.cells=4x3", "--checkpoint.every=99", "--degree=6")
    with h5py.File(tacet.folder / "o/checkpoint.h5") as file:
        assert file.attrs["format_version"] == 2 and file.attrs["time"] == 0.1
        assert f"{file.attrs['checksum']:016x}" == summary["checksum"]
        assert "cells = 4 3" in file["case"][:].tobytes().decode()
        for name in ["cells", "limited", "solution", "subcells"]:
            assert file[name].attrs["row_sum"] == sum(
                zlib.crc32(row.tobytes(), i) for i, row in enumerate(file[name]))
        nodes = (np.polynomial.legendre.leggauss(7)[0] + 1) / 2
        for (level, i, j, _), values in zip(file["cells"], file["solution"]):
            x, y = np.meshgrid((i + nodes) / 4, (j + nodes) / 3)
            assert values[0] == pytest.approx(1 + 0.2 * np.sin(2 * np.pi * (x + y - 0.2)), abs=1e-5)


def test_a_checkpoint_of_format_1_opens_whole_and_continues(tacet):
    stored = ROOT / "tests/data/checkpoint-format-1.h5"
    opened = tacet.run("--restart", stored)
    assert (opened["checksum"], opened["steps"]) == ("0cef81952fa6d201", 10)
    assert int(tacet.rows("o/integrals.csv")[0]["troubled_cells"]) > 0
    totals = tacet.run("--restart", stored, "--time.steps=30")["totals"]
    assert totals["final"]["energy"] == pytest.approx(totals["initial"]["energy"], rel=1e-12)


def test_troubled_cells_keep_their_number_of_subcells_unless_asked(tacet):
    tube = ["sod", "--mesh.cells=20x1", "--checkpoint.every=99", "--output.every=off"]
    whole = tacet.run(*tube, "--limiter.subcells=7", "--time.steps=20")
    half = tacet.run(*tube, "--limiter.subcells=7", "--time.steps=10")
    again = [*tube, "--restart=o/checkpoint.h5"]
    finer = tacet.run(*again, "--time.steps=10", "--limiter.subcells=9", to="finer")
    assert finer["checksum"] != half["checksum"]
    assert finer["totals"]["final"] == pytest.approx(half["totals"]["final"], abs=1e-15)
    assert tacet.run(*again, "--time.steps=20")["checksum"] == whole["checksum"]


@pytest.mark.parametrize("change, key", [
    ("--equation.potential=y", "equation.potential"), ("--mesh.cells=7x8", "mesh.cells"),
    ("--mesh.upper=1 2", "mesh.upper"), ("--equation.gamma=5/3", "equation.gamma"),
    ("--scheme.method=godunov", "scheme.method"), ("--equation.gravity=0 1", "equation.gravity"),
    ("--scheme.limiter=off", "scheme.limiter"), ("--boundary.all=periodic", "boundary.x_lower")])
def test_settings_that_cannot_fit_are_refused_by_name(tacet, change, key):
    tacet.run(*BLAST, "--checkpoint.every=99", "--output.every=off")
    rows = (tacet.folder / "o/integrals.csv").read_text()
    done = tacet("run", *BLAST, change, "-o", "o", "--restart=o/checkpoint.h5", status=2)
    assert key in done.stderr and (tacet.folder / "o/integrals.csv").read_text() == rows
    assert "equation.name" in tacet("run", "lamb", "--restart=o/checkpoint.h5", status=2).stderr


def test_damage_is_either_found_or_touches_nothing_that_is_read(tacet):
    expected = tacet.run(*BLAST, "--checkpoint.every=99", "--output.every=off")
    whole = (tacet.folder / "o/checkpoint.h5").read_bytes()
    draw = random.Random(1)
    for length in [0, 100, len(whole) // 2, len(whole) - 1]:
        (tacet.folder / "bad.h5").write_bytes(whole[:length])
        assert "damaged" in tacet("run", "--restart=bad.h5", status=2).stderr
    found = 0
    for trial in range(60):
        damaged = bytearray(whole)
        damaged[draw.randrange(len(whole) if trial % 2 else 6000)] ^= 1 << draw.randrange(8)
        (tacet.folder / "bad.h5").write_bytes(damaged)
        with tacet.started("run", "--restart=bad.h5", "-o", "p", "--engine=fused") as process:
            errors = process.communicate(timeout=60)[1]
        if process.returncode == 0:
            opened = tacet.json("p/summary.json")
            assert all(opened[key] == expected[key] for key in ["checksum", "time", "steps"])
        else:
            assert process.returncode == 2 and "damaged" in errors, errors
            found += 1
    assert found > 25


def resume(tacet, errors, ranks=1):
    words = shlex.split(re.search(r"To resume:\n(.*)", errors).group(1))
    assert words[0] == ("mpirun" if ranks > 1 else tacet.program)
    return tacet(*words[words.index("run"):], ranks=ranks)


@pytest.mark.parametrize("stop, ranks", [
    (signal.SIGINT, 1), (signal.SIGTERM, 1), (signal.SIGUSR1, 2)])
def test_a_signal_ends_the_step_and_prints_the_command_that_resumes(tacet, stop, ranks):
    env = {"HWLOC_COMPONENTS": "-opencl"}  # or mpirun loads PoCL, which takes its SIGUSR1
    with tacet.started("run", *LONG, "--time.steps=1e9", "--time.end=1e4", "-o", "o dir",
                       ranks=ranks, env=env) as process:
        wait_for((tacet.folder / "o dir/integrals.csv").exists)
        process.send_signal(stop)
        errors = process.communicate(timeout=60)[1]
    stopped = tacet.json("o dir/summary.json")
    assert (process.returncode, stopped["status"]) == (1, "signal")
    steps = stopped["steps"] + 20
    resume(tacet, errors.replace("steps=1e9", f"steps={steps}"), ranks)
    assert len(tacet.rows("o dir/integrals.csv")) == steps + 1
    assert (tacet.json("o dir/summary.json")["checksum"]
            == tacet.run(*LONG, f"--time.steps={steps}")["checksum"])


def test_tasks_of_slurm_are_resumed_by_srun(tacet):
    as_under_srun = ["env", "-u", "OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS=2"]
    done = tacet.launch("mpirun", "--oversubscribe", "-n", 2, *as_under_srun, tacet.program, "run",
                        *LONG, "--time.steps=1e9", "--time.end=1e4", "--run.wall_time=0.2")
    assert f"To resume:\n  srun --mpi=pmix -n 2 {tacet.program} run" in done.stderr


def test_a_wall_time_limit_splits_a_run_into_jobs(tacet):
    done = tacet("run", *LONG, "--run.wall_time=0.2", "-o", "jobs")
    assert tacet.json("jobs/summary.json")["status"] == "wall_time"
    resume(tacet, done.stderr.replace("wall_time=0.2", "wall_time=1:00:00"))
    assert tacet.json("jobs/summary.json")["checksum"] == tacet.run(*LONG)["checksum"]


@pytest.mark.parametrize("ranks, kills", [(1, 6), (3, 3)])
def test_a_kill_at_any_moment_leaves_a_whole_checkpoint(tacet, ranks, kills):
    case = [*LONG, "--time.steps=300", "--receivers.a=0.1 0.1", "--engine=fused"]
    expected = tacet.run(*case, to="whole")["checksum"]
    draw = random.Random(2)
    for kill in range(kills):
        with tacet.started("run", *case, "--checkpoint.every=1", "-o", kill,
                           ranks=ranks) as process:
            wait_for((tacet.folder / f"{kill}/checkpoint.h5").exists)
            time.sleep(draw.uniform(0, 0.2))
            if ranks == 1:
                process.kill()
            else:
                with open(f"/proc/{process.pid}/task/{process.pid}/children") as children:
                    for child in children.read().split()[kill:kill + 1]:
                        os.kill(int(child), signal.SIGKILL)
            process.communicate(timeout=60)
        assert tacet.run(*case, f"--restart={kill}/checkpoint.h5", "--checkpoint.every=1e9",
                         to=kill)["checksum"] == expected
        assert tacet.rows(f"{kill}/receivers/a.csv") == tacet.rows("whole/receivers/a.csv")
        assert not list((tacet.folder / str(kill)).glob(".checkpoint*"))


@pytest.mark.parametrize("error", [37, 524])
def test_checkpoints_need_no_locks(tacet, error):
    env = {"LD_PRELOAD": shared_library(
        tacet.folder / "no_locks.so",
        f"#include <errno.h>\nint flock(int file, int how) {{ errno = {error}; return -1; }}")}
    case = [*BLAST, "--checkpoint.every=2", "--output.every=off"]
    tacet.run(*case, "--time.steps=3", env=env)
    assert tacet.run(*case, "--time.steps=5", "--restart=o/checkpoint.h5", env=env)["steps"] == 5
    with open(tacet.folder / "o/checkpoint.h5") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert tacet.run("--restart=o/checkpoint.h5", to="p")["steps"] == 5
        errors = tacet("run", "--restart=o/checkpoint.h5", status=1,
                       env={"HDF5_USE_FILE_LOCKING": "TRUE"}).stderr
    assert "Unset HDF5_USE_FILE_LOCKING" in errors and "damaged" not in errors


def test_a_restart_lets_go_of_its_checkpoint(tacet):
    tacet.run(*LONG, "--time.steps=2", "--checkpoint.every=2", to="first")
    with tacet.started("run", "--restart=first/checkpoint.h5", "--time.steps=1e9", "--time.end=1e4",
                       "--checkpoint.every=1e9", "-o", "o") as process:
        wait_for((tacet.folder / "o/integrals.csv").exists)
        files = tacet.launch("ls", "-l", f"/proc/{process.pid}/fd").stdout
    assert str(tacet.folder / "o") in files and "checkpoint.h5" not in files


def test_a_fresh_run_keeps_the_checkpoint_of_an_earlier_one_and_a_copy_continues_in_place(tacet):
    case = [*BLAST, "--checkpoint.every=5", "--output.every=off"]
    tacet.run(*case)
    before = (tacet.folder / "o/checkpoint.h5").read_bytes()
    tacet.run(*case, "--time.steps=12")
    assert (tacet.folder / "o/checkpoint-earlier.h5").read_bytes() == before
    shutil.copytree(tacet.folder / "o", tacet.folder / "copy")
    tacet("run", "--restart=copy/checkpoint.h5", "--time.steps=15")
    assert [tacet.json(f"{folder}/summary.json")["steps"] for folder in ["o", "copy"]] == [12, 15]


def test_a_full_disk_leaves_the_last_checkpoint(tacet):
    case = [*BLAST, "--checkpoint.every=99", "--output.every=off", "--engine=fused", "-o", "o"]
    tacet("run", *case, "--time.steps=5")
    before = (tacet.folder / "o/checkpoint.h5").read_bytes()
    done = tacet("run", *case, "--restart=o/checkpoint.h5", status=1,
                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)))
    assert "cannot write o/checkpoint.h5" in done.stderr and "Free some space" in done.stderr
    assert (tacet.folder / "o/checkpoint.h5").read_bytes() == before


def test_refinement_that_outgrows_memory_stops_with_a_checkpoint(tacet):
    case = ["wave2d", "--refine.levels=2", "--refine.region=t > 0.002 && x < 0.3",
            "--time.steps=14", "--output.every=off"]
    done = tacet("run", *case, "--run.memory=45", "-o", "o", status=1)
    assert "the limit is 45 MB" in done.stderr and "To resume" in done.stderr
    assert (tacet.run(*case, "--restart=o/checkpoint.h5")["checksum"]
            == tacet.run(*case, to="whole")["checksum"])


def kept_steps(tacet):
    def steps(path):
        with h5py.File(path) as file:
            return file.attrs["steps"]
    return {path.stem: steps(path) for path in (tacet.folder / "o").glob("checkpoint*.h5")}


def test_no_run_destroys_the_only_checkpoint_of_other_work(tacet):
    case = ["sod", "--checkpoint.every=2", "--output.every=off"]
    for steps in [30, 5, 5, 5, 5]:
        tacet.run(*case, f"--time.steps={steps}")
    expected = {"checkpoint": 5, "checkpoint-earlier": 5, "checkpoint-earlier-1": 30}
    assert kept_steps(tacet) == expected

    tacet.run("--restart=o/checkpoint.h5", "--time.steps=9")
    assert kept_steps(tacet) == {**expected, "checkpoint": 9}

    tacet.run(*case, "--time.steps=3", "--equation.gamma=1.3", to="p")
    tacet.run("--restart=p/checkpoint.h5", "--time.steps=7", ranks=2)
    assert kept_steps(tacet) == {"checkpoint": 7, "checkpoint-earlier": 9,
                                 "checkpoint-earlier-1": 30, "checkpoint-earlier-2": 5}


def without_marks(path):
    with h5py.File(path, "r+") as file:
        del file["row_files"]


@pytest.mark.parametrize("ranks, is_old", [(1, False), (2, False), (1, True)])
@pytest.mark.parametrize("harm", ["none", "another run", "a gap", "cut short"])
def test_a_restart_continues_only_its_own_rows(tacet, harm, ranks, is_old):
    case = ["sod", "--receivers.a=0.5 0", "--time.rule=fixed", "--time.step=1e-5",
            "--output.every=5e-5", "--checkpoint.every=99"]
    tacet.run(*case, "--time.steps=20", to="whole")
    tacet.run(*case, "--time.steps=10")
    shutil.copy(tacet.folder / "o/checkpoint.h5", tacet.folder / "kept.h5")
    if is_old:
        without_marks(tacet.folder / "kept.h5")
    names = ["integrals.csv", "receivers/a.csv"]
    if harm == "another run":
        tacet.run(*case, "--time.steps=15", "--equation.gamma=1.3")
    for path in [tacet.folder / "o" / name for name in names]:
        lines = path.read_text().splitlines(keepends=True)
        path.write_text("".join({"a gap": lines[:3] + lines[4:], "cut short": lines[:6]}.get(
            harm, lines)))
    before = [tacet.rows(f"o/{name}") for name in names]

    warnings = tacet.run("--restart=kept.h5", "--time.steps=20", ranks=ranks)["warnings"]
    first = 0 if harm == "none" else 10
    assert tacet.rows("o/receivers/a.csv") == tacet.rows("whole/receivers/a.csv")[first:]
    assert len(tacet.rows("o/integrals.csv")) == 21 - first
    assert len(warnings) == (harm != "none")
    assert ("solution_0001" in (tacet.folder / "o/solution.pvd").read_text()) == (harm == "none")
    if harm != "none":
        assert [tacet.rows(f"o/earlier-rows/{name}") for name in names] == before


@pytest.mark.parametrize("name, ranks", [
    ("solution_0001.vtu", 1), ("line.csv", 2), ("solution.gif", 1)])
def test_a_failed_write_leaves_a_summary_that_says_so(tacet, name, ranks):
    (tacet.folder / "o" / name / "in the way").mkdir(parents=True)
    tacet("run", "sod", "--time.end=0.002", "--output.every=0.001", "-o", "o", status=1,
          ranks=ranks)
    summary = tacet.json("o/summary.json")
    assert summary["status"] == "failed" and f"cannot write o/{name}" in summary["message"]


def test_a_summary_says_so_even_where_no_new_file_can_be_made(tacet):
    with tacet.started("run", *LONG, "--time.steps=1e9", "--time.end=1e4", "-o", "o") as process:
        wait_for((tacet.folder / "o/integrals.csv").exists)
        (tacet.folder / "o/.summary.json.tacet-draft").mkdir()
        (tacet.folder / "o/integrals.csv").unlink()
        process.communicate(timeout=60)
    assert "cannot write o/integrals.csv" in tacet.json("o/summary.json")["message"]


def test_a_restart_follows_each_definition_once(tacet):
    nested = ["--define.a0=1", "--define.b0=1"]
    for i in range(1, 61):
        nested += [f"--define.{name}{i}=(a{i - 1} + b{i - 1}) / 2" for name in "ab"]
    tacet.run("lamb", *nested, "--material.density=1100 * (a60 + b60)", "--time.steps=1",
              "--boundary.x_lower=absorbing", "--checkpoint.every=1", "--output.every=off")
    assert tacet.run("--restart=o/checkpoint.h5", "--time.steps=2")["steps"] == 2
    assert "define.b0: this changes the material" in tacet(
        "run", "--restart=o/checkpoint.h5", "--define.b0=2", status=2).stderr


def test_too_many_samples_stop_a_run_without_an_end_time_and_lose_nothing(tacet):
    case = ["sod", "--time.end=", "--time.steps=5", "--receivers.a=0.5 0", "--output.every=off"]
    told = tacet("run", *case, "--output.sample_interval=1e-300", "-o", "o", status=1).stderr
    assert "ten million rows" in told and "To resume" in told
    tacet.run("--restart=o/checkpoint.h5", "--output.sample_interval=1e-4")
    tacet.run(*case, "--output.sample_interval=1e-4", to="whole")
    assert tacet.rows("o/receivers/a.csv") == tacet.rows("whole/receivers/a.csv")


def test_a_case_at_the_limit_of_keys_can_restart(tacet, tmp_path):
    many = "".join(f"a{i} = {i}\n" for i in range(9995))
    (tmp_path / "big.ini").write_text(
        f"[equation]\nname = advection\n[mesh]\ncells = 2 2\n[boundary]\nall = periodic\n"
        f"[initial]\nu = a7\n[define]\n{many}")
    tacet.run("big.ini", "--time.steps=1", "--checkpoint.every=1", "--output.every=off")
    assert tacet.run("--restart=o/checkpoint.h5", "--time.steps=2")["steps"] == 2
