"""A run, and the folder that it leaves."""
import csv
import json
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .command import Error, FileName, call
from .sampling import Fields, sample

Table = dict[str, NDArray[Any]]
TEXTS = {"checksum", "JobId", "DependsOn", "BytesFrom", "Neighbours", "Handles", "Sizes"}


def as_column(name: str, texts: Sequence[str]) -> NDArray[Any]:
    """Empty numbers are NaN, and text stays text, even if it may look like a number."""
    column = np.array(texts, dtype=str)
    try:
        return column if name in TEXTS else np.where(column == "", "nan", column).astype(float)
    except ValueError:
        return column


def read_table(path: FileName) -> Table:
    """A CSV file of Tacet, by column."""
    with open(path, newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    return {name: as_column(name, [row[i] for row in rows]) for i, name in enumerate(header)}


class Results:
    """The output folder of a run. It gives no file that an earlier or a later run wrote."""

    def __init__(self, folder: FileName) -> None:
        self.folder = Path(folder).resolve()
        self._text = (self.folder / "summary.json").read_bytes()
        self.summary: dict[str, Any] = json.loads(self._text)

    def _keys(self, section: str) -> dict[str, str]:
        if (self.folder / "summary.json").read_bytes() != self._text:
            raise Error(f"another run has replaced {self.folder}. Give each run its own output.")
        return dict(self.summary.get("settings", {}).get(section, {}))

    def table(self, name: str) -> Table:
        """`integrals` or `line`."""
        keys = self._keys("output")
        if name == "line" and self.summary["status"] != "done":
            raise Error(f"the run in {self.folder} has not reached its end, and so has no line. "
                        "Let it finish, or sample its checkpoint.")
        if name == "line" and "line" not in keys:
            raise Error(f"the run in {self.folder} has no line. Give output.line.")
        return read_table(self.folder / f"{name}.csv")

    def seismograms(self) -> dict[str, Table]:
        """The table of each receiver, by its name."""
        self._keys("receivers")
        return {name: read_table(self.folder / "receivers" / f"{name}.csv")
                for name in self.summary.get("receivers", [])}

    def snapshots(self) -> dict[float, Path]:
        """Their files, by time. The last is that of the end, if the run is done."""
        index = self.folder / "solution.pvd"
        if self._keys("output").get("every") == "off" or not index.exists():
            raise Error(f"{self.folder} has no snapshots. Run without output.every = off.")
        files = {float(frame.attrib["timestep"]): self.folder / frame.attrib["file"]
                 for frame in ElementTree.parse(index).iter("DataSet")}
        if self.summary["status"] == "done":
            kind = "pvtu" if self.summary["ranks"] > 1 else "vtu"
            files.setdefault(self.summary["time"], self.folder / f"solution_stop.{kind}")
        return files

    def sample(self, x: ArrayLike, y: ArrayLike | None = None, z: ArrayLike | None = None,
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
