"""Traces and comparisons as tables."""
import json
from pathlib import Path

import numpy as np

from .command import Error, FileName
from .results import Table, as_column, read_table


def file_within(path: FileName, *names: str) -> Path:
    for file in [Path(path), *(Path(path, name) for name in names)]:
        if file.is_file():
            return file
    raise Error(f"{path} holds no {names[0]}. Give the folder that the command has named.")


def read_trace(path: FileName) -> Table:
    """A row for each task, with the fields of tasks.rec. A list stays text, with blanks between."""
    text = file_within(path, "tasks.rec", "trace/tasks.rec").read_text(encoding="utf-8")
    tasks = [dict(line.partition(":")[::2] for line in record.splitlines())
             for record in text.split("\n\n") if record.strip()]
    usual = {"StepsInRound": "1", "Part": "0", "DependsOn": ""}
    names = dict.fromkeys([*(name for task in tasks for name in task), *usual])
    return {name: as_column(name, [task.get(name, usual.get(name, "")).strip() for task in tasks])
            for name in names}


def read_comparison(path: FileName, *, each_turn: bool = False) -> Table:
    """A row for each contender, as in compare.csv, or for each of its timed runs."""
    folder = file_within(path, "compare.json").parent
    table = read_table(folder / "compare.csv")
    if not each_turn:
        return table
    report = json.loads((folder / "compare.json").read_text(encoding="utf-8"))
    turns = len(report["runs"][0]["repeats"])
    return {**{name: np.repeat(table[name], turns)
               for name in [*report["varied"], "engine", "scheduler", "cells_per_task"]},
            "turn": np.tile(np.arange(1, turns + 1), len(report["runs"])),
            "place": np.concatenate([run["places"] for run in report["runs"]]),
            "seconds_per_step": np.concatenate([run["repeats"] for run in report["runs"]])}
