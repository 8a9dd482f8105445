"""Why no network can supply every branch."""

import numpy as np

from flpcore.case.case import Case
from flpcore.problems import ImpossibleError, Problem
from flpcore.studies.replenishment.data import YEAR, Supply
from flpcore.studies.replenishment.exact import most_served
from flpcore.studies.replenishment.networks import unserved
from flpcore.studies.shared import diagnosis
from flpcore.studies.shared.shortfall import shortfall_problems


def require_possible(case: Case, supply: Supply) -> None:
    """All figures are yearly."""
    demand, may_open = supply.orders.demand[:, None], ~supply.forced_closed
    capacity = np.where(may_open, supply.capacity, 0.0)[:, None]
    reached = supply.usable.sum(axis=0)[:, None] > 0
    largest = np.where(supply.usable, capacity, 0.0).max(axis=0)[:, None]
    total = demand.sum(axis=0)
    reasons = [
        *diagnosis.out_of_reach(case, demand, reached, supply.distance[may_open]),
        *diagnosis.capacity_short(YEAR, total, capacity, "These are yearly figures. Add capacity or sites."),
        *diagnosis.too_large_for_one_site(
            case,
            YEAR,
            demand * reached,
            largest,
            "These are yearly figures. Add capacity, or split the branch.",
        ),
        *(
            diagnosis.forced_clashes(case)
            or diagnosis.too_few_sites(YEAR, total, capacity, supply.max_sites, supply.forced_open)
        ),
    ]
    if reasons:
        raise ImpossibleError(reasons)


def least_shortfall(case: Case, supply: Supply, seconds: float) -> list[Problem]:
    fullest, proven = most_served(supply, seconds)
    short = unserved(supply, fullest)[:, None] if fullest else None
    return shortfall_problems(case, YEAR, short, proven=proven)
