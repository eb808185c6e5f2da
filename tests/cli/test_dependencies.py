"""Explicit dependencies are those that StarPU derives from the handles."""
import sys

import pytest
from conftest import BLAST_IN_CLASSES, ROOT

sys.path.insert(0, str(ROOT / "python"))
from tacet import read_trace  # noqa: E402

# One round of several beats, all of which a lone worker submits before it runs a task.
CASES = {"limiter": [*BLAST_IN_CLASSES, "--time.steps=1", "--run.cells_per_task=16"],
         "plain": ["valley", "--mesh.cells=12x6", "--degree=1", "--time.steps=1",
                   "--run.cells_per_task=24"]}


def closure(edges):
    """All that follows each task. `edges` has each task after those that it follows."""
    after = {}
    for task in reversed(edges):
        after[task] = set(edges[task]).union(*(after[later] for later in edges[task]))
    return after


def edges_of_trace(folder):
    table = read_trace(folder)
    parts = table.get("Part", [0] * len(table["Name"]))
    name_of = {job: f"{name},{cluster:.0f},{step:.0f},{part if part == part else 0:.0f}"
               for job, name, cluster, step, part in zip(
                   table["JobId"], table["Name"], table["Cluster"], table["Iteration"], parts)}
    edges = {name: set() for name in name_of.values()}
    end_of = dict(zip(table["JobId"], table["EndTime"]))
    for job, earlier, start in zip(table["JobId"], table["DependsOn"], table["StartTime"]):
        for before in earlier.split():
            assert end_of[before] <= start
            edges[name_of[before]].add(name_of[job])
    assert len(edges) == len(name_of)
    return edges


@pytest.mark.parametrize("engine", ["starpu", "starpu-fused"])
@pytest.mark.parametrize("case", CASES)
def test_starpu_derives_the_edges_that_tacet_counts(tacet, spy, case, engine):
    words = [*CASES[case], "--output.every=off", "--workers=1", "--engine", engine]
    told = tacet("run", *words, "--run.dependencies=handles", "--scheduler=teller",
                 f"--run.scheduler_library={spy}", "-o", "h").stdout
    derived = {line.split()[1]: line.split()[2:] for line in told.splitlines()
               if line.startswith("before ")}
    summary = tacet.run(*words, "--run.dependencies=explicit", "--trace", "--scheduler=random")
    assert summary["dependencies"] == "explicit"
    assert summary["checksum"] == tacet.json("h/summary.json")["checksum"]
    counted = closure(edges_of_trace(tacet.folder / "o"))
    assert closure(derived) == counted
    assert 0 < sum(map(len, counted.values())) < len(counted) * (len(counted) - 1) / 2


def test_both_kinds_leave_the_same_edges_between_ranks(tacet):
    def edges(kind):
        tacet.run(*BLAST_IN_CLASSES, "--time.steps=3", "--run.cells_per_task=20", "--workers=1",
                  "--output.every=off", "--trace", f"--run.dependencies={kind}", ranks=2)
        table = read_trace(tacet.folder / "o")
        return [set(earlier.split()) for earlier in table["DependsOn"]]
    assert edges("handles") == edges("explicit")


@pytest.mark.parametrize("engine, usual", [("starpu", "handles"), ("starpu-fused", "explicit")])
def test_each_graph_has_its_usual_kind_and_a_replay_keeps_it(tacet, spy, engine, usual):
    assert tacet.run(*CASES["limiter"], "--engine", engine, "--trace")["dependencies"] == usual
    told = tacet("replay", "o", "--scheduler=teller", f"--run.scheduler_library={spy}").stdout
    successors = sum(len(line.split()) - 2 for line in told.splitlines()
                     if line.startswith("before "))
    assert (successors > 0) == (usual == "handles")
