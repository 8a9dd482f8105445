"""A case as one year of orders, trips and site costs."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flpcore.case import arrays
from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.case.case import Case
from flpcore.case.demand import demand_and_price
from flpcore.case.lanes import lanes
from flpcore.problems import Problem

YEAR = ("Year",)
NO_SITE = -1
TRIP_RATE_PARTS = ("fuel_rate", "wage_rate", "toll")


@dataclass(frozen=True)
class Orders:
    """[customer]: economic order quantities. A customer without demand has 0 in every figure."""

    demand: Floats
    quantity: Floats
    count: Floats
    inventory_cost: Floats


@dataclass(frozen=True)
class Supply:
    """Yearly figures, by [site] or [site, customer]. `weight` turns a year's running cost into the objective's."""

    orders: Orders
    distance: Floats
    allowed: Flags
    trip_cost: Floats
    capacity: Floats
    opening_cost: Floats
    fixed_cost: Floats
    unit_cost: Floats
    existing: Flags
    forced_open: Flags
    forced_closed: Flags
    max_sites: int | None
    weight: float

    @cached_property
    def usable(self) -> Flags:
        """The lanes that a plan may use."""
        return self.allowed & ~self.forced_closed[:, None] & (self.orders.demand > 0)

    @cached_property
    def lane_cost(self) -> Floats:
        """Trips and handling for a year, infinite on a lane that cannot be used."""
        return np.where(self.usable, self.trip_cost + np.outer(self.unit_cost, self.orders.demand), np.inf)

    @property
    def site_cost(self) -> Floats:
        """What a site adds to the objective by being open."""
        return self.opening_cost + self.weight * self.fixed_cost


@dataclass(frozen=True)
class Network:
    """The decisions: `open[site]`, and `site_of[customer]`, which is `NO_SITE` for one that has none."""

    open: Flags
    site_of: Ints


@dataclass(frozen=True)
class Today:
    """`network` is None where no site exists, or some branch has no lane to one."""

    network: Network | None = None
    warnings: tuple[Problem, ...] = ()


def trip_rate(case: Case) -> float | None:
    """The setting, else fuel + wage + toll, else None."""
    parts = [case.setting(name) for name in TRIP_RATE_PARTS]
    if case.setting("trip_rate") is not None or all(part is None for part in parts):
        return case.setting("trip_rate")
    fuel, wage, toll = (part or 0.0 for part in parts)
    return fuel + wage + toll / case.setting("toll_distance")


def yearly_demand(case: Case) -> Floats:
    return demand_and_price(case)[0].mean(axis=1) * case.setting("periods_per_year")


def customer_cost(case: Case, name: str) -> Floats:
    """[customer]: its own `order_cost` or `holding_cost`, else the setting, else NaN."""
    own = arrays.given(case, "customers", name)
    return np.where(np.isnan(own), case.setting(name) or np.nan, own)


def economic_orders(case: Case) -> Orders:
    """Q = √(2 D S / H), N = D / Q, and inventory cost = N S + Q H / 2."""
    demand = yearly_demand(case)
    ordering, holding = (
        np.where(demand > 0, customer_cost(case, name), 1.0) for name in ("order_cost", "holding_cost")
    )
    quantity = np.sqrt(2 * demand * ordering / holding)
    count = np.divide(demand, quantity, out=np.zeros_like(demand), where=demand > 0)
    return Orders(demand, quantity, count, count * ordering + quantity * holding / 2)


def supply_of(case: Case) -> Supply:
    """Running costs and distances that change over time count at their mean, as demand does."""
    orders, routes, per_year = economic_orders(case), lanes(case), case.setting("periods_per_year")
    steady = (case.table("lanes")["period"] == 1).all()
    distance = routes.distance[:, :, 0] if steady else routes.distance.mean(axis=2)
    rate = (trip_rate(case) or 0.0) * case.setting("transport_scale")
    existing = arrays.texts(case, "sites", "status") == "existing"
    force = arrays.texts(case, "sites", "force")
    growth = (1 + case.setting("cost_growth")) / (1 + case.setting("discount_rate"))
    return Supply(
        orders=orders,
        distance=distance,
        allowed=routes.allowed.all(axis=2) & ~np.isnan(distance),
        trip_cost=2 * orders.count * np.nan_to_num(distance) * rate,
        capacity=arrays.values(case, "sites", "capacity") * per_year,
        opening_cost=np.where(existing, 0.0, arrays.site_values(case, "opening_cost")[:, 0]),
        fixed_cost=arrays.site_values(case, "fixed_cost").mean(axis=1) * per_year,
        unit_cost=arrays.site_values(case, "unit_cost").mean(axis=1),
        existing=existing,
        forced_open=force == "open",
        forced_closed=force == "closed",
        max_sites=case.setting("max_sites"),
        weight=float((growth ** np.arange(case.setting("years"))).sum()),
    )


def as_today(supply: Supply) -> Supply:
    """The same year with every existing site open and no other, whatever is forced."""
    return replace(supply, forced_open=supply.existing, forced_closed=~supply.existing, max_sites=None)
