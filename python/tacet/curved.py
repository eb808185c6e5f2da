"""Finds places in the curved cells of a snapshot."""
import itertools

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# VTK lists corners, edges, faces and the inside. A dash runs between the ends of its axis.
PARTS = {1: "0 1 -", 2: "00 10 11 01 -0 1- -1 0- --",
         3: "000 100 110 010 001 101 111 011 -00 1-0 -10 0-0 -01 1-1 -11 0-1 00- 10- 01- 11- "
            "0-- 1-- -0- -1- --0 --1 ---"}


def lattice(dimension: int, nodes: int) -> NDArray[np.int64]:
    """The index along each axis of each point of a cell."""
    ranges = {"0": range(1), "1": range(nodes - 1, nodes), "-": range(1, nodes - 1)}
    return np.array([index[::-1] for part in PARTS[dimension].split()
                     for index in itertools.product(*(ranges[sign] for sign in part[::-1]))])


def evaluate(values: Array, units: Array) -> Array:
    """A polynomial, given as [[z,] y,] x, field on even points, at places in the unit cell."""
    nodes = len(values)
    to_powers = np.linalg.inv(np.vander(np.linspace(-1, 1, nodes)))
    result = np.broadcast_to(values, (len(units), *values.shape))
    for unit in units.T[::-1]:
        result = np.einsum("pi,pi...->p...", np.vander(2 * unit - 1, nodes) @ to_powers, result)
    return result


def locate(points: Array, places: Array) -> tuple[Array, NDArray[np.bool_]]:
    """By Newton's method: where the places are in the unit cell, and whether they are in it."""
    dimension = places.shape[1]
    corner = points.reshape(-1, dimension)[0]
    points, places = points - corner, places - corner
    units = np.full(places.shape, 0.5)
    for _ in range(12):
        here = evaluate(points, units)
        slopes = np.stack([(evaluate(points, units + step) - here) / 1e-6
                           for step in 1e-6 * np.eye(dimension)], axis=-1)
        units = np.clip(units + (np.linalg.pinv(slopes) @ (places - here)[..., None])[..., 0], 0, 1)
    miss = np.abs(evaluate(points, units) - places).max(axis=1)
    return units, miss <= 1e-8 * np.abs(points).max()
