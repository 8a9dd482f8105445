"""Where a margin counts. Each year but the last is a slot, and the last is one for each year of opening.

The `earnings` of a plan are its margin in each year, then the last year's weighted by each site's remaining
life. `weights` on them make one linear objective.
"""

import numpy as np

from flpcore.case.arrays import Floats, Ints
from flpcore.finance.books import Operations
from flpcore.studies.value.network import Network
from flpcore.studies.value.operations import site_accounts

_NO_LANE = -1e30
# Customers times years, and sites.
_LARGE = (5000, 20)


class Slots:
    def __init__(self, network: Network, kept: Ints | None = None) -> None:
        """With a `kept` schedule, no other is possible."""
        self.network, years = network, network.years
        self.year = np.minimum(np.arange(2 * years - 1), years - 1)
        # Then a transport problem takes seconds, and prices must do the searching.
        self.is_large = network.demand.size > _LARGE[0] and network.sites > _LARGE[1]
        self.life = network.discount[-1] + network.tail
        # [year, site, customer]
        self.gain = np.ascontiguousarray(np.where(network.usable, network.gain, _NO_LANE).transpose(2, 0, 1))
        # [year of opening or never, slot]
        opened, slot = np.arange(years + 1)[:, None], np.arange(len(self.year))
        self.active = np.where(slot < years - 1, opened <= slot, opened == slot - (years - 1)).astype(float)
        # [site, year of opening or never, figure]: investment, depreciation and fixed cost by year, then OGV
        idle = [site_accounts(network, np.full(network.sites, year)) for year in range(years + 1)]
        self.idle = np.stack(
            [np.hstack([one.investment, one.depreciation, one.fixed_cost, one.ogv[:, None]]) for one in idle],
            axis=1,
        )
        # [site, year of opening or never]
        self.possible = np.ones((network.sites, years + 1), dtype=bool)
        self.possible[network.must_open, 1:] = self.possible[network.barred, :-1] = False
        if kept is not None:
            self.possible = self.openings(kept) > 0
        # [year]: so many customers with any demand are more than the largest site can serve.
        smallest = np.sort(np.where(network.demand > 0, network.demand, np.inf), axis=0).cumsum(axis=0)
        self.filling = (smallest <= network.most_shipped.max(axis=0) * (1 + 1e-9)).sum(axis=0) + 1
        lowest, highest = network.margin_range
        self.lowest = np.append(lowest, lowest[-1] * self.life.max())
        self.highest = np.append(highest, highest[-1] * self.life.max())

    def weigh(self, weights: Floats) -> Floats:
        """[slot]: the worth of a unit of margin."""
        return np.concatenate([weights[:-2], weights[-2] + weights[-1] * self.life])

    def openings(self, schedule: Ints) -> Floats:
        """[site, year of opening or never]: 1 where the schedule says so."""
        return np.eye(self.network.years + 1)[schedule]

    def idle_operations(self, schedule: Ints) -> Operations:
        return site_accounts(self.network, schedule).total()
