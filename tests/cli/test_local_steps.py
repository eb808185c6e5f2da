"""Local steps on ranks, across restarts, in traces, and in what the command says."""
import numpy as np
import pytest
from conftest import BLAST_IN_CLASSES, ROOT, and_if_thorough, tool
from test_checkpoints import assert_same_records
from test_ranks import checksums_of_all_engines
from test_traces import records

BLAST = [*BLAST_IN_CLASSES, "--mesh.cells=9x9", "--mesh.lower=-0.5 -0.6", "--run.imbalance=0.01"]
VALLEY = ["valley", "--mesh.cells=12x6", "--degree=2", "--time.steps=4",
          "--source.quake.time_function=1", "--source.quake.position=0 -700"]
BLAST_3D = ["sedov3d", "--mesh.cells=7x6x6", "--degree=1", "--time.steps=4",
            "--time.local=on", "--refine.every=20"]


@pytest.mark.parametrize("ranks, case", and_if_thorough([
    (3, BLAST), (3, VALLEY), (3, BLAST_3D),
    (2, [*BLAST, "--workers=2", "--run.cells_per_task=3"]),
    (4, [*BLAST, "--scheme.method=muscl-hancock"]),
], [(2, BLAST), (5, BLAST)]))
def test_all_engines_give_the_bits_of_one_rank(tacet, ranks, case):
    alone = tacet.run(*case, "--output.every=off")
    assert len(alone["cells_per_class"]) > 1
    assert checksums_of_all_engines(tacet, case, ranks) == {alone["checksum"]}


def test_a_redone_round_gives_the_same_bits_on_ranks(tacet):
    case = ["sod", "--mesh.cells=40x1", "--initial.pressure=x < 0.2 ? 1000 : 0.01",
            "--time.end=0.012", "--time.local=on", "--refine.every=400", "--output.every=off"]
    alone = tacet.run(*case)
    assert alone["steps_redone"] > 0
    assert checksums_of_all_engines(tacet, case, 3) == {alone["checksum"]}


def test_each_rank_gets_its_share_of_each_class(tacet):
    case = [*VALLEY, "--mesh.cells=30x15", "--refine.region=x < -4000 && y > -600",
            "--output.every=off", "--engine=fused"]
    assert tacet.run(*case, ranks=4)["imbalance"] < 0.1
    assert tacet.run(*case, "--run.imbalance=off", ranks=4)["imbalance"] > 0.3


@pytest.mark.parametrize("engine, before, after", and_if_thorough(
    [("starpu", 1, 3), ("starpu-fused", 3, 1), ("fused", 1, 2)],
    [("sweeps", 1, 1), ("shifted", 2, 5)]))
def test_a_restart_continues_to_the_same_bits_and_files(tacet, engine, before, after):
    case = [*BLAST, "--receivers.a=0.1 0.1", "--time.steps=12", "--output.every=off",
            "--refine.every=30", "--time.max_step=0.003"]
    whole = tacet.run(*case, to="whole")
    tacet.run(*case, f"--time.steps={3 + before + after}", "--checkpoint.every=99", ranks=before)
    resumed = tacet.run(*case, "--engine", engine, "--restart=o/checkpoint.h5", ranks=after)
    for key in ["checksum", "time", "cell_updates", "cells_per_class", "mesh_changes"]:
        assert resumed[key] == whole[key]
    assert len(tacet.rows("o/receivers/a.csv")) > len(tacet.rows("o/integrals.csv")) == 13
    assert_same_records(tacet, "whole", "o", frames=False)


def test_a_restart_may_turn_local_steps_on_or_off(tacet):
    for name, local in [("checkpoint-format-1.h5", "on"), ("checkpoint-format-2.h5", "off")]:
        summary = tacet.run("--restart", ROOT / "tests/data" / name, "--time.steps=14",
                            f"--time.local={local}", "--refine.every=8", ranks=2)
        assert (len(summary["cells_per_class"]) > 1) == (local == "on")
        totals = summary["totals"]
        assert totals["final"]["energy"] == pytest.approx(totals["initial"]["energy"], rel=1e-12)


def test_a_checkpoint_of_format_2_opens_whole(tacet):
    opened = tacet.run("--restart", ROOT / "tests/data/checkpoint-format-2.h5")
    assert opened["checksum"] == "29f05f7b67e7a0b6"
    assert opened["cells_per_class"] == [45, 24, 28, 96]


def test_check_and_the_run_say_what_local_steps_would_save(tacet):
    case = ["valley", "--degree=1", "--time.end=0.1", "--source.quake.time_function=1",
            "--output.every=off"]
    said = tacet("check", *case, "--time.local=off").stdout.splitlines()[-1]
    assert "time.local = on" in said
    assert said[2:] in tacet("run", *case, "--time.local=off", "-o", "off").stderr
    saved = tacet.json("off/summary.json")["cell_updates"] / tacet.run(*case)["cell_updates"]
    np.testing.assert_allclose(float(said.split("need ")[1].split()[0]), saved, rtol=0.1)
    for quiet in [case, ["wave2d", "--time.steps=1"]]:
        assert "time.local" not in tacet("run", *quiet, "-o", "o").stderr
        assert "would need" not in tacet("check", *quiet).stdout


@pytest.mark.parametrize("engine", ["starpu", "fused"])
def test_a_trace_has_every_message_of_a_round(tacet, engine):
    summary = tacet.run(*BLAST, "--engine", engine, "--trace", "--output.every=off", ranks=2)
    assert summary["trace"]["steps"] == 8
    dump = tool("pj_dump", tacet.folder / "o/trace/paje.trace").stdout.splitlines()
    durations = [float(line.split(", ")[5]) for line in dump if line.startswith("Link")]
    assert len(durations) > 8 * 8 and min(durations) >= 0
    tasks = {task["JobId"]: task for task in records(tacet.folder / "o/trace/tasks.rec")}
    assert {task.get("StepsInRound") for task in tasks.values()} >= {None, "2", "4"}
    assert all(float(tasks[before]["EndTime"]) <= float(task["StartTime"])
               for task in tasks.values() for before in task.get("DependsOn", "").split())
