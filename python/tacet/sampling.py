"""The solution on a grid, from the polynomials of a snapshot."""
import tempfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from numpy.typing import ArrayLike

from .command import Error, FileName, call
from .curved import Array, evaluate, lattice, locate

Fields = dict[str, Array]


def sample(path: FileName, x: ArrayLike, y: ArrayLike | None = None,
           z: ArrayLike | None = None) -> Fields:
    """Each variable of a snapshot (.vtu, .pvtu) or a checkpoint (.h5) on the grid of these
    coordinates, indexed as [[z,] y,] x. A single number gives a slice. Points outside are NaN."""
    path = Path(path)
    if path.suffix not in (".vtu", ".pvtu"):
        with tempfile.TemporaryDirectory() as folder:
            return sample(snapshot_of(path, Path(folder)), x, y, z)
    given = [np.asarray(axis, dtype=float) for axis in (x, y, z) if axis is not None]
    if any(axis.ndim > 1 for axis in given):
        raise Error("give the coordinates along each axis, and not a whole meshgrid.")
    axes = [axis.reshape(-1) for axis in given]
    shape = [len(axis) for axis in reversed(axes)]
    fields: Fields = {}
    distances = np.full(shape, np.inf)
    for names, points, values in blocks_of(path):
        if list(np.ptp(points[0], axis=0) > 0) != [True, y is not None, z is not None]:
            raise Error(f"{path}: give y in 2D and 3D, and give z if the case is in 3D, "
                        "and only then.")
        if not fields:
            grid = np.full([len(names), *shape], np.nan)
            fields = dict(zip(names, grid))
        paint(points[..., :len(axes)], values, axes, grid, distances)
    kept = [len(axis) for axis in reversed(given) if axis.ndim]
    return {name: field.reshape(kept) for name, field in fields.items()}


def snapshot_of(checkpoint: Path, folder: Path) -> Path:
    """Only Tacet knows the variables of each equation, so it restarts and takes no step."""
    unwanted = ["output.every", "output.line", "output.stations", "output.variable",
                "picture.range", "picture.scale", "checkpoint.every", "run.trace", "run.workers",
                "run.scheduler", "run.scheduler_library", "run.memory"]
    call(["run", "--restart", checkpoint], {**dict.fromkeys(unwanted), "time.steps": 0,
                                            "output.directory": folder})
    return max(folder.glob("solution_*.vtu"))


def blocks_of(path: Path) -> Iterator[tuple[list[str], Array, Array]]:
    """Runs of like cells: the names, and the places and values by cell and node."""
    import meshio  # only sampling needs it
    if path.suffix == ".pvtu":
        for piece in ElementTree.parse(path).iter("Piece"):
            yield from blocks_of(path.parent / piece.attrib["Source"])
        return
    if not path.is_file():
        raise Error(f"{path} is not there. Give a snapshot or a checkpoint.")
    mesh = meshio.read(path)
    scalars = {name: data for name, data in mesh.point_data.items() if data.size == len(data)}
    values = np.column_stack(list(scalars.values()))
    for block in mesh.cells:
        yield list(scalars), mesh.points[block.data], values[block.data]


def paint(points: Array, values: Array, axes: list[Array], grid: Array, distances: Array) -> None:
    """A point on a face goes to the cell above it, as a receiver does."""
    dimension = len(axes)
    nodes = round(points.shape[1] ** (1 / dimension))
    lower, upper = points.min(axis=1), points.max(axis=1)
    index = lattice(dimension, nodes)
    ordered, shapes = (data[:, np.lexsort(index.T)].reshape(len(data), *[nodes] * dimension, -1)
                       for data in (values, points))
    of_box = lower[:, None] + (upper - lower)[:, None] * index / (nodes - 1)
    is_curved = (np.abs(points - of_box) > 1e-9 * (upper - lower)[:, None]).any(axis=(1, 2))
    to_powers = np.linalg.inv(np.vander(np.linspace(-1, 1, nodes)))
    slack = np.where(is_curved, 0.25, 1e-9)[:, None] * (upper - lower)  # a face may bulge
    ranked = [np.argsort(axis) for axis in axes]
    first, last = (np.column_stack([np.searchsorted(axes[a][ranked[a]], ends[:, a])
                                    for a in range(dimension)])
                   for ends in (lower - slack, upper + slack))
    for cell in np.flatnonzero((first < last).all(axis=1)):
        inside = [ranked[a][first[cell, a]:last[cell, a]] for a in range(dimension)]
        if is_curved[cell]:
            near = np.array([along.ravel() for along in np.meshgrid(*inside)])
            places = np.column_stack([axes[a][near[a]] for a in range(dimension)])
            units, is_in = locate(shapes[cell], places)
            faces = (units > 1 - 1e-9).sum(axis=1)
            is_in &= faces < distances[tuple(near[::-1])]
            own = tuple(near[::-1, is_in])
            distances[own] = faces[is_in]
            grid[(slice(None), *own)] = evaluate(ordered[cell], units[is_in]).T
            continue
        result = ordered[cell]
        beyond: Array = np.zeros(())
        for a in reversed(range(dimension)):
            unit = (axes[a][inside[a]] - lower[cell, a]) / (upper[cell, a] - lower[cell, a])
            result = np.tensordot(result, np.vander(2 * unit - 1, nodes) @ to_powers, (0, 1))
            beyond = np.add.outer(beyond, unit > 1 - 1e-9)
        where = np.ix_(*reversed(inside))
        is_nearer = beyond < distances[where]
        distances[where] = np.minimum(beyond, distances[where])
        where = np.ix_(np.arange(len(grid)), *reversed(inside))
        grid[where] = np.where(is_nearer, result, grid[where])
