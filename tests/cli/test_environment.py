"""What launchers, batch systems and users put round a run is followed, or refused by name."""
import os
import re
import shutil
import signal

import pytest
from conftest import shared_library, tool, wait_for

QUICK = ["sod", "--time.steps=2", "--output.every=off"]


@pytest.mark.parametrize("engine, name", [
    ("starpu", "STARPU_NCPU"), ("starpu", "STARPU_NCPUS"), ("fused", "STARPU_NCPU"),
    ("fused", "OMP_NUM_THREADS")])
def test_a_variable_sets_the_workers_unless_an_option_does(tacet, engine, name):
    case = [*QUICK, "--engine", engine, "--trace", "-o", "o"]
    assert f"3 workers ({name})" in tacet("run", *case, env={name: "3"}).stderr
    assert tacet.json("o/summary.json")["workers"] == 3
    assert tacet.run(*case, "--workers=2", env={name: "3"})["workers"] == 2


def test_reserved_cores_and_openmps_limit_take_workers_away(tacet):
    usual = tacet.run(*QUICK, "--engine=fused")["workers"]
    if usual > 1:
        env = {"STARPU_RESERVE_NCPU": str(usual - 1)}
        assert tacet.run(*QUICK, env=env)["workers"] == 1
        assert tacet.run(*QUICK, "--workers=2", env=env)["workers"] == 2
    assert "STARPU_RESERVE_NCPU" in tacet("run", *QUICK, status=2,
                                          env={"STARPU_RESERVE_NCPU": str(usual)}).stderr
    limited = tacet.run(*QUICK, "--engine=fused", "--workers=3", env={"OMP_THREAD_LIMIT": "1"})
    assert limited["workers"] == 1 and "OMP_THREAD_LIMIT" in "".join(limited["warnings"])


@pytest.mark.parametrize("env", [{"OMP_MAX_ACTIVE_LEVELS": "0"}, {"OMP_DYNAMIC": "true"}])
def test_a_traversal_has_all_the_threads_that_it_reports(tacet, env):
    with tacet.started("run", "vortex", "--time.end=1e6", "--engine=fused", "--workers=7", "-o",
                       "o", env=env) as process:
        wait_for((tacet.folder / "o/integrals.csv").exists)
        assert len(os.listdir(f"/proc/{process.pid}/task")) >= 7


@pytest.mark.parametrize("env", [{"OMP_PROC_BIND": "true"}, {"OMP_PLACES": "cores"}])
def test_openmps_binding_of_the_first_thread_costs_no_core(tacet, env):
    def placement(**options):
        return re.search("rank 0 .*", tacet("run", *QUICK, **options).stderr).group()
    assert placement(env=env) == placement()


def test_ranks_in_cpusets_of_their_own_do_not_divide_them(tacet):
    whole = tacet.folder / "whole.xml"
    tool("lstopo-no-graphics", "--input", "core:4 pu:1", whole)
    words = []
    for name, cpuset in [("low", "0x3"), ("high", "0xc")]:
        (tacet.folder / name).write_text(
            re.sub(r'allowed_cpuset="\w+"', f'allowed_cpuset="{cpuset}"', whole.read_text()))
        words += [":", "-n", 1, shutil.which("env"), f"HWLOC_XMLFILE={name}", tacet.program, "run",
                  *QUICK, "--engine=fused"]
    errors = tacet.launch("mpirun", "--oversubscribe", *words[1:]).stderr
    assert re.findall(r"(\d) workers? on cores? (\S+)", errors) == [("2", "0-1"), ("2", "2-3")]


@pytest.mark.parametrize("env, name", [
    ({"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "1"}, "SLURM_STEP_NUM_TASKS"),
    ({"MV2_COMM_WORLD_SIZE": "2", "MV2_COMM_WORLD_RANK": "0"}, "MV2_COMM_WORLD_SIZE"),
    ({"PMI_SIZE": "2", "PMI_RANK": "0"}, "PMI_SIZE")])
def test_processes_that_mpi_cannot_join_are_refused(tacet, env, name):
    errors = tacet("run", *QUICK, "-o", "o", env=env, status=2).stderr
    assert name in errors and "--mpi=pmix" in errors and not (tacet.folder / "o").exists()


def test_a_batch_script_may_start_a_single_process(tacet):
    assert tacet.run(*QUICK, env={"SLURM_NTASKS": "8", "SLURM_PROCID": "0"})["ranks"] == 1


def test_two_runs_cannot_share_a_folder(tacet):
    with tacet.started("run", "vortex", "--time.end=1e6", "--workers=1", "-o", "o") as first:
        wait_for((tacet.folder / "o/integrals.csv").exists)
        assert "another run is writing" in tacet("run", *QUICK, "-o", "o", status=1).stderr
        first.send_signal(signal.SIGTERM)
        first.communicate(timeout=60)
    assert tacet.json("o/summary.json")["case"] == "vortex"


@pytest.mark.parametrize("name", [
    "STARPU_WORKERS_CPUID", "STARPU_MAIN_THREAD_BIND", "STARPU_DISABLE_KERNELS", "STARPU_NCUDA",
    "STARPU_LIMIT_MAX_SUBMITTED_TASKS", "STARPU_USE_NUMA"])
def test_a_variable_that_cannot_work_is_refused_by_name(tacet, name):
    errors = tacet("run", *QUICK, "-o", "o", env={name: "1"}, status=2).stderr
    assert f"Unset {name}" in errors and not (tacet.folder / "o").exists()
    assert tacet.run(*QUICK, "--engine=fused", env={name: "1"})["status"] == "done"


@pytest.mark.parametrize("name, value, scheduler, ranks", [
    ("STARPU_MPI_NDETACHED_SEND", "0", "lws", 2), ("STARPU_MPI_NREADY_PROCESS", "0", "lws", 2),
    ("STARPU_MAX_PRIO", "many", "lws", 1), ("STARPU_MAX_PRIO", "99", "heteroprio", 1),
    ("STARPU_MIN_PRIO", "1", "heteroprio", 1), ("STARPU_HOME", "/dev/null", "lws", 1),
    ("STARPU_SCHED_BETA", "much", "dmda", 1), ("STARPU_PREFETCH", "yes", "lws", 2)])
def test_a_value_that_starpu_cannot_use_is_named(tacet, name, value, scheduler, ranks):
    errors = tacet("run", *QUICK, "--scheduler", scheduler, env={name: value}, ranks=ranks,
                   status=2).stderr
    assert re.search(f"tacet: environment: .*{name}", errors)


def test_a_variable_on_one_rank_ends_all_or_holds_for_all(tacet):
    def launch(first, second, **options):
        words = [[shutil.which("env"), own, tacet.program, "run", *QUICK, "-o", "o"]
                 for own in (first, second)]
        return tacet.launch("mpirun", "--oversubscribe", "-n", 1, *words[0], ":", "-n", 1,
                            *words[1], **options)
    assert launch("A=1", "STARPU_DISABLE_KERNELS=1", status=2).stderr.count("Unset STARPU_") == 1
    launch("STARPU_SCHED=prio", "STARPU_SCHED=unknown")
    assert tacet.json("o/summary.json")["scheduler"]["name"] == "prio"


@pytest.mark.parametrize("scheduler", ["dmda", "modular-heteroprio"])
def test_starpus_tools_read_the_models_of_a_calibrating_run(tacet, scheduler):
    env = {"STARPU_HOME": str(tacet.folder)}
    tacet.run(*QUICK, "--time.steps=30", "--scheduler", scheduler,
              env={**env, "STARPU_CALIBRATE": "1"})
    assert "solveRiemann" in tacet.launch("starpu_perfmodel_display", "-l", env=env).stdout
    model = tacet.launch("starpu_perfmodel_display", "-s", "predict", env=env).stdout
    sizes = [int(size) for size in re.findall(r"^[0-9a-f]{8}\s+(\d+)", model, re.M)]
    assert sizes and all(size % (8 * 4 * 16) == 0 for size in sizes)  # whole cells


def test_the_bus_is_calibrated_once_on_a_machine_with_several_numa_nodes(tacet):
    env = {"HWLOC_SYNTHETIC": "numa:2 core:1 pu:1", "XDG_CACHE_HOME": str(tacet.folder / "cache"),
           "STARPU_SILENT": "0"}
    assert ["calibrating" in tacet("run", *QUICK, env=env).stderr for _ in "12"] == [True, False]


def test_a_traversal_says_when_mpi_has_too_few_tags(tacet):
    small = shared_library(tacet.folder / "tags.so", """
        #include <mpi.h>
        int MPI_Comm_get_attr(MPI_Comm comm, int key, void* value, int* found) {
          static int highest = 20;
          int status = PMPI_Comm_get_attr(comm, key, value, found);
          if (key == MPI_TAG_UB) *(int**)value = &highest;
          return status;
        }""", "mpi-c")
    case = ["run", "vortex", "--time.steps=1", "--engine=fused"]
    tacet(*case, "--run.cells_per_task=200", ranks=2, env={"LD_PRELOAD": small})
    errors = tacet(*case, "--run.cells_per_task=1", ranks=2, env={"LD_PRELOAD": small},
                   status=1).stderr
    assert errors.count("MPI_TAG_UB is 20") == 1 and "run.cells_per_task" in errors
