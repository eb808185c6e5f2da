"""Tasks on PoCL's devices. Each distinct program takes seconds to compile, so cases share them."""
import collections
import os
import re
import signal

import pytest
from conftest import BLAST, BLAST_IN_CLASSES, ROOT, and_if_thorough, shared_library, tool, wait_for

GRAPHS = ["starpu", "starpu-fused"]
DEVICE = ["--run.devices=1", "--workers=1"]
SMALL = ["--run.cells_per_task=8", "--output.every=off"]
ROUGH = [*BLAST, "--mesh.cells=15x15", "--define.width=0.1", *SMALL]
SMOOTH = ["wave2d", "--mesh.cells=9x9", "--degree=2", "--scheme.limiter=on", "--time.steps=6",
          *SMALL]
CORNER = ["--refine.levels=1", "--refine.region=x < 0.3 && y < 0.3", "--time.local=on"]
VALLEY = ["valley", "--degree=2", "--time.steps=3", "--run.cells_per_task=64", "--output.every=off"]
CASES = {
    "limiter": ROUGH,
    "limiter in classes": [*BLAST_IN_CLASSES, "--mesh.cells=15x15", *SMALL],
    "gas in 3D": ["wave3d", "--mesh.cells=4x3x3", "--degree=2", "--time.steps=3", *CORNER, *SMALL],
    "rock": VALLEY,
    "absorbing layers": [*VALLEY, "--boundary.x_lower=absorbing"],
    "rock in 3D": ["explosion", "--mesh.cells=6x6x6", "--degree=3", "--time.steps=4",
                   "--boundary.z_upper=free_surface", "--source.blast.position=900 900 900",
                   "--refine.levels=1", "--refine.region=x + y + z < -3900", *SMALL],
    "field and gravity": ["alfven-wave", "--degree=2", "--equation.gravity=0.1 0", "--time.steps=5",
                          *CORNER, *SMALL],
    "high degree": ["vortex", "--mesh.cells=9x9", "--degree=6", "--time.steps=4", "--time.window=2",
                    "--boundary.x_lower=exact", "--boundary.x_upper=exact", *SMALL],
}


@pytest.fixture(scope="module", autouse=True)
def cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(folder := tmp_path_factory.mktemp("cache")))
        yield folder


@pytest.fixture(scope="module")
def policies(tmp_path_factory):
    folder = tmp_path_factory.mktemp("policies")
    tool("cmake", "-S", ROOT / "apps" / "scheduler", "-B", folder)
    tool("cmake", "--build", folder)
    return lambda name: [f"--run.scheduler_library={folder}/lib{name.replace('-', '_')}.so",
                         f"--scheduler={name}"]


@pytest.fixture
def offload(policies):
    """With this, the same tasks go to the device in every run."""
    return [*DEVICE, *policies("offload")]


def all_tasks(summary):
    return sum(kind["count"] for kind in summary["tasks"].values())


def texts_in(folder):
    return {path.name: path.read_text() for path in folder.rglob("*.csv")}


def assert_same_results(tacet, case, *words, **options):
    expected = tacet.run(*case, "--engine=fused", to="expected")
    for engine in GRAPHS:
        summary = tacet.run(*case, *words, "--engine", engine, **options)
        assert summary["checksum"] == expected["checksum"], engine
        assert summary["tasks_on_devices"] > 0.1 * all_tasks(summary)
        receivers = [texts_in(tacet.folder / name / "receivers") for name in ("o", "expected")]
        assert receivers[0] == receivers[1]
        for name, total in expected["totals"]["final"].items():
            assert summary["totals"]["final"][name] == pytest.approx(total, rel=1e-9, abs=1e-6)


@pytest.mark.parametrize("name", CASES)
def test_vectors_of_cells_give_the_bits_of_the_cpu(tacet, offload, name):
    assert_same_results(tacet, CASES[name], *offload)


@pytest.mark.parametrize("name",
                         and_if_thorough(["limiter in classes", "rock"], ["limiter", "gas in 3D"]))
def test_work_groups_give_the_bits_of_the_cpu(tacet, offload, name):
    assert_same_results(tacet, CASES[name], *offload, "--run.device_shape=groups")


@pytest.mark.parametrize("name", ["limiter in classes", "rock"])
def test_each_rank_has_its_device(tacet, offload, name):
    assert_same_results(tacet, CASES[name], *offload, ranks=2)
    assert tacet.json("o/summary.json")["devices"] == 2


@pytest.mark.parametrize("words",
                         [["--run.devices=2"], ["--workers=3"], ["--run.starpu_threads=on"]])
def test_devices_work_beside_any_workers(tacet, offload, words):
    assert_same_results(tacet, ROUGH, *offload, *words, env={"POCL_DEVICES": "basic basic"})


def test_every_policy_gives_the_same_bits(tacet, policies):
    listed = tacet("list").stdout.split("Schedulers\n")[1]
    ways = [[f"--scheduler={line.split()[0]}"] for line in listed.splitlines()]
    case = [*ROUGH, "--time.steps=3"]
    expected = tacet.run(*case)["checksum"]
    for way in [*ways, policies("home"), policies("critical-path")]:
        assert tacet.run(*case, *DEVICE, *way)["checksum"] == expected, way


def test_data_stay_on_the_device_until_output_needs_them(tacet, offload):
    wave = ["wave3d", "--mesh.cells=6x6x6", "--degree=2", "--engine=starpu-fused", *offload]
    short, long = (tacet.run(*wave, f"--time.steps={steps}", "--output.every=off")
                   for steps in (2, 12))
    assert long["tasks_on_devices"] == all_tasks(long)
    assert long["bytes_to_devices"] == short["bytes_to_devices"] > 0
    solution, surveys = (8 * 6**3 * values for values in (5 * 3**3, 5 + 1))
    assert long["bytes_from_devices"] < 12 * 1.5 * surveys
    with_frames = tacet.run(*wave, "--time.steps=12", "--output.every=0.01")
    assert with_frames["bytes_from_devices"] > long["bytes_from_devices"] + solution


def test_snapshots_and_checkpoints_hold_what_the_device_computed(tacet, offload):
    case = [*SMOOTH, "--time.steps=12", "--output.every=0.01"]
    expected = tacet.run(*case, to="expected")
    tacet.run(*case, *offload, "--time.steps=7", "--checkpoint.every=7")
    resumed = tacet.run(*case, *offload, "--restart=o/checkpoint.h5")
    assert resumed["checksum"] == expected["checksum"]
    tacet.run(*case, *offload)
    frames = sorted((tacet.folder / "expected").rglob("*.vtu"))
    assert len(frames) > 2
    for frame in frames:
        twin = tacet.folder / "o" / frame.relative_to(tacet.folder / "expected")
        assert twin.read_bytes() == frame.read_bytes()


@pytest.mark.parametrize("is_compiled", [False, True])
def test_a_driver_leaves_the_signals_to_the_run(tacet, offload, is_compiled):
    env = {} if is_compiled else {"XDG_CACHE_HOME": str(tacet.folder)}
    with tacet.started("run", *SMOOTH, *offload, "--time.steps=1e9", "--time.end=1e4",
                       "--checkpoint.every=20", "-o", "o", env=env) as process:
        wait_for((tacet.folder / "o/checkpoint.h5").exists)
        process.send_signal(signal.SIGUSR1)
        process.communicate(timeout=60)
    assert tacet.json("o/summary.json")["status"] == "signal"


def test_a_step_that_was_too_long_is_redone_alike(tacet, offload):
    case = [*ROUGH, "--time.window=8", "--refine.every=8", "--define.width=0.3",
            "--initial.pressure=1 + 99 * (x^2 + y^2 < 0.1)"]
    assert_same_results(tacet, case, *offload)
    summary = tacet.json("o/summary.json")
    assert summary["steps_redone"] + summary["reruns"] > 0


@pytest.mark.parametrize("words, reason", [
    (["--scheme.method=godunov"], "finite volumes have no device code"),
    (["--scheme.predictor=picard"], "picard has no device code"),
    (["--equation.tracers=dye", "--exact.dye=x"], "passive variables have no device code"),
    (["--engine=fused"], "no effect on fused"),
    (["--boundary.all=exact", "--run.cells_per_task=81"], "on the CPU: 1 for boundaries"),
    (["--run.devices=0", "--disturb.slowdown=3"], "no effect without devices")])
def test_a_run_says_why_no_task_goes_to_a_device(tacet, words, reason):
    summary = tacet.run(*SMOOTH, *DEVICE, *words)
    assert summary["tasks_on_devices"] == 0
    assert any(reason in warning for warning in summary["warnings"]), summary["warnings"]


def test_a_run_says_what_keeps_some_clusters_on_the_cpu(tacet):
    told = tacet("run", *CASES["absorbing layers"], *DEVICE).stderr
    assert re.search(r"stay on the CPU: \d+ for absorbing layers, \d+ for sources", told)


@pytest.mark.parametrize("ranks", [1, 2])
def test_viewers_show_the_device_and_its_transfers(tacet, offload, ranks):
    summary = tacet.run(*ROUGH, *offload, "--time.steps=4", "--trace", ranks=ranks)
    trace = tacet.folder / "o" / "trace" / "paje.trace"
    dump = [line.split(", ") for line in tool("pj_dump", trace).stdout.splitlines()]
    states = collections.Counter(row[7] for row in dump if row[0] == "State" and "OPENCL" in row[1])
    links = [row for row in dump if row[0] == "Link" and row[2] == "Intra-node data Fetch"]
    assert states.pop("FetchingInput") + states.pop("PushingOutput") == len(links)
    assert sum(states.values()) - states["Idle"] == summary["tasks_on_devices"]
    outwards = sum(int(link[6]) for link in links if link[7].endswith("MEMMANAGER0"))
    assert outwards == summary["bytes_to_devices"]
    exported = tool("vite", trace, "-e", trace.with_suffix(".svg"),
                    env=dict(os.environ, QT_QPA_PLATFORM="offscreen"))
    assert "0 errors and 0 warnings" in exported.stderr
    if ranks == 1:
        assert "has devices" in tacet("replay", "o", status=2).stderr


def test_compare_gives_the_share_on_devices_and_the_bytes(tacet, offload):
    table = tacet("compare", *SMOOTH, *offload, "--engines=starpu,fused", "--repeat=1",
                  "--disturb.slowdown=2", "-o", "o").stdout
    runs = {run["engine"]: run for run in tacet.json("o/compare.json")["runs"]}
    assert runs["starpu"]["share_on_devices"] == 1 and runs["starpu"]["bytes_moved"] > 0
    assert runs["fused"]["share_on_devices"] == runs["fused"]["bytes_moved"] == 0
    assert "1 worker and 1 device, disturbed by devices that are 2 times slower" in table
    assert "on devices" in table and "100%" in table
    assert 'class="devices"' in (tacet.folder / "o" / "compare.html").read_text()


def test_a_damaged_program_in_the_cache_is_compiled_again(tacet, offload, cache):
    expected = tacet.run(*SMOOTH, *offload)["checksum"]
    programs = {path: path.read_bytes() for path in (cache / "tacet" / "kernels").glob("*.bin")}
    for path, whole in programs.items():
        path.write_bytes(whole[:len(whole) // 2])
    assert tacet.run(*SMOOTH, *offload)["checksum"] == expected
    damaged = [path for path in programs if len(path.read_bytes()) == len(programs[path]) // 2]
    assert len(damaged) == len(programs) - 1
    for path, whole in programs.items():
        path.write_bytes(whole)


# A driver with the fault that the variable FAULT names.
FAULTY = r"""
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#define REAL(name) ((__typeof__(&name))dlsym(dlopen("libOpenCL.so.1", RTLD_NOW), #name))
static int has(const char* fault) { return strcmp(getenv("FAULT"), fault) == 0; }

cl_int clGetDeviceInfo(cl_device_id device, cl_device_info what, size_t size, void* value,
                       size_t* needed) {
  cl_int status = REAL(clGetDeviceInfo)(device, what, size, value, needed);
  char* doubles = value && what == CL_DEVICE_EXTENSIONS ? strstr(value, "fp64") : NULL;
  if (doubles && has("single")) memcpy(doubles, "fp16", 4);
  return status;
}

cl_int clBuildProgram(cl_program program, cl_uint devices, const cl_device_id* list,
                      const char* options, void (*notify)(cl_program, void*), void* data) {
  if (has("compiler")) options = "-Dflux=+";
  return REAL(clBuildProgram)(program, devices, list, options, notify, data);
}

cl_int clEnqueueNDRangeKernel(cl_command_queue queue, cl_kernel kernel, cl_uint dimensions,
                              const size_t* offset, const size_t* global, const size_t* local,
                              cl_uint events, const cl_event* after, cl_event* event) {
  static int launches;
  char name[64];
  clGetKernelInfo(kernel, CL_KERNEL_FUNCTION_NAME, sizeof name, name, NULL);
  if (has("lazy") && strcmp(name, "solve_faces") == 0) return CL_SUCCESS;
  if (has("lost") && ++launches > 200) return CL_OUT_OF_RESOURCES;
  return REAL(clEnqueueNDRangeKernel)(queue, kernel, dimensions, offset, global, local, events,
                                      after, event);
}
"""


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("fault, status, message", [
    ("single", 2, "has no double precision"), ("compiler", 1, "could not compile the kernels"),
    ("lost", 1, "failed in clEnqueueNDRangeKernel"), ("lazy", 1, "gave other bits than the CPU")])
def test_a_faulty_device_ends_the_run_with_its_name(tacet, offload, fault, status, message, ranks):
    env = {"LD_PRELOAD": shared_library(tacet.folder / "faulty.so", FAULTY), "FAULT": fault}
    if fault == "compiler":
        env["XDG_CACHE_HOME"] = str(tacet.folder)
    told = tacet("run", *SMOOTH, *offload, env=env, ranks=ranks, status=status).stderr
    assert "run.devices" in told and "Portable Computing Language" in told and message in told


@pytest.mark.parametrize("words, env, message", [
    ([], {"OCL_ICD_VENDORS": "/dev/null"}, "OpenCL finds no device"),
    (["--run.devices=2"], {}, "1 device can be used here"),
    (["--run.device_name=abacus"], {}, "does not fit run.device_name"),
    (["--run.dependencies=explicit"], {}, "only by their handles"),
    (["--disturb.slowdown=0.1"], {}, "a factor from 1 to 1000")])
def test_devices_that_cannot_be_had_are_refused(tacet, words, env, message):
    assert message in tacet("run", *SMOOTH, *DEVICE, *words, env=env, status=2).stderr
    assert not (tacet.folder / "out").exists()


def test_list_names_the_devices(tacet):
    def listed(**env):
        return tacet("list", env=env).stdout.split("Devices\n")[1].split("\n\n")[0]
    assert "Portable Computing Language" in listed()
    assert "none" in listed(OCL_ICD_VENDORS="/dev/null")
