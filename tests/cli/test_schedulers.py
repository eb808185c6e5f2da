"""The policy that is named is the one that runs, be it StarPU's or the user's."""
import re
import shutil

import pytest
from conftest import BLAST, BLAST_IN_CLASSES, BUILD, ROOT, tool
from policies import SPY, policy_library, pushed

QUICK = ["sod", "--time.steps=2", "--output.every=off"]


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
    assert pushed(tacet("run", "lab/case.ini", "--restart=o/checkpoint.h5", "--time.steps=3",
                        "-o", "p"))
    again = ["run", "--restart=o/checkpoint.h5", "--time.steps=3", "-o", "p"]
    assert pushed(tacet(*again, f"--run.scheduler_library={spy}"))
    assert pushed(tacet(*again, env={"STARPU_SCHED_LIB": spy}))
    assert "same bits" in tacet("compare", *QUICK, "--vary=priority.predict=1,9", "--repeat=1",
                                "--engines=starpu").stdout


def test_neither_a_check_nor_a_restart_runs_code_that_a_file_names(tacet):
    policy_library(tacet.folder / "loud.so", SPY + """
        __attribute__((constructor)) static void speak(void) { fputs("LOADED", stderr); }""")
    (tacet.folder / "case.ini").write_text(
        (ROOT / "apps/cases/sod.ini").read_text()
        + "[run]\nscheduler_library = loud.so\nscheduler = spy\n")
    checked = tacet("check", "case.ini")
    assert "LOADED" not in checked.stderr and "was not loaded" in checked.stderr
    assert "scheduler = spy" in checked.stdout
    assert "LOADED" in tacet("check", "case.ini", "--run.scheduler_library=loud.so").stderr
    assert "LOADED" in tacet("run", "case.ini", *QUICK[1:], "--checkpoint.every=2").stderr
    for more, policy in [([], "lws"), (["--scheduler=prio"], "prio")]:
        told = tacet("run", "--restart=out/case/checkpoint.h5", "-o", "p", *more).stderr
        assert "LOADED" not in told and ("takes the default scheduler" in told) == (not more)
        assert tacet.json("p/summary.json")["scheduler"]["name"] == policy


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
    assert (example / "critical_path.cpp").read_text() in (ROOT / "docs/own-policy.md").read_text()
    shutil.copytree(example, tacet.folder / "source")
    for words in [["--install", BUILD, "--prefix", "prefix"],
                  ["-S", "source", "-B", "b", f"-DCMAKE_PREFIX_PATH={tacet.folder / 'prefix'}"],
                  ["--build", "b"]]:
        tool("cmake", *words, cwd=tacet.folder)
    for case, ranks, name in [(BLAST, 1, "home"), (BLAST_IN_CLASSES, 2, "home"),
                              (BLAST_IN_CLASSES, 1, "critical-path")]:
        table = tacet("compare", *case, f"--run.scheduler_library=b/lib{name.replace('-', '_')}.so",
                      "--workers=2", "--schedulers", name, "--repeat=1", "--run.cells_per_task=9",
                      ranks=ranks)
        assert "All gave the same bits" in table.stdout and f" {name} " in table.stdout


def test_a_policy_takes_parameters_and_a_comparison_sweeps_them(tacet, spy):
    own = [*QUICK, f"--run.scheduler_library={spy}", "--scheduler=spy", "--checkpoint.every=2"]
    assert {task.mood for task in pushed(tacet("run", *own, "-o", "o"))} == {3}
    assert tacet.json("o/summary.json")["settings"]["policy"] == {"mood": "3"}
    assert "policy.mood" in tacet("list", own[-3]).stdout
    done = tacet("compare", *own, "--schedulers=lws,spy", "--engines=starpu", "--repeat=1",
                 "--vary=policy.mood=1,9")
    assert {task.mood for task in pushed(done)} == {1, 9} and "same bits" in done.stdout
    for word, advice in [("mood=10", "from 0 to 9"), ("moood=1", "policy.mood"),
                         ("mood=glad", "policy.mood")]:
        assert advice in tacet("run", *own, f"--policy.{word}", status=2).stderr
    assert "no scheduler at hand" in tacet("run", *QUICK, "--policy.mood=1", status=2).stderr

    tacet("run", *own, "--policy.mood=5", "-o", "o")
    again = ["run", "--restart=o/checkpoint.h5", "--time.steps=3", "-o", "p"]
    assert {task.mood for task in pushed(tacet(*again, own[-3]))} == {5}
    assert "takes the default scheduler" in tacet(*again).stderr


def test_a_library_or_a_starpu_of_another_build_is_refused_by_name(tacet):
    other = policy_library(tacet.folder / "other.so", "#include <starpu.h>\n"
                           "#undef STARPU_NMAXWORKERS\n#define STARPU_NMAXWORKERS 999\n" + SPY)
    told = tacet("run", *QUICK, f"--run.scheduler_library={other}", status=2).stderr
    assert "STARPU_NMAXWORKERS = 999" in told and "libstarpu" in told
    larger = policy_library(tacet.folder / "larger.so", """#include <string.h>
        int starpu_conf_init(void* conf) { memset(conf, 0, 40000); return 0; }""")
    told = tacet("run", *QUICK, status=2, env={"LD_PRELOAD": larger}).stderr
    assert "another build of StarPU" in told and "LD_LIBRARY_PATH" in told


@pytest.mark.parametrize("name", ["STARPU_LIMIT_CPU_MEM", "STARPU_DISK_SWAP", "STARPU_FXT_TRACE"])
def test_a_variable_without_effect_is_warned_of(tacet, name):
    assert f"{name} has no effect" in tacet.run(*QUICK, env={name: "1"})["warnings"][0]


@pytest.mark.parametrize("engine, ranks", [("starpu", 1), ("starpu-fused", 2)])
def test_starpus_own_threads_give_the_same_bits(tacet, engine, ranks):
    case = [*BLAST_IN_CLASSES, "--time.steps=3", "--engine", engine, "--output.every=off"]
    summary = tacet.run(*case, "--run.starpu_threads=on", "--trace", ranks=ranks)
    assert summary["checksum"] == tacet.run(*case)["checksum"]
