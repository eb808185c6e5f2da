"""Traces as their viewers read them."""
import collections
import os

import pytest
from conftest import BLAST, BLAST_IN_CLASSES, ENGINES, tool


def records(path):
    return [dict(line.split(": ", 1) for line in record.splitlines())
            for record in path.read_text().split("\n\n") if record.strip()]


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("engine", ENGINES)
def test_viewers_accept_a_trace_that_tells_the_truth(tacet, engine, ranks):
    case = [*BLAST, "--engine", engine, "--time.steps=6", "--output.every=off"]
    plain = tacet.run(*case, to="plain")
    done = tacet("run", *case, "--trace", "-o", "o", ranks=ranks)
    summary = tacet.json("o/summary.json")
    trace = tacet.folder / "o" / "trace"
    assert summary["checksum"] == plain["checksum"]
    assert "vite o/trace/paje.trace" in done.stdout and "starvz -t -k o/trace" in done.stdout

    dump = [line.split(", ") for line in tool("pj_dump", trace / "paje.trace").stdout.splitlines()]
    states = collections.Counter(row[7] for row in dump if row[0] == "State" and "CPU" in row[1])
    del states["Idle"]
    counts = summary["tasks"] or summary["visits"]
    assert states == {name: entry["count"] for name, entry in counts.items()}
    links = [row for row in dump if row[0] == "Link"]
    assert bool(links) == (ranks > 1) and all(float(link[5]) >= 0 for link in links)
    exported = tool("vite", trace / "paje.trace", "-e", trace / "out.svg",
                    env=dict(os.environ, QT_QPA_PLATFORM="offscreen"))
    assert "0 errors and 0 warnings" in exported.stderr

    tasks = {task["JobId"]: task for task in records(trace / "tasks.rec")}
    assert collections.Counter(task["Name"] for task in tasks.values()) == states
    edges = [(tasks[before], task) for task in tasks.values()
             for before in task.get("DependsOn", "").split()]
    assert len(edges) > len(tasks)
    assert any(a["MPIRank"] != b["MPIRank"] for a, b in edges) == (ranks > 1)
    assert all(float(a["EndTime"]) <= float(b["StartTime"]) for a, b in edges)
    assert summary["trace"]["critical_path_seconds"] <= summary["trace"]["elapsed_seconds"]
    shares, waiting = summary["trace"]["shares"], summary["trace"]["waiting"]
    assert sum(shares.values()) == pytest.approx(1)
    assert shares["kernels"] + sum(waiting.values()) == pytest.approx(1)
    assert (waiting["collectives"] > 0) == (ranks > 1)
    assert (waiting["submission"] > 0) == engine.startswith("starpu")
    assert {name: kind["count"] for name, kind in summary["trace"]["kinds"].items()} == states


def test_the_critical_path_runs_through_all_ranks(tacet):
    summary = tacet.run(*BLAST_IN_CLASSES, "--engine=fused", "--trace", "--time.steps=1",
                        "--output.every=off", ranks=5)
    tool("pj_dump", tacet.folder / "o/trace/paje.trace")
    tool("dot", "-Tcanon", tacet.folder / "o/trace/step.dot")
    chain = {}
    for task in sorted(records(tacet.folder / "o/trace/tasks.rec"),
                       key=lambda task: float(task["StartTime"])):
        chain[task["JobId"]] = float(task["EndTime"]) - float(task["StartTime"]) + max(
            (chain[before] for before in task.get("DependsOn", "").split()), default=0)
    assert 1e3 * summary["trace"]["critical_path_seconds"] == pytest.approx(max(chain.values()),
                                                                            abs=1e-3)


def test_replay_predicts_for_the_machine_that_it_is_given(tacet):
    def predicted(*words):
        text = tacet("replay", *BLAST_IN_CLASSES, *words, "-o", "o").stdout
        assert text.startswith("A prediction, not a measurement")
        return tacet.json("o/replay.json")["runs"]
    assert [run["engine"] for run in predicted("--engines=all")] == ENGINES
    for run in predicted("--ranks=8", "--workers=16", "--latency=1"):
        assert run["predicted_seconds_per_step"] > 6 and run["cells_per_task"] <= 8
    assert "--ranks" in tacet("replay", "sod", "--ranks=0", status=2).stderr
    assert "launcher" in tacet("replay", "sod", ranks=2, status=2).stderr


def test_a_range_or_the_cap_limits_a_trace(tacet):
    case = ["vortex", "--engine=sweeps", "--trace", "--time.steps=30", "--run.cells_per_task=81"]
    tacet.run(*case, "--trace.steps=10 12")
    steps = {task["Iteration"] for task in records(tacet.folder / "o/trace/tasks.rec")}
    assert steps == {"10", "11", "12"}
    assert tacet.run(*case, "--trace.most_tasks=60")["trace"]["tasks"] == 3 * 27


def test_graphviz_draws_the_graph_of_one_step(tacet):
    tacet.run("vortex", "--mesh.cells=3x3", "--run.cells_per_task=1", "--time.steps=3", "--trace")
    layout = tool("dot", "-Tplain", tacet.folder / "o/trace/step.dot").stdout
    assert layout.count("\nnode ") == 9 * 5
    assert layout.count("\nedge ") == 9 * (4 + 4)  # a chain, and four neighbours' hulls
    tool("dot", "-Tcanon", tacet.folder / "o/trace/dag.dot")
