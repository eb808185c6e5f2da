"""A run, and the folder that it leaves."""
import csv
import json
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .command import Error, FileName, call
from .sampling import Fields, sample

Table = dict[str, NDArray[Any]]


def read_table(path: FileName) -> Table:
    """A CSV file of Tacet, by column. Empty numbers are NaN, and text stays text."""
    with open(path, newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    table = {}
    for i, name in enumerate(header):
        texts = np.array([row[i] for row in rows], dtype=str)
        try:  # a checksum may look like a number
            table[name] = texts if name == "checksum" else np.where(
                texts == "", "nan", texts).astype(float)
        except ValueError:
            table[name] = texts
    return table


class Results:
    """The output folder of a run."""

    def __init__(self, folder: FileName) -> None:
        self.folder = Path(folder)
        self.summary: dict[str, Any] = json.loads((self.folder / "summary.json").read_bytes())

    def table(self, name: str) -> Table:
        """`integrals` or `line`."""
        return read_table(self.folder / f"{name}.csv")

    def seismograms(self) -> dict[str, Table]:
        """The table of each receiver, by its name."""
        return {path.stem: read_table(path)
                for path in sorted((self.folder / "receivers").glob("*.csv"))}

    def snapshots(self) -> dict[float, Path]:
        """Their files, by time."""
        index = self.folder / "solution.pvd"
        if not index.exists():
            raise Error(f"{self.folder} has no snapshots. Run without output.every = off.")
        return {float(frame.attrib["timestep"]): self.folder / frame.attrib["file"]
                for frame in ElementTree.parse(index).iter("DataSet")}

    def sample(self, x: ArrayLike, y: ArrayLike, z: ArrayLike | None = None,
               frame: int = -1) -> Fields:
        """A snapshot on a grid, as `tacet.sample` gives it."""
        return sample(list(self.snapshots().values())[frame], x, y, z)


def run(case: FileName, keys: Mapping[str, object] | None = None, *,
        output: FileName | None = None, ranks: int = 1) -> Results:
    """Solves a case file or a shipped case. `keys` override it, as in {"mesh.cells": (9, 9)}, and
    None takes a key out. The run's warnings become Python's."""
    overrides = {**(keys or {}), **({} if output is None else {"output.directory": output})}
    printed = call(["run", case], overrides, ranks).splitlines()
    (summary,) = (line for line in printed if line.startswith("summary  "))
    results = Results(Path(summary.removeprefix("summary  ")).parent)
    for text in results.summary["warnings"]:
        warnings.warn(text, stacklevel=2)
    if results.summary["status"] != "done":
        warnings.warn(results.summary["message"], stacklevel=2)
    return results
