"""The value study's numbers, as arrays. Years count from 0 here.

A schedule gives each site the year in which it opens, or `years` for never.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flpcore.case import arrays
from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.case.case import Case
from flpcore.case.demand import demand_and_price
from flpcore.case.lanes import lanes
from flpcore.finance.terms import Terms, terms_of
from flpcore.studies.shared.scaling import power_of_two


@dataclass(frozen=True)
class Network:
    demand: Floats  # [customer, year]
    price: Floats  # [customer, year]
    lane_cost: Floats  # [site, customer, year]
    allowed: Flags  # [site, customer, year]
    capacity: Floats  # [site]
    unit_cost: Floats  # [site, year]
    fixed_cost: Floats  # [site, year]
    opening_cost: Floats  # [site, year of opening]
    depreciation: Floats  # [site, year of opening], a year
    must_open: Flags  # [site]
    barred: Flags  # [site]
    max_sites: int
    asset_life: int
    terms: Terms

    @property
    def sites(self) -> int:
        return len(self.capacity)

    @property
    def years(self) -> int:
        return self.demand.shape[1]

    @cached_property
    def gain(self) -> Floats:
        """[site, customer, year]: the margin on a unit."""
        return self.price - self.unit_cost[:, None, :] - self.lane_cost

    @cached_property
    def usable(self) -> Flags:
        """[site, customer, year]: the lanes on which anything could move."""
        return self.allowed & (self.demand > 0) & (~self.barred & (self.capacity > 0))[:, None, None]

    @cached_property
    def most_shipped(self) -> Floats:
        """[site, year]: the capacity, or all the demand in reach if that is less."""
        return np.minimum(self.capacity[:, None], (self.usable * self.demand).sum(axis=1))

    @cached_property
    def margin_range(self) -> tuple[Floats, Floats]:
        """[year]: what no plan's margin falls below, and what none exceeds."""
        gain = np.where(self.usable, self.gain, 0.0)
        lowest, highest = gain.min(axis=0, initial=0.0), gain.max(axis=0, initial=0.0)
        return (lowest * self.demand).sum(axis=0), (highest * self.demand).sum(axis=0)

    @cached_property
    def discount(self) -> Floats:
        return self.terms.discount(self.years)

    @cached_property
    def tail(self) -> Floats:
        """[year of opening]: today's worth of 1 in each year after the horizon, to the end of the site's life."""
        later = self.terms.discount(self.years + self.asset_life)
        return np.array([later[self.years : opened + self.asset_life].sum() for opened in range(self.years)])

    def is_open(self, schedule: Ints) -> Flags:
        return np.arange(self.years) >= schedule[:, None]

    def in_units(self, money: float, quantity: float) -> "Network":
        """The same network counted in larger units, so that the solver's tolerances suit any data."""
        min_cash = None if self.terms.min_cash is None else self.terms.min_cash / money
        return replace(
            self,
            demand=self.demand / quantity,
            capacity=self.capacity / quantity,
            price=self.price * (quantity / money),
            lane_cost=self.lane_cost * (quantity / money),
            unit_cost=self.unit_cost * (quantity / money),
            fixed_cost=self.fixed_cost / money,
            opening_cost=self.opening_cost / money,
            depreciation=self.depreciation / money,
            terms=replace(self.terms, min_cash=min_cash),
        )


def network_of(case: Case) -> Network:
    demand, price = demand_and_price(case)
    routes = lanes(case)
    existing, force = (
        arrays.texts(case, "sites", "status") == "existing",
        arrays.texts(case, "sites", "force"),
    )
    opening_cost = np.where(existing[:, None], 0.0, arrays.site_values(case, "opening_cost"))
    written_off = np.maximum(0.0, opening_cost - arrays.values(case, "sites", "salvage_value")[:, None])
    max_sites = case.setting("max_sites")
    return Network(
        demand=demand,
        price=price,
        lane_cost=routes.unit_cost,
        allowed=routes.allowed,
        capacity=arrays.values(case, "sites", "capacity"),
        unit_cost=arrays.site_values(case, "unit_cost"),
        fixed_cost=arrays.site_values(case, "fixed_cost"),
        opening_cost=opening_cost,
        depreciation=written_off / case.setting("asset_life"),
        must_open=(force == "open") | (existing & (force != "closed")),
        barred=force == "closed",
        max_sites=len(force) if max_sites is None else max_sites,
        asset_life=case.setting("asset_life"),
        terms=terms_of(case),
    )


def solver_units(network: Network) -> tuple[float, float]:
    """Money and quantity units that make a year's margin about 1,000 and a demand about 1.

    They are powers of two, so that converting loses no digit.
    """
    money = max(network.margin_range[1].max(), np.median(network.opening_cost)) / 1000
    demands = network.demand[network.demand > 0]
    return power_of_two(money), power_of_two(demands.mean() if len(demands) else 1.0)
