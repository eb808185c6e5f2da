"""Runs the solver Tacet, and loads its results as NumPy arrays."""
from .command import Error
from .results import Results, read_table, run
from .sampling import sample
from .scheduling import read_comparison, read_trace

__all__ = ["Error", "Results", "read_comparison", "read_table", "read_trace", "run", "sample"]
