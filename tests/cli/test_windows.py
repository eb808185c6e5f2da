"""Windows and disturbances, on ranks and across a restart."""
import sys

import pytest
from conftest import BLAST, BLAST_IN_CLASSES, ENGINES, ROOT

sys.path.insert(0, str(ROOT / "python"))
from tacet import read_trace  # noqa: E402

WINDOW = ["--time.window=5", "--mesh.lower=-0.5 -0.6", "--run.imbalance=0.01", "--output.every=off",
          "--receivers.r=0.05 0.1"]
CASES = {"blast": [*BLAST, *WINDOW, "--refine.every=7"],
         "classes": [*BLAST_IN_CLASSES, *WINDOW, "--refine.every=40", "--time.steps=12"]}
DISTURBED = ["--disturb.latency=2e-4", "--disturb.stall=0.2 2e-4"]


@pytest.mark.parametrize("case, ranks, more", [("blast", 3, []), ("classes", 2, DISTURBED)])
def test_all_engines_and_dependencies_give_the_bits_of_one_rank(tacet, case, ranks, more):
    alone = tacet.run(*CASES[case])
    assert alone["steps_redone"] > 0 and alone["mesh_changes"] > 0
    tacet("compare", *CASES[case], *more, "--vary=run.dependencies=handles,explicit", "--repeat=1",
          "--trace.steps=0 0", "-o", "c", ranks=ranks)
    runs = tacet.json("c/compare.json")["runs"]
    assert [run["engine"] for run in runs] == 2 * ENGINES
    assert {run["checksum"] for run in runs} == {alone["checksum"]}


@pytest.mark.parametrize("case, stops", [("blast", [2, 9, 11, 18]), ("classes", [3, 4])])
def test_a_restart_within_a_window_continues_to_the_same_bits_and_rows(tacet, case, stops):
    whole = tacet.run(*CASES[case], to="whole")
    start = []
    for job, steps in enumerate([*stops, whole["steps"]]):
        last = tacet.run(*CASES[case], *start, f"--time.steps={steps}", "--checkpoint.every=100",
                         "--engine", ENGINES[job], ranks=2 if job == 1 else 1)
        start = ["--restart=o/checkpoint.h5"]
    assert last["checksum"] == whole["checksum"]
    assert tacet.rows("o/receivers/r.csv") == tacet.rows("whole/receivers/r.csv")


def test_a_restart_may_change_the_window_or_turn_the_limiter_on(tacet):
    case = ["vortex", "--mesh.cells=12x12", "--output.every=off", "--time.window=9"]
    tacet.run(*case, "--time.steps=3", "--checkpoint.every=3")
    restart = [*case, "--restart=o/checkpoint.h5", "--time.steps=8"]
    tacet.run(*restart, "--time.window=1", to="a")
    assert len({row["step_size"] for row in tacet.rows("a/integrals.csv")[1:]}) == 5
    assert tacet.run(*restart, "--scheme.limiter=on", to="b")["troubled_cells_max"] == 0


@pytest.mark.parametrize("engine", ["starpu-fused", "fused"])
def test_a_nan_on_one_rank_stops_all_within_the_window(tacet, engine):
    summary = tacet.run("sod", "--scheme.limiter=off", "--time.window=8", "--engine", engine,
                        "--initial.pressure=x < 0.1 ? 1000 : 0.01", "--output.every=off",
                        ranks=3, status=1)
    assert "NaN or unphysical" in summary["message"] and summary["steps"] < 8
    assert sum(kind["cells"] for name, kind in (summary["tasks"] | summary["visits"]).items()
               if name == "correctAndPredict") <= 8 * summary["cells"]


@pytest.mark.parametrize("words", [["--engine=starpu"], ["--engine=starpu-fused"],
                                   ["--engine=fused"]], ids=["handles", "explicit", "traversal"])
def test_no_message_is_read_before_its_latency_has_passed(tacet, words):
    latency, steps = 0.004, 6
    summary = tacet.run("wave2d", "--mesh.cells=6x6", f"--time.steps={steps}", "--time.window=3",
                        f"--disturb.latency={latency}", "--output.every=off", "--trace", *words,
                        ranks=2)
    assert summary["seconds"] > (steps + 1) * latency
    table = read_trace(tacet.folder / "o")
    end_of = dict(zip(table["JobId"], table["EndTime"]))
    waits = [start - end_of[before]
             for job, earlier, start in zip(table["JobId"], table["DependsOn"], table["StartTime"])
             for before in earlier.split() if before.split("_")[0] != job.split("_")[0]]
    assert len(waits) >= 2 * steps and min(waits) >= 1e3 * latency


@pytest.mark.parametrize("engine", ["starpu", "fused"])
def test_a_stall_takes_its_share_of_a_workers_time(tacet, engine):
    tacet.run("wave2d", "--time.steps=5", "--disturb.stall=0.9 1e-4", "--workers=1", "--trace",
              "--output.every=off", "--engine", engine)
    table = read_trace(tacet.folder / "o")
    in_tasks = sum(table["EndTime"] - table["StartTime"])
    assert in_tasks >= 0.9 * (max(table["StartTime"]) - min(table["EndTime"])) - 0.1


def test_every_report_shows_a_disturbance(tacet):
    case = ["wave2d", "--mesh.cells=3x3", "--time.steps=2", "--disturb.stall=0.25 1e-4", "-o", "o"]
    words = "a stall of 25% in pauses of 0.0001 s"
    for command, files in [
            (["run", *case, "--trace"], ["summary.json", "trace/program.rec"]),
            (["compare", *case, "--engines=fused", "--repeat=1"],
             [f"compare.{end}" for end in ["json", "csv", "svg", "html"]]),
            (["metg", *case, "--engines=fused", "--repeat=1"], ["metg.json"]),
            (["replay", "o/trace", "-o", "o"], ["replay.json"])]:
        done = tacet(*command)
        assert words in done.stdout + done.stderr
        assert all(words in (tacet.folder / "o" / file).read_text() for file in files)
    assert "no effect on one rank" in tacet("run", *case, "--disturb.latency=1e-3").stderr
