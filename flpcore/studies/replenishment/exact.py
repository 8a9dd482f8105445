"""The model handed to the solver. Pyomo is imported on first use, so that the first plan need not wait for it."""

from collections.abc import Callable

from flpcore.solver.highs import Outcome
from flpcore.studies.replenishment.data import Network, Supply
from flpcore.studies.replenishment.networks import tidied

# Well inside the audit's tolerance, so that rounding the solver's choices overloads no site.
_FEASIBILITY = 1e-8


def search(
    supply: Supply,
    start: Network | None,
    seconds: Callable[[], float],
    gap: float,
    on_network: Callable[[Network], None],
    on_bound: Callable[[float], None] | None = None,
) -> Outcome:
    from flpcore.solver.models import solve_model
    from flpcore.studies.replenishment.model import cheapest_network_model, chosen_network, start_from

    model = cheapest_network_model(supply)
    if start:
        start_from(model, start)

    def tell() -> None:
        on_network(tidied(supply, chosen_network(model, supply)))

    outcome = solve_model(
        model,
        seconds(),
        gap,
        warm_start=bool(start),
        on_solution=tell,
        on_bound=on_bound,
        mip_feasibility_tolerance=_FEASIBILITY,
    )
    if outcome.found:
        tell()
    return outcome


def most_served(supply: Supply, seconds: float) -> tuple[Network | None, bool]:
    """The network that leaves the least demand unserved, and whether that is proven."""
    from flpcore.solver.models import solve_model
    from flpcore.studies.replenishment.model import chosen_network, most_served_model

    model = most_served_model(supply)
    outcome = solve_model(model, seconds, mip_feasibility_tolerance=_FEASIBILITY)
    return chosen_network(model, supply) if outcome.found else None, outcome.status == "optimal"
