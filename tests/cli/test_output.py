"""The files of a run, as the real VTK library and an image reader see them."""
import re

import meshio
import numpy as np
import pytest
from PIL import Image
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader


def read_grid(path):
    parallel = path.suffix == ".pvtu"
    reader = vtkXMLPUnstructuredGridReader() if parallel else vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    assert reader.GetOutput().GetNumberOfCells() > 0
    return reader.GetOutput()


def frames(folder):
    found = re.findall(r'timestep="(.*?)" file="(.*?)"', (folder / "solution.pvd").read_text())
    return [(float(time), folder / file) for time, file in found]


@pytest.mark.parametrize("cells, degree, ranks", [
    ("2x3", 0, 1), ("2x3", 1, 1), ("2x3", 4, 1), ("2x3", 9, 1),
    ("2x1x2", 1, 1), ("2x1x2", 3, 1), ("2x1x2", 6, 1), ("2x3", 3, 2), ("2x1x2", 2, 3)])
def test_vtk_interpolates_the_polynomial_between_its_points(tacet, cells, degree, ranks):
    formula = f"2 + (x + 0.5 * y - 0.25 * z)^{degree} + (x * y * (1 + z))^{degree}"
    summary = tacet.run("advection", f"--mesh.cells={cells}", "--equation.velocity=",
                        f"--degree={degree}", f"--exact.u={formula}", "--time.steps=0",
                        "--refine.levels=1", "--refine.variable=", "--refine.region=x + y < 0.3",
                        ranks=ranks)
    grid = read_grid(frames(tacet.folder / "o")[0][1])
    values = vtk_to_numpy(grid.GetPointData().GetArray("u"))
    levels = vtk_to_numpy(grid.GetCellData().GetArray("level"))
    assert list(np.bincount(levels)) == summary["cells_per_level"]
    random = np.random.default_rng(1)
    for number in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(number)
        assert cell.GetCellType() == (70 if cells.count("x") == 1 else 72)
        inside, place, weights = random.random(3), [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
        cell.EvaluateLocation(reference(0), inside, place, weights)
        low, high = np.reshape(cell.GetBounds(), (3, 2)).T
        assert place == pytest.approx(low + inside * (high - low), abs=1e-12)
        value = np.dot(weights, values[[cell.GetPointId(i) for i in range(len(weights))]])
        exact = eval(formula.replace("^", "**"), dict(zip("xyz", place)))
        assert value == pytest.approx(exact, rel=1e-10)


def test_troubled_cells_are_written_as_their_subcells(tacet):
    summary = tacet.run("sod", "--mesh.cells=9x1", "--degree=2", "--time.end=0.05")
    grid = read_grid(frames(tacet.folder / "o")[-1][1])
    troubled = vtk_to_numpy(grid.GetCellData().GetArray("troubled"))
    limited = int(tacet.rows("o/integrals.csv")[-1]["troubled_cells"])
    assert limited > 0 and troubled.sum() == 25 * limited
    assert len(troubled) == summary["cells"] + 24 * limited
    density = vtk_to_numpy(grid.GetPointData().GetArray("density"))
    mass = 0
    for number in range(len(troubled)):
        cell = grid.GetCell(number)
        low, high = np.reshape(cell.GetBounds(), (3, 2)).T
        simpson = [1 / 4] * 4 if troubled[number] else [1 / 36] * 4 + [4 / 36] * 4 + [16 / 36]
        mass += np.prod((high - low)[:2]) * sum(
            weight * density[cell.GetPointId(i)] for i, weight in enumerate(simpson))
    assert mass == pytest.approx(summary["totals"]["final"]["density"], rel=1e-12)


def test_frames_fall_on_the_output_times(tacet):
    tacet.run("vortex", "--mesh.cells=5x5", "--output.every=0.3")
    assert [time for time, _ in frames(tacet.folder / "o")] == [0, 0.3, 0.6, 3 * 0.3, 1]
    assert all(file.exists() for _, file in frames(tacet.folder / "o"))
    tacet.run("vortex", "--mesh.cells=5x5", "--output.every=off", to="p")
    assert sorted(path.name for path in (tacet.folder / "p").iterdir()) == [
        "integrals.csv", "summary.json"]


@pytest.mark.parametrize("cells", ["6x6", "6x6x4"])
def test_the_picture_shows_the_middle_plane_the_right_way_up(tacet, cells):
    tacet.run("advection", f"--mesh.cells={cells}", "--equation.velocity=", "--refine.levels=0",
              "--exact.u=z == 0 || abs(z - 0.5) < 0.25 ? x + 2 * y : -x", "--time.steps=0")
    light = np.asarray(Image.open(tacet.folder / "o/solution.png").convert("L")).astype(int)
    lower_left, lower_right, upper_left, upper_right = (
        light[row, column] for row in (800, 100) for column in (120, 830))
    assert lower_left < lower_right < upper_left < upper_right
    assert light[700, 204] < light[700, 200] - 10  # a line of the mesh
    assert light[50, 910] > light[840, 910] + 100  # the colour bar


def test_the_line_has_the_solution_at_its_points(tacet):
    tacet.run("wave3d", "--mesh.cells=4x4x4", "--degree=6", "--output.line=0 0 0, 1 0.5 1, 11",
              "--output.every=off", "--time.end=0.02")
    rows = tacet.rows("o/line.csv")
    assert list(rows[0]) == ["x", "y", "z", "density", "velocity_x", "velocity_y", "velocity_z",
                             "pressure"]
    assert [float(row["density"]) for row in rows] == pytest.approx(
        1 + 0.2 * np.sin(2 * np.pi * (np.linspace(0, 2.5, 11) - 0.06)), abs=1e-5)


def test_receivers_are_drawn_as_seismograms(tacet):
    tacet.run("lamb", "--mesh.cells=20x8", "--time.end=0.5")
    pixels = np.asarray(Image.open(tacet.folder / "o/seismograms.png").convert("RGB")).astype(int)
    assert (pixels[..., 2] - pixels[..., 0] > 100).sum() > 1000  # the first receiver, in blue
    assert (pixels[..., 0] - pixels[..., 2] > 100).sum() > 1000  # the second, in orange


def test_snapshots_of_a_blast_are_positive(tacet):
    tacet.run("sedov2d", "--mesh.cells=9x9", "--refine.levels=1", "--time.end=0.05",
              "--output.every=0.005")
    for _, path in frames(tacet.folder / "o"):
        grid = read_grid(path)
        for name in ["density", "pressure"]:
            assert vtk_to_numpy(grid.GetPointData().GetArray(name)).min() > 0


@pytest.mark.parametrize("case", [["sod", "--mesh.cells=9x1"], ["sedov3d", "--mesh.cells=3x3x3"]])
def test_meshio_reads_what_vtk_reads_and_velocity_is_a_vector(tacet, case):
    tacet.run(*case, "--time.steps=3")
    path = frames(tacet.folder / "o")[-1][1]
    grid, mesh = read_grid(path), meshio.read(path)
    assert sum(len(block) for block in mesh.cells) == grid.GetNumberOfCells()
    assert len({block.type for block in mesh.cells}) == 2
    velocity = vtk_to_numpy(grid.GetPointData().GetArray("velocity"))
    assert (mesh.point_data["velocity"] == velocity).all() and velocity.any()
    for i, axis in enumerate("xyz"):
        assert (velocity[:, i] == np.ravel(mesh.point_data.get(f"velocity_{axis}", 0))).all()
