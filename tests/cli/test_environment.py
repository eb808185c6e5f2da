"""What launchers, batch systems and users put round a run is followed, or refused by name."""
import re
import shutil
import signal

import pytest
from conftest import tool, wait_for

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
