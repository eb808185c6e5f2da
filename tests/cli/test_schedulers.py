"""The policy that is named is the one that runs, be it StarPU's or the user's."""
import collections
import re
import shutil

import pytest
from conftest import BLAST, BLAST_IN_CLASSES, BUILD, ROOT, Tacet, shared_library, tool

QUICK = ["sod", "--time.steps=2", "--output.every=off"]

# Its list has no null at the end, as in StarPU's own example.
SPY = """
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <tacet/task.h>
static struct starpu_task_list list;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static void start(unsigned context) {
  starpu_task_list_init(&list);
  starpu_sched_ctx_set_max_priority(context, 1000);
}
static void stop(unsigned context) {}
static int push(struct starpu_task* task) {
  const struct TacetTask* t = tacet_task(task);
  printf("pushed %s %d %d %d %d %d %d %d %d\\n", t->kind, task->priority, t->cluster, t->cells,
         t->place, t->places, (int)t->step, t->part, t->parts);
  starpu_push_task_end(task);
  pthread_mutex_lock(&mutex);
  starpu_task_list_push_back(&list, task);
  pthread_mutex_unlock(&mutex);
  return 0;
}
static struct starpu_task* pop(unsigned context) {
  pthread_mutex_lock(&mutex);
  struct starpu_task* task = starpu_task_list_empty(&list) ? 0 : starpu_task_list_pop_front(&list);
  pthread_mutex_unlock(&mutex);
  return task;
}
static struct starpu_task* keep(unsigned context) { return 0; }
#define POLICY(name, take) {.init_sched = start, .deinit_sched = stop, .push_task = push, \\
  .pop_task = take, .policy_name = name, .worker_type = STARPU_WORKER_LIST}
static struct starpu_sched_policy spy = POLICY("spy", pop), miser = POLICY("miser", keep),
  twin = POLICY("ws", pop);
struct starpu_sched_policy *listed[] = {&spy}, *after[] = {(void*)8}, *more[] = {(void*)8};
struct starpu_sched_policy** starpu_get_sched_lib_policies(void) { return listed; }
struct starpu_sched_policy* starpu_get_sched_lib_policy(const char* name) {
  if (!strcmp(name, "ws")) return &twin;
  return !strcmp(name, "spy") ? &spy : !strcmp(name, "miser") ? &miser : 0;
}
"""
Pushed = collections.namedtuple("Pushed",
                                "kind priority cluster cells place places step part parts")


@pytest.fixture(scope="module")
def spy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spy")
    release = re.search(r"StarPU (\d+\.\d+)", Tacet(folder)("--version").stdout).group(1)
    return shared_library(folder / "spy.so", SPY, f"starpu-{release}")


def pushed(done):
    return [Pushed(words[1], *map(int, words[2:]))
            for words in map(str.split, done.stdout.splitlines()) if words[:1] == ["pushed"]]


def test_an_option_beats_the_variable_in_what_runs(tacet, spy):
    env = {"STARPU_SCHED": "spy", "STARPU_SCHED_LIB": spy}
    assert pushed(tacet("run", *QUICK, env=env))
    assert not pushed(tacet("run", *QUICK, "--scheduler=prio", "-o", "o", env=env))
    summary = tacet.json("o/summary.json")
    assert summary["scheduler"]["name"] == summary["settings"]["run"]["scheduler"] == "prio"
    assert "scheduler_library" not in summary["settings"]["run"]
    assert not pushed(tacet("compare", *QUICK, "--schedulers=lws,dmda", "--repeat=1", env=env))
    assert "STARPU_SCHED" in tacet("run", *QUICK, status=2, env={"STARPU_SCHED": "x"}).stderr


def test_a_run_says_when_another_policy_runs_than_one_might_think(tacet, spy):
    errors = tacet("run", *QUICK, f"--run.scheduler_library={spy}", "--scheduler=ws").stderr
    assert f"under ws from {spy}" in errors and "not StarPU's own" in errors
    tacet.run(*QUICK, "--checkpoint.every=2")
    errors = tacet("run", "--restart=o/checkpoint.h5", env={"STARPU_SCHED": "prio"}).stderr
    assert "under lws" in errors and "STARPU_SCHED is not used" in errors


def test_priorities_that_no_task_had_are_warned_of(tacet):
    for engine, warnings in [("starpu", 0), ("starpu-fused", 1), ("sweeps", 1)]:
        summary = tacet.run(*QUICK, "--priority.predict=1", "--engine", engine, "--workers=1")
        assert "".join(summary["warnings"]).count("no effect") == warnings


def test_list_and_help_describe_each_policy(tacet, spy):
    text = tacet("list", f"--run.scheduler_library={spy}").stdout.split("Schedulers\n")[1]
    assert re.match(r"  spy +\(from the library\)", text) and re.search("lws +locality", text)
    assert all(len(line.split()) > 1 for line in text.splitlines())
    asking = {"STARPU_SCHED": "help", "STARPU_SCHED_LIB": spy}
    assert text in tacet("run", *QUICK, env=asking).stderr


def test_a_policy_learns_each_tasks_kind_cluster_and_step(tacet, spy):
    tasks = pushed(tacet("run", *BLAST_IN_CLASSES, "--run.cells_per_task=8", "--scheduler=spy",
                         f"--run.scheduler_library={spy}", "-o", "o"))
    summary = tacet.json("o/summary.json")
    for kind, total in summary["tasks"].items():
        cells = [task.cells for task in tasks if task.kind == kind]
        assert (len(cells), sum(cells)) == (total["count"], total["cells"])
    last = [task for task in tasks if task.kind == "update" and task.step == summary["steps"] - 1]
    for k, cells in enumerate(reversed(summary["cells_per_class"])):
        for part in range(2**k):
            own = sorted((t.cluster, t.place, t.places, t.cells)
                         for t in last if (t.part, t.parts) == (part, 2**k))
            assert [(place, places) for _, place, places, _ in own] == [
                (place, len(own)) for place in range(len(own))]
            assert sum(task[3] for task in own) == cells


def test_a_case_sets_priorities_and_finds_its_library_beside_it(tacet, spy):
    (tacet.folder / "lab").mkdir()
    shutil.copy(spy, tacet.folder / "lab")
    (tacet.folder / "lab/case.ini").write_text(
        (ROOT / "apps/cases/sod.ini").read_text()
        + "[run]\nscheduler_library = spy.so\nscheduler = spy\n[priority]\nsolveRiemann = 40\n")
    tasks = pushed(tacet("run", "lab/case.ini", "--time.steps=2", "--priority.update=0",
                         "--checkpoint.every=2", "-o", "o"))
    assert {(task.kind, task.priority) for task in tasks if task.kind != "predict"} == {
        ("solveRiemann", 40), ("integrateFace", 2), ("update", 0), ("finiteVolumes", 4),
        ("extrapolate", 6)}
    assert pushed(tacet("run", "--restart=o/checkpoint.h5", "--time.steps=3"))
    assert "same bits" in tacet("compare", *QUICK, "--vary=priority.predict=1,9", "--repeat=1",
                                "--engines=starpu").stdout


def test_a_policy_that_takes_no_priorities_is_said_to(tacet):
    assert "eager declares no range" in tacet("run", *QUICK, "--scheduler=eager").stderr
    summary = tacet.run(*QUICK, "--scheduler=eager", "--priority.predict=1")
    assert summary["scheduler"]["priorities"] == [0, 0] and "[priority]" in summary["warnings"][0]
    ranged = {"STARPU_MIN_PRIO": "0", "STARPU_MAX_PRIO": "9"}
    assert tacet.run(*QUICK, "--scheduler=eager", env=ranged)["scheduler"]["priorities"] == [0, 9]


@pytest.mark.parametrize("words, advice", [
    (["--run.scheduler_library=absent.so"], "cannot load it"),
    (["--run.scheduler_library=libm.so.6"], "does not define starpu_get_sched_lib_policy"),
    (["--priority.predikt=1"], "Name one of predict,"),
    (["--priority.predict=-1"], "from 0 to 99")])
def test_bad_scheduling_is_refused_with_its_key(tacet, words, advice):
    errors = tacet("run", *QUICK, *words, status=2).stderr
    assert advice in errors and words[0][2:].split("=")[0] in errors


def test_a_policy_that_keeps_its_tasks_ends_the_run(tacet, spy):
    errors = tacet("run", *QUICK, f"--run.scheduler_library={spy}", "--scheduler=miser",
                   "--workers=1", status=1).stderr
    assert "the scheduler miser has given no worker" in errors


@pytest.mark.parametrize("scheduler", ["lws", "prio", "eager", "dmda"])
def test_the_memory_guard_counts_the_predictions_that_a_policy_holds(tacet, scheduler):
    case = ["wave3d", "--mesh.cells=16x16x16", "--time.steps=2", "--output.every=off",
            "--run.cells_per_task=300", "--scheduler", scheduler]
    needed = float(re.search(r"needs about (\S+) MB", tacet("check", *case).stdout).group(1))
    summary = tacet.run(*case)
    assert summary["peak_rss_bytes"] <= 1e6 * needed < summary["persistent_bytes"] + 90e6


def test_the_how_tos_policy_builds_outside_the_tree_and_gives_the_same_bits(tacet):
    example = ROOT / "apps" / "scheduler"
    assert (example / "home.cpp").read_text() in (ROOT / "docs" / "schedulers.md").read_text()
    shutil.copytree(example, tacet.folder / "source")
    for words in [["--install", BUILD, "--prefix", "prefix"],
                  ["-S", "source", "-B", "b", f"-DCMAKE_PREFIX_PATH={tacet.folder / 'prefix'}"],
                  ["--build", "b"]]:
        tool("cmake", *words, cwd=tacet.folder)
    for case, ranks in [(BLAST, 1), (BLAST_IN_CLASSES, 1), (BLAST_IN_CLASSES, 2)]:
        table = tacet("compare", *case, "--run.scheduler_library=b/libhome.so", "--workers=2",
                      "--schedulers=home", "--repeat=1", "--run.cells_per_task=9", ranks=ranks)
        assert "All gave the same bits" in table.stdout and " home " in table.stdout
