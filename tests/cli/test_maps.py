"""Meshes that are no box, as a user meets them: on ranks, across restarts, and in the files."""
import re

import meshio
import numpy as np
import pytest
from conftest import ENGINES

HILL = ["hill", "--mesh.cells=6x6x4", "--degree=2", "--time.steps=6", "--define.sigma=0.01"]
FLOW = ["cylinder", "--mesh.cells=4x8", "--degree=2", "--refine.levels=1", "--refine.every=3",
        "--refine.variable=density", "--time.local=on", "--mesh.solid=x > -1.3 && abs(y) < 0.4",
        "--time.steps=6"]


@pytest.mark.parametrize("case", [HILL, FLOW], ids=["hill", "flow"])
def test_engines_ranks_and_a_restart_give_one_checksum(tacet, case):
    alone = tacet.run(*case)["checksum"]
    tacet("compare", *case, "--repeat=1", "--trace.steps=0 0", "-o", "c", ranks=3)
    runs = tacet.json("c/compare.json")["runs"]
    assert [run["checksum"] for run in runs] == [alone] * len(ENGINES)
    tacet.run(*case, "--time.steps=3", "--checkpoint.every=1e9", to="first")
    restart = ["--restart", "first/checkpoint.h5", "--time.steps=6"]
    assert tacet.run(*restart, ranks=2)["checksum"] == alone
    change = "--mesh.surface=100" if case is HILL else "--map.y=(1 + 3 * x) * sin(y)"
    refusal = tacet("run", *restart, change, "-o", "new", status=2).stderr
    assert change[2:].split("=")[0] in refusal and "Restart with" in refusal


@pytest.mark.parametrize("method", ["ader-dg", "muscl-hancock"])
def test_a_snapshot_has_the_true_shape(tacet, method):
    tacet.run("nozzle", "--time.steps=0", f"--scheme.method={method}")
    x, y, _ = meshio.read(max((tacet.folder / "o").glob("*.vtu"))).points.T
    assert [np.hypot(x, y).min(), np.hypot(x, y).max()] == pytest.approx([1, 3], abs=1e-6)
    assert np.arctan2(y, x).max() == pytest.approx(0.3, abs=1e-6)


def test_a_rough_grid_is_smoothed_and_check_says_by_how_much(tacet):
    x = np.linspace(-2500, 2500, 2001)
    heights = 150 * np.cos(x / 400) + 12 * np.sin(np.pi * x / 10)
    np.savetxt(tacet.folder / "land.txt", np.column_stack([x, heights]))
    result = tacet("check", "lamb", "--data.land=land.txt", "--mesh.surface=land(x)",
                   "--source.hammer.position=0 surface", "--receivers.at_500m=500 surface",
                   "--receivers.at_1000m=1000 surface")
    text = result.stdout + result.stderr
    found = re.search(r"smoothed.* by ([\d.]+) as a root mean square", text)
    assert float(found[1]) == pytest.approx(12 / np.sqrt(2), rel=0.1)
    assert re.search(r"worst cell is at \(.*\), and its shape allows 0\.\d+ times the step", text)


def test_stations_may_stand_on_the_surface(tacet):
    (tacet.folder / "stations.csv").write_text("name,x,y,z\nlisted,1000,500,surface\n")
    tacet.run(*HILL, "--output.stations=stations.csv")
    listed = tacet.rows("o/receivers/listed.csv")
    assert listed == tacet.rows("o/receivers/flank.csv") and float(listed[-1]["velocity_x"]) != 0
