"""Today's network: the existing sites, used as well as they can be."""

import numpy as np

from flpcore import words
from flpcore.case import arrays
from flpcore.case.case import Case
from flpcore.problems import Problem
from flpcore.studies.replenishment.data import Network, Today, as_today, supply_of
from flpcore.studies.replenishment.exact import search
from flpcore.studies.replenishment.networks import (
    completed,
    each_to_least,
    fits,
    overload,
    quick_network,
    unserved,
)


def today_of(case: Case, seconds: float, start: Network | None = None) -> Today:
    """It is a fact: it may break `max_distance`, and capacities too if it cannot keep them."""
    supply = as_today(supply_of(case.with_settings(max_distance=None)))
    if not supply.existing.any():
        return Today()
    cheapest = each_to_least(supply, supply.existing, supply.lane_cost)
    stranded = np.array(arrays.names(case, "customers"))[unserved(supply, cheapest) > 0]
    if len(stranded):
        message = f"No existing site has a lane to {words.listing(stranded)}, so today's cost is not known."
        return Today(
            None, (Problem(message, "Add those lanes to see savings.", "lanes", severity="warning"),)
        )
    if not overload(supply, cheapest):
        return Today(cheapest)
    earlier = start and completed(supply, Network(supply.existing, start.site_of))
    first = earlier if earlier and fits(supply, earlier) else quick_network(supply)
    found = [first or cheapest]
    outcome = search(supply, first, lambda: seconds, 0.0, found.append)
    message = "Today's network is the cheapest found in the time given, so the savings are an estimate."
    doubt = Problem(message, "Allow more time.", severity="warning")
    return Today(found[-1], (doubt,) if outcome.status in ("feasible", "unsolved") else ())
