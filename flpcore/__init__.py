"""Facility Planner. The names in `__all__` are the public API; every submodule is private."""

from flpcore.api import read_case, solve
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.problems import InputError, Problem, SolveError

__all__ = ["Case", "InputError", "Plan", "Problem", "SolveError", "read_case", "solve"]
__version__ = "0.1.0"
