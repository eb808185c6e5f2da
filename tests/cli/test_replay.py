"""What a policy is told of its tasks, what a trace keeps of that, and its replay."""
import collections
import sys

import numpy as np
import pytest
from conftest import BLAST_IN_CLASSES, ROOT
from policies import pushed

sys.path.insert(0, str(ROOT / "python"))
from tacet import read_trace  # noqa: E402

CASE = [*BLAST_IN_CLASSES, "--run.cells_per_task=8", "--output.every=off", "--trace", "--workers=2"]


def rows_of(table):
    return [dict(zip(table, row)) for row in zip(*table.values())]


def predicted(tacet, *words):
    tacet("replay", *words, "-o", "r")
    return {run["scheduler"]: run for run in tacet.json("r/replay.json")["runs"]}


@pytest.mark.parametrize("engine, ranks", [("starpu", 1), ("starpu-fused", 2)])
def test_who_waits_for_a_task_follows_from_the_edges_of_the_trace(tacet, engine, ranks):
    summary = tacet.run(*CASE, "--engine", engine, "--workers=1", ranks=ranks)
    tasks = {task["JobId"]: task for task in rows_of(read_trace(tacet.folder / "o"))}
    later = collections.defaultdict(list)
    for task in tasks.values():
        for before in task["DependsOn"].split():
            later[before].append(task)
        assert task["SubmitTime"] <= task["ReadyTime"] <= task["StartTime"]
        assert len(task["Handles"].split()) == len(task["Modes"].split()) > 0
    for name, task in tasks.items():
        remote = [t for t in later[name] if t["MPIRank"] != task["MPIRank"]]
        own = [t for t in later[name] if t["MPIRank"] == task["MPIRank"]
               and t["Wait"] == task["Wait"]]
        assert task["StepWaits"] == (task["Awaited"] or any(t["StepWaits"] for t in own))
        assert task["RankWaits"] >= (bool(remote) or any(t["RankWaits"] for t in own))
        after = task["PathLength"] - task["ExpectedLength"]
        assert (after > 2e-6) == bool(own)
        assert all(after >= t["PathLength"] - t["ExpectedLength"] - 2e-6 for t in own)
    assert any(task["RankWaits"] for task in tasks.values()) == (ranks > 1)
    assert not all(task["RankWaits"] for task in tasks.values())
    limiting = collections.Counter()
    for task in tasks.values():
        if task["Name"] in ["finiteVolumes", "limitAndPredict"]:
            limiting[task["Iteration"]] += task["TroubledCells"] * (
                task["Part"] + 1 == task["StepsInRound"])
    assert max(limiting.values()) == summary["troubled_cells_max"] > 0


def test_handles_give_the_edges_and_neighbours_read_each_other(tacet):
    tacet.run(*CASE)
    tasks = rows_of(read_trace(tacet.folder / "o/trace"))
    writer, readers, met = {}, collections.defaultdict(set), collections.defaultdict(set)
    cluster_of = {task["JobId"]: int(task["Cluster"]) for task in tasks}
    for task in tasks:
        before = set()
        for handle, mode in zip(task["Handles"].split(), task["Modes"].split()):
            before |= {writer[handle]} if handle in writer else set()
            if mode == "R":
                readers[handle].add(task["JobId"])
            else:
                before |= readers.pop(handle, set())
                writer[handle] = task["JobId"]
        assert before == set(task["DependsOn"].split())
        met[task["Mesh"], task["Cluster"]] |= {cluster_of[job] for job in before}
    last = tasks[-1]["Mesh"]
    for task in (task for task in tasks if task["Mesh"] == last):
        assert met[last, task["Cluster"]] - {task["Cluster"]} == set(
            map(int, task["Neighbours"].split()))


def test_a_policy_sees_the_same_tasks_in_a_replay_as_in_the_run(tacet, spy):
    policy = [f"--run.scheduler_library={spy}", "--scheduler=spy"]
    in_run = pushed(tacet("run", *CASE, *policy, "-o", "o"))
    in_replay = pushed(tacet("replay", "o/trace", "--workers=4", *policy))
    assert all(abs(task.expected - task.of_starpu) <= 1 for task in in_run + in_replay)
    exact = [sorted(task._replace(expected=0, of_starpu=0, path=0) for task in tasks)
             for tasks in (in_run, in_replay)]
    assert exact[0] == exact[1] and any(task.neighbours for task in in_run)
    for field in ["expected", "path"]:
        assert sorted(getattr(t, field) for t in in_replay) == pytest.approx(
            sorted(getattr(t, field) for t in in_run), abs=2)


def test_a_replay_runs_the_policy_on_its_own_clock(tacet, spy):
    summary = tacet.run(*CASE, "--time.steps=2")
    library = f"--run.scheduler_library={spy}"
    runs = predicted(tacet, "o", "--workers=4", "--schedulers=lws,biased,patient", library)
    steps, trace = summary["steps"], summary["trace"]
    seconds = {name: steps * run["predicted_seconds_per_step"] for name, run in runs.items()}
    assert seconds["biased"] > trace["work_seconds"] and seconds["biased"] > seconds["lws"]
    assert seconds["patient"] >= 0.1 * trace["tasks"]
    again = predicted(tacet, "o/trace/tasks.rec", "--workers=4")
    assert again["lws"] == runs["lws"]


def test_every_policy_is_replayed_within_its_bounds_or_left_out_with_the_reason(tacet):
    trace = tacet.run(*CASE, "--time.steps=2")["trace"]
    runs = predicted(tacet, "o", "--workers=3", "--schedulers=all")
    notes = tacet.json("r/replay.json")["notes"]
    assert len(runs) > 25 and notes and all("groups of workers" in note for note in notes)
    seconds = np.array([2 * run["predicted_seconds_per_step"] for run in runs.values()])
    assert seconds.min() > max(trace["critical_path_seconds"], trace["work_seconds"] / 3)
    assert len(set(seconds)) > 10


@pytest.mark.parametrize("name", ["heteroprio", "prio"])
def test_a_higher_priority_runs_first(tacet, name):
    def most_predictions_held(priority):
        tacet.run("vortex", "--time.steps=1", "--run.cells_per_task=9", "--workers=1", "--trace",
                  "--scheduler", name, f"--priority.extrapolate={priority}",
                  env={"STARPU_MIN_PRIO": "0", "STARPU_MAX_PRIO": "9"})
        tasks = read_trace(tacet.folder / "o")
        names = tasks["Name"][np.argsort(tasks["StartTime"])]
        return np.cumsum((names == "predict") * 1 - (names == "extrapolate")).max()
    # heteroprio takes two tasks ahead for a worker.
    assert most_predictions_held(9) <= 2 and most_predictions_held(0) > 4


def test_the_ideal_queue_follows_given_priorities(tacet):
    tacet.run(*CASE, "--time.steps=2")

    def seconds(*words):
        runs = predicted(tacet, "o", "--ranks=2", *words)
        return runs["(ideal queue)"]["predicted_seconds_per_step"]
    plain = seconds()
    assert seconds("--priority.update=3") == plain
    # The costs are measured, so any one order may happen to end when the default does.
    assert any(seconds(f"--priority.{task}={priority}") != plain
               for task in ["solveRiemann", "predict", "extrapolate", "update"]
               for priority in [9, 0])


@pytest.mark.parametrize("words, reason", [
    (["--scheduler=miser"], "keeps ready tasks"), (["--scheduler=broken"], "ends the process"),
    (["--scheduler=peager"], "groups of workers"), (["--scheduler=lws", "--ranks=2"], "one rank"),
    (["--scheduler=lws", "--workers=2000"], "tools/many-workers"),
    (["--degree=2"], "Replay its case")])
def test_what_cannot_be_replayed_is_refused(tacet, spy, words, reason):
    tacet.run(*CASE, "--time.steps=1")
    assert reason in tacet("replay", "o", f"--run.scheduler_library={spy}", *words, status=2).stderr


def test_a_saved_trace_replays_as_its_record_did_however_it_was_saved(tacet):
    machine = ["--ranks=3", "--workers=2"]
    fresh = predicted(tacet, *CASE, "--engines=starpu,fused", *machine)
    for engine, name in [("starpu", "(ideal queue)"), ("fused", "")]:
        for file in (tacet.folder / "r/trace" / engine).glob("*.rec"):
            file.write_bytes(b"\xef\xbb\xbf" + file.read_bytes().replace(b"\n", b"\r\n"))
        saved = predicted(tacet, f"r/trace/{engine}", *machine)[name]
        assert saved["predicted_seconds_per_step"] == pytest.approx(
            fresh[name]["predicted_seconds_per_step"], rel=0.02)
    assert "has no scheduler" in tacet("replay", "r/trace/fused", "--scheduler=ws", status=2).stderr


def test_a_damaged_trace_is_refused_with_its_line(tacet):
    tacet.run(*CASE, "--time.steps=1")
    file = tacet.folder / "o/trace/tasks.rec"
    text = file.read_text()
    for damaged, cause in [(text[:text.index("\n\n", len(text) // 2)], "ends too soon"),
                           (text.replace("Cells: ", "Cells: x", 1), "tasks.rec:1: 'x"),
                           (text.replace("DependsOn: 0_", "DependsOn: 0_9999", 1), "should be"),
                           (text.replace("Mesh:", "Grid:"), "lacks Mesh")]:
        file.write_text(damaged)
        assert cause in tacet("replay", "o", status=2).stderr
    tacet.run(*CASE, "--time.steps=1", "--workers=1", ranks=2)
    assert "several ranks" in tacet("replay", "o", status=2).stderr
