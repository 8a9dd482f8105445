"""A case as the arrays that the model, the search and the evaluation share. Periods are array positions."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from flpcore.case import arrays
from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.case.case import Case
from flpcore.case.demand import demand_rows
from flpcore.case.lanes import lanes
from flpcore.studies.cost import modules, options
from flpcore.studies.shared.products import capacity_use, site_products
from flpcore.studies.shared.size_rules import SizeRules, holding, size_rules

CHANGES = ("opening", "closing", "expansion", "contraction")


@dataclass(frozen=True)
class Orders:
    """One entry for each customer, product and period with demand. `load` is the capacity that it takes."""

    customer: Ints
    product: Ints
    period: Ints
    last_period: Ints
    quantity: Floats
    load: Floats
    delay_cost: Floats


@dataclass(frozen=True)
class Routes:
    """One entry for each way to deliver an order: a site and a period. Costs and CO2 are for one unit."""

    order: Ints
    site: Ints
    period: Ints
    distance: Floats
    transport_cost: Floats
    delay_cost: Floats
    co2: Floats

    def only(self, wanted: Flags) -> "Routes":
        return Routes(*(getattr(self, field.name)[wanted] for field in fields(self)))


@dataclass(frozen=True)
class Network:
    """Site arrays are [site, size, period], and `handling_cost` is [site, size, period, product].

    `change_cost` has such an array for each of `CHANGES`; for the last two, the size is the modules moved.
    `peak_sites` asks for exactly that many sites in the period that has the most.
    """

    rules: SizeRules
    orders: Orders
    routes: Routes
    products: list[str]
    capacity_use: Floats
    capacity: Floats
    change_cost: dict[str, Floats]
    fixed_cost: Floats
    handling_cost: Floats
    site_co2: Floats
    discount: Floats
    single_source: bool
    shortage_cost: float | None
    co2_price: float
    co2_cap: float | None
    max_sites: int | None
    peak_sites: int | None = None

    @property
    def most_sites(self) -> int:
        return min(most for most in (len(self.capacity), self.max_sites, self.peak_sites) if most is not None)

    @property
    def held(self) -> Flags:
        """[site]: whether it must be open throughout."""
        return np.asarray(~self.rules.possible[:, 0].any(axis=1))

    @cached_property
    def standing_cost(self) -> Floats:
        """[site, size, period]: the discounted cost of being open."""
        return self.discount * (self.fixed_cost + self.co2_price * self.site_co2)

    @cached_property
    def largest_capacity(self) -> Floats:
        """[site, period]: the most that the rules let a site have."""
        return np.where(self.rules.possible, self.capacity, 0.0).max(axis=1)

    @cached_property
    def usable(self) -> Flags:
        """[route]: whether some plan can ship on it."""
        room = self.largest_capacity[self.routes.site, self.routes.period]
        return room * (1 + 1e-9) >= self.orders.load[self.routes.order] if self.single_source else room > 0

    @cached_property
    def least_handling_cost(self) -> Floats:
        """[site, period, product]: at the size that handles most cheaply; 0 where the site cannot be open."""
        least = np.where(self.rules.possible[:, 1:, :, None], self.handling_cost[:, 1:], np.inf).min(axis=1)
        return np.where(np.isfinite(least), least, 0.0)

    @cached_property
    def size_surcharge(self) -> Floats:
        """[site, size, period, product]: the discounted cost of a unit of load beyond that at the cheapest size."""
        beyond = np.maximum(self.handling_cost - self.least_handling_cost[:, None], 0.0)
        return (
            np.where(self.rules.possible[..., None], beyond, 0.0) * self.discount[:, None] / self.capacity_use
        )

    @cached_property
    def useful_capacity(self) -> Floats:
        """[site, size, period]: the capacity, cut to all that could be asked of the site, and so never infinite."""
        routes, usable = self.routes, self.usable
        at, load = (routes.site[usable], routes.period[usable]), self.orders.load[routes.order[usable]]
        return np.minimum(self.capacity, totals(at, load, self.largest_capacity.shape)[:, None, :])

    @cached_property
    def step_capacity(self) -> Floats:
        """[site, step, size]: the most useful capacity in any of the step's periods."""
        return np.maximum.reduceat(self.useful_capacity, self.rules.decisions, axis=2).transpose(0, 2, 1)

    @cached_property
    def load_due(self) -> Floats:
        """[first, last]: the load of the orders that can be delivered only within those periods."""
        orders, periods = self.orders, len(self.discount)
        windows = totals((orders.period, orders.last_period), orders.load, (periods, periods))
        return windows[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)

    @cached_property
    def capacity_needed(self) -> Floats:
        """[step]: the capacity a period that serving everyone takes, in the step's tightest run of periods."""
        first, last = np.indices(self.load_due.shape)
        step_of = self.rules.step_of
        rate = self.load_due * (step_of[first] == step_of[last]) / np.maximum(last - first + 1, 1)
        return np.maximum.reduceat(rate.max(axis=1), self.rules.decisions)

    def by_step(self, values: Floats) -> Floats:
        """[site, step, size] from [site, size, period], summed over each step's periods."""
        return np.add.reduceat(values, self.rules.decisions, axis=2).transpose(0, 2, 1)

    def delivery_cost(self, handling_cost: Floats) -> Floats:
        """[route]: the discounted cost of a whole order, given `handling_cost[site, period, product]`."""
        routes, orders = self.routes, self.orders
        handling = handling_cost[routes.site, routes.period, orders.product[routes.order]]
        unit = routes.transport_cost + routes.delay_cost + self.co2_price * routes.co2 + handling
        return self.discount[routes.period] * orders.quantity[routes.order] * unit

    def unserved_cost(self) -> Floats:
        """[order]: the discounted cost of leaving all of it unserved."""
        return (self.shortage_cost or 0.0) * self.discount[self.orders.period] * self.orders.quantity

    def costs_of_change(self, site: Ints, period: Ints, before: Ints, after: Ints) -> dict[str, Floats]:
        """The discounted cost, by kind, of going from one size to another. The arguments broadcast."""
        resized = (before > 0) & (after > 0)
        rows = {
            "opening": np.where(before == 0, after, 0),
            "closing": np.where(after == 0, before, 0),
            "expansion": np.where(resized, np.maximum(after - before, 0), 0),
            "contraction": np.where(resized, np.maximum(before - after, 0), 0),
        }
        return {
            kind: self.discount[period] * self.change_cost[kind][site, row, period]
            for kind, row in rows.items()
        }

    def move_cost(self) -> Floats:
        """[site, step, before, after]: the discounted cost of each pair of sizes."""
        site, step, before, after = axes_of(self.rules.allowed)
        return np.sum(
            [*self.costs_of_change(site, self.rules.decisions[step], before, after).values()], axis=0
        )


def totals(at: Ints | tuple[Ints, ...], values: Floats, shape: int | tuple[int, ...]) -> Floats:
    """An array of that shape, with each value added at its place."""
    place = np.ravel_multi_index(at, shape) if isinstance(at, tuple) else at
    return np.bincount(place, values, int(np.prod(shape))).astype(float).reshape(shape)


def axes_of(values: np.ndarray) -> list[Ints]:
    """The positions along each axis, shaped to broadcast."""
    return list(np.indices(values.shape, sparse=True))


def at_size(values: Floats, size: Ints) -> Floats:
    """`values[site, size, period, ...]` under the schedule `size[site, period]`."""
    site, period = axes_of(size)
    return values[site, size, period]


def network_of(case: Case) -> Network:
    rows = demand_rows(case)
    rows = rows[rows["demand"] > 0]
    products = pd.Index(sorted(rows["product"].unique()) or [""])
    use = capacity_use(case, products)
    orders = _orders(case, rows, products, use)
    sizes = modules.by_size(case)
    years = np.arange(1, case.periods + 1) / case.setting("periods_per_year")
    return Network(
        rules=size_rules(
            case, modules.module_counts(case), options.decision_periods(case), options.earliest_closing(case)
        ),
        orders=orders,
        routes=_routes(case, orders, site_products(case, products, "offered") != 0),
        products=products.tolist(),
        capacity_use=use,
        capacity=sizes["capacity"],
        change_cost={kind: sizes[f"{kind}_cost"] for kind in CHANGES},
        fixed_cost=sizes["fixed_cost"],
        handling_cost=_handling_cost(case, sizes["unit_cost"], products),
        site_co2=sizes["co2"],
        discount=(1 + case.setting("discount_rate")) ** -years,
        single_source=case.setting("single_source"),
        shortage_cost=case.setting("shortage_cost"),
        co2_price=case.setting("co2_price"),
        co2_cap=case.setting("co2_cap"),
        max_sites=case.setting("max_sites"),
    )


def on_time(network: Network) -> Network:
    """The network in which nobody accepts late delivery."""
    orders, routes = network.orders, network.routes
    punctual = routes.only(routes.period == orders.period[routes.order])
    return replace(network, orders=replace(orders, last_period=orders.period), routes=punctual)


def unchanged(network: Network) -> Network:
    """Today's network: the existing sites as they are, whatever is forced or capped."""
    rules = network.rules
    size = np.repeat(rules.initial[:, None], len(network.discount), axis=1)
    return replace(network, rules=holding(rules, size), max_sites=None, co2_cap=None)


def least_shortfall(network: Network) -> Network:
    """The network whose cost is the demand left unserved."""
    return replace(_free(network), shortage_cost=1.0)


def least_co2(network: Network) -> Network:
    """The network whose cost is its CO2."""
    return replace(
        _free(network), co2_price=1.0, shortage_cost=None if network.shortage_cost is None else 0.0
    )


def _free(network: Network) -> Network:
    nothing = np.zeros(len(network.routes.order))
    return replace(
        network,
        routes=replace(network.routes, transport_cost=nothing, delay_cost=nothing),
        change_cost={kind: np.zeros_like(cost) for kind, cost in network.change_cost.items()},
        fixed_cost=np.zeros_like(network.fixed_cost),
        handling_cost=np.zeros_like(network.handling_cost),
        discount=np.ones_like(network.discount),
        co2_price=0.0,
        co2_cap=None,
    )


def _orders(case: Case, rows: pd.DataFrame, products: pd.Index, use: Floats) -> Orders:
    customer, period = (rows[name].to_numpy(np.int64) for name in ("customer", "period"))
    product, quantity = products.get_indexer(rows["product"]), rows["demand"].to_numpy(float)
    patience = arrays.values(case, "customers", "max_delay")[customer]
    last_period = np.minimum(period + patience, case.periods - 1).astype(np.int64)
    load = quantity * use[product]
    return Orders(customer, product, period, last_period, quantity, load, rows["delay_cost"].to_numpy(float))


def _routes(case: Case, orders: Orders, offered: Flags) -> Routes:
    lane = lanes(case)
    slack = orders.last_period - orders.period
    waiting, delay = np.nonzero(np.arange(slack.max(initial=0) + 1) <= slack[:, None])
    arrival = orders.period[waiting] + delay
    reached = lane.allowed[:, orders.customer[waiting], arrival] & offered[:, orders.product[waiting]]
    delivery, site = np.nonzero(reached.T)
    order, period, delay = waiting[delivery], arrival[delivery], delay[delivery]
    at = (site, orders.customer[order], period)
    lateness = np.where(delay > 0, delay ** float(case.setting("delay_exponent")), 0.0)
    distance = lane.distance[at]
    co2 = (
        case.setting("co2_rate") * np.nan_to_num(distance)
        + arrays.site_values(case, "unit_co2")[site, period]
    )
    return Routes(order, site, period, distance, lane.unit_cost[at], orders.delay_cost[order] * lateness, co2)


def _handling_cost(case: Case, unit_cost: Floats, products: pd.Index) -> Floats:
    """A product's own unit cost replaces the site's at every size, and like it falls with `max_modules`."""
    factors = np.pad(modules.unit_cost_factors(case), ((0, 0), (1, 0), (0, 0)))
    own = site_products(case, products, "unit_cost")[:, None, None, :] * factors[..., None]
    return np.where(np.isnan(own), unit_cost[..., None], own)
