"""The Python package, against exact solutions."""
import os
import re
import signal
import sys

import numpy as np
import pytest
from conftest import BUILD, ROOT, tool, wait_for

sys.path.insert(0, str(ROOT / "python"))
import tacet as package  # noqa: E402


@pytest.fixture(autouse=True)
def in_a_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TACET", str(BUILD / "bin/tacet"))
    for name in ["ALLOW_RUN_AS_ROOT", "ALLOW_RUN_AS_ROOT_CONFIRM", "MCA_rmaps_base_oversubscribe"]:
        monkeypatch.setenv(f"OMPI_{name}", "1")


@pytest.mark.parametrize("cells, degree, ranks",
                         [((2, 3), 1, 1), ((2, 3), 6, 2), ((2, 1, 2), 3, 1)])
def test_snapshots_and_checkpoints_give_the_polynomial_on_any_grid(cells, degree, ranks):
    formula = f"2 + (x + 0.5 * y - 0.25 * z)^{degree}"
    results = package.run("advection", {
        "mesh.cells": cells, "equation.velocity": None, "scheme.degree": degree,
        "exact.u": formula, "time.steps": 0, "refine.levels": 1, "refine.variable": None,
        "refine.region": "x + y < 0.3", "checkpoint.every": 1}, ranks=ranks)
    x, y = np.linspace(1, 0, 13), np.array([0, 0.3, 1 / 3, 1])
    z = np.linspace(0, 1, 5) if len(cells) == 3 else None
    exact = 2 + (x + 0.5 * y[:, None] - (0 if z is None else 0.25 * z[:, None, None])) ** degree
    assert results.sample(x, y, z)["u"] == pytest.approx(exact, rel=1e-10)
    from_checkpoint = package.sample(results.folder / "checkpoint.h5", x, y, z)
    assert from_checkpoint["u"] == pytest.approx(exact, rel=1e-10)
    assert np.isnan(results.sample([0.5, 1.01], 0.5, None if z is None else 0.5)["u"]).tolist() == [
        False, True]


def test_a_sample_through_subcells_is_the_line_of_the_run():
    results = package.run("sod", {"mesh.cells": (20, 1), "checkpoint.every": 1000,
                                  "output.every": 0.1})
    line = results.table("line")
    assert results.table("integrals")["troubled_cells"][-1] > 0
    assert list(results.snapshots()) == [0, 0.1, 0.2, 0.25]
    for source in [results.snapshots()[0.25], results.folder / "checkpoint.h5"]:
        sampled = package.sample(source, line["x"], line["y"][0])
        assert sampled["density"] == pytest.approx(line["density"], abs=1e-10)
        assert sampled["pressure"] == pytest.approx(line["pressure"], abs=2e-3)


@pytest.mark.parametrize("cells", ["6x6", "6x6x2"])
def test_curved_cells_are_sampled_in_space(cells):
    results = package.run("advection", {
        "mesh.cells": cells, "time.steps": 0, "boundary.all": "exact", "exact.u": "x - 2 * y",
        "map.x": "x + 0.3 * y^2", "map.y": "y - 0.2 * x^2", "equation.velocity": None})
    x, y = np.array([0.05, 0.5, 0.9]), np.array([0.3, 0.7])
    found = results.sample(x, y, 0.4 if cells == "6x6x2" else None)["u"]
    exact = x - 2 * y[:, None]
    exact[1, 0] = np.nan  # beside the mesh
    assert found == pytest.approx(exact, abs=1e-7, nan_ok=True)


def test_a_case_in_1d_is_sampled_along_x_alone():
    results = package.run("isothermal-tube")
    sampled = results.sample([0.1, 0.95])["density"]
    assert sampled == pytest.approx([1, 0.1], abs=1e-6)


def test_results_are_never_those_of_another_time_or_run():
    stopped = package.run("sod", {"time.steps": 9, "output.every": 0.1, "receivers.a": (0.5, 0)})
    assert stopped.sample(0.5, 0)["velocity_x"] == pytest.approx(
        stopped.seismograms()["a"]["velocity_x"][-1])
    later = package.run("sod", {"time.steps": 1, "output.every": False, "output.line": None})
    assert later.seismograms() == {}
    for read in [lambda: stopped.table("integrals"), later.snapshots, lambda: later.table("line")]:
        with pytest.raises(package.Error):
            read()


def test_seismograms_warnings_and_refusals_arrive():
    with pytest.warns(UserWarning, match="stability limit"):
        results = package.run("lamb", {"time.end": 0.01, "output.sample_interval": 0.005,
                                       "time.cfl": 1.01, "output.every": False,
                                       "receivers.Zürich": [700, 0]}, output="a b")
    assert results.seismograms()["Zürich"]["time"].tolist() == [0, 0.005, 0.01]
    with pytest.raises(package.Error, match="Did you mean 'time.end'") as refusal:
        package.run("sod", {"time.emd": 1})
    assert refusal.value.status == 2


def test_the_how_to_runs_with_the_installed_package(tmp_path):
    tool("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    (site,) = tmp_path.glob("prefix/lib/python3*/site-packages")
    script = "".join(re.findall("```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S))
    environment = {name: value for name, value in os.environ.items() if name != "TACET"}
    tool(sys.executable, "-B", "-c", script, env={**environment, "PYTHONPATH": str(site)})
    assert (tmp_path / "sweep.png").stat().st_size > 10_000


ENDLESS = {"time.end": 1e6, "output.every": False}


def test_a_stop_at_the_wall_time_is_a_result_without_the_line_of_an_earlier_run():
    package.run("sod", {"time.steps": 1}).table("line")
    with pytest.warns(UserWarning, match="stopped by run.wall_time"):
        stopped = package.run("sod", {**ENDLESS, "run.wall_time": 0.2})
    assert stopped.summary["status"] == "wall_time"
    assert stopped.table("integrals")["time"][-1] == stopped.summary["time"]
    assert not (stopped.folder / "line.csv").exists()
    with pytest.raises(package.Error, match="has not reached its end"):
        stopped.table("line")


@pytest.mark.parametrize("ranks, send", [(1, os.killpg), (2, os.killpg), (1, os.kill)])
def test_ctrl_c_leaves_a_checkpoint(tacet, ranks, send):
    script = f"import tacet; tacet.run('sod', {ENDLESS}, output='o', ranks={ranks})"
    with tacet.process([sys.executable, "-B", "-c", script],
                       env={"PYTHONPATH": str(ROOT / "python")},
                       preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        wait_for((tacet.folder / "o/integrals.csv").exists)
        send(process.pid, signal.SIGINT)
        errors = process.communicate(timeout=60)[1]
    assert "To resume" in errors and "KeyboardInterrupt" in errors
    stopped = tacet.json("o/summary.json")
    assert stopped["status"] == "signal"
    opened = tacet.run("--restart=o/checkpoint.h5", "--time.steps=0", to="p")
    assert opened["checksum"] == stopped["checksum"]
