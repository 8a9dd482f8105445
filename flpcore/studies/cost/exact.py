"""A search continued by the Pyomo model, as one mixed-integer program."""

import time

import numpy as np

from flpcore.solver.models import solve_model
from flpcore.studies.cost.accounts import Accounts
from flpcore.studies.cost.model import build_model
from flpcore.studies.cost.network import Network
from flpcore.studies.cost.search import Search, finishing

# The solver's gap is a little finer than the search's, since it has its own rounding.
_GAP_MARGIN = 9e-7


def solve_exactly(
    search: Search, network: Network, formulation: str, deadline: float, outside: float = np.inf
) -> None:
    """`network` is the search's, perhaps with fewer sizes. No plan with the others costs less than `outside`."""
    model = build_model(network, formulation)
    if search.best:
        model.start_from(search.best)

    def take() -> None:
        # Only the model's whole decisions are used: split deliveries are solved again, free of its rounding.
        size = model.schedule()
        if not (network.single_source and search.offer(Accounts(network, size, model.shares()))):
            search.try_schedule(size, finishing(deadline))

    def hear(bound: float) -> bool:
        search.raise_bound(min(bound * model.money_unit, outside))
        return search.proven or time.monotonic() > deadline

    outcome = solve_model(
        model.pyomo,
        deadline - time.monotonic(),
        max(0.0, search.gap - _GAP_MARGIN),
        warm_start=search.best is not None,
        on_solution=take,
        on_bound=hear,
    )
    if outcome.found:
        take()
    if outcome.status == "infeasible" and not search.best:
        hear(np.inf)
    elif outcome.bound is not None:
        hear(outcome.bound)
