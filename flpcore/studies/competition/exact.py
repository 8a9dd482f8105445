"""The model of a market handed to the solver, whole or relaxed.

Pyomo is imported on first use, so that the first plan need not wait for it.
"""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from flpcore.solver import highs
from flpcore.solver.highs import Outcome
from flpcore.studies.competition.draft import Draft
from flpcore.studies.competition.market import Market

# Below the default, so that an expansion that is almost 0 buys almost no capacity.
_FEASIBILITY = 1e-7


def solve_exactly(
    start: Draft,
    seconds: Callable[[], float],
    gap: float,
    on_plan: Callable[[Draft], None],
    on_bound: Callable[[float], bool | None],
    **options: Any,
) -> Outcome:
    """`seconds` is asked once the model is built. `on_bound` ends the solve by returning True."""
    from flpcore.solver.models import solve_model
    from flpcore.studies.competition.model import chosen_plan, profit_model, start_from

    model = profit_model(start.market)
    start_from(model, start.market, start.decisions())

    def tell() -> None:
        on_plan(chosen_plan(model, start))

    outcome = solve_model(
        model,
        seconds(),
        gap,
        warm_start=True,
        on_solution=tell,
        on_bound=on_bound,
        mip_feasibility_tolerance=_FEASIBILITY,
        **options,
    )
    if outcome.found:
        tell()
    if outcome.bound is not None:
        on_bound(outcome.bound)
    return outcome


def relaxation_bound(parts: Iterable[Market], seconds: float) -> float | None:
    """The profit with every yes-or-no choice allowed to be a fraction, or None if time runs out."""
    from flpcore.solver.models import CompiledModel
    from flpcore.studies.competition.model import profit_model

    deadline, total = time.monotonic() + seconds, 0.0
    for market in parts:
        program = CompiledModel(profit_model(market)).program
        relaxed = replace(program, integer=np.zeros_like(program.integer))
        bound = highs.solve(relaxed, deadline - time.monotonic()).bound
        if bound is None:
            return None
        total += bound
    return total
