"""A linear program in matrix form, solved by HiGHS."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np
from scipy import sparse

from flpcore.case.arrays import Flags, Floats
from flpcore.problems import SolveError

_STATUS = highspy.HighsModelStatus
_STOPPED = (_STATUS.kTimeLimit, _STATUS.kInterrupt, _STATUS.kSolutionLimit, _STATUS.kIterationLimit)
# On models of a few hundred rows these cost more than they bring.
FOR_SMALL_MODELS: dict[str, Any] = {"mip_allow_restart": False, "mip_allow_cut_separation_at_nodes": False}


@dataclass(frozen=True)
class Program:
    """Optimise `cost @ x + offset` with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    matrix: sparse.sparray
    row_lower: Floats
    row_upper: Floats
    maximise: bool = False
    offset: float = 0.0


@dataclass(frozen=True)
class Outcome:
    """`objective` steers searches and is never reported. `bound` is proven for the program, or None."""

    status: Literal["optimal", "feasible", "infeasible", "unsolved"]
    values: Floats | None = None
    objective: float | None = None
    bound: float | None = None
    duals: Floats | None = None

    @property
    def found(self) -> bool:
        return self.values is not None


def load(program: Program, **options: Any) -> highspy.Highs:
    """A solver that holds the program, for methods that change it and `run` it again."""
    matrix = sparse.csc_array(program.matrix)
    limits = (program.lower, program.upper, program.row_lower, program.row_upper)
    # HiGHS has been seen to drop a row that holds NaN and call the rest optimal.
    finite = (
        np.isfinite(matrix.data).all() and np.isfinite(program.cost).all() and math.isfinite(program.offset)
    )
    if not finite or any(np.isnan(limit).any() for limit in limits):
        raise SolveError("The model holds a value that is not a finite number.")
    highs = highspy.Highs()
    for name, value in ({"output_flag": False, "threads": 1} | options).items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise SolveError(f"HiGHS does not take the option {name} = {value}.")
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.offset_ = program.cost, program.offset
    lp.col_lower_, lp.col_upper_, lp.row_lower_, lp.row_upper_ = limits
    lp.sense_ = highspy.ObjSense.kMaximize if program.maximise else highspy.ObjSense.kMinimize
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    if program.integer.any():
        kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
        lp.integrality_ = [kinds[whole] for whole in program.integer.tolist()]
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise SolveError("HiGHS refused the model: some numbers are too far apart in size.")
    return highs


def run(highs: highspy.Highs, seconds: float) -> Outcome:
    """Solve what `highs` now holds. A linear program starts from the last basis."""
    # The time limit counts from the solver's first run, not from this one.
    highs.setOptionValue("time_limit", highs.getRunTime() + max(seconds, 0.01))
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
        return Outcome("infeasible")
    if status not in (_STATUS.kOptimal, _STATUS.kUnknown, *_STOPPED):
        raise SolveError(f"HiGHS ended with: {highs.modelStatusToString(status)}.")
    optimal, is_mip = status == _STATUS.kOptimal, info.mip_node_count >= 0
    objective = info.objective_function_value
    bound = _finite(info.mip_dual_bound) if is_mip else objective if optimal else None
    # Without a plan the values still have full length.
    if not optimal and info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Outcome("unsolved", bound=bound)
    solution = highs.getSolution()
    duals = np.array(solution.row_dual) if optimal and not is_mip else None
    return Outcome(
        "optimal" if optimal else "feasible", np.array(solution.col_value), objective, bound, duals
    )


def solve(
    program: Program,
    seconds: float,
    gap: float = 0.0,
    *,
    start: Floats | None = None,
    on_solution: Callable[[Outcome], None] | None = None,
    on_bound: Callable[[float], bool | None] | None = None,
    **options: Any,
) -> Outcome:
    """Solve once. `start` may hold NaN where the solver is to fill in.

    `on_solution` hears of each better solution. `on_bound` hears the proven bound many times a second, and
    ends the solve by returning True. Neither is called inside a root LP.
    """
    if not len(program.cost):
        holds = (program.row_lower <= 1e-9).all() and (program.row_upper >= -1e-9).all()
        empty = Outcome(
            "optimal", np.zeros(0), program.offset, program.offset, np.zeros(len(program.row_lower))
        )
        return empty if holds else Outcome("infeasible")
    highs = load(program, **({"mip_rel_gap": gap, "mip_abs_gap": 1e-9} | options))
    if start is not None:
        known = np.flatnonzero(~np.isnan(start))
        highs.setSolution(len(known), known.astype(np.int32), start[known])
    raised: list[Exception] = []
    if on_solution:
        tell = _keeping_errors(lambda event: on_solution(_incumbent(event.data_out)), raised)
        highs.cbMipImprovingSolution.subscribe(tell)
    if on_bound:
        highs.cbMipInterrupt.subscribe(_keeping_errors(lambda event: _report_bound(event, on_bound), raised))
    try:
        return run(highs, seconds)
    finally:
        if raised:
            raise raised[0]


def _keeping_errors(callback: Callable[[Any], None], raised: list[Exception]) -> Callable[[Any], None]:
    """HiGHS ends on a callback's exception but reports only 'Solve error', which would hide a failed audit."""

    def call(event: Any) -> None:
        try:
            callback(event)
        except Exception as error:
            raised.append(error)
            raise

    return call


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _incumbent(state: Any) -> Outcome:
    return Outcome("feasible", np.array(state.mip_solution), state.objective_function_value)


def _report_bound(event: Any, on_bound: Callable[[float], bool | None]) -> None:
    bound = _finite(event.data_out.mip_dual_bound)
    event.interrupt(bound is not None and bool(on_bound(bound)))
