"""Runs the solver Tacet, and loads its results as NumPy arrays."""
from .command import Error
from .results import Results, read_table, run
from .sampling import sample

__all__ = ["Error", "Results", "read_table", "run", "sample"]
