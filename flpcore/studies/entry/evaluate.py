"""A design and its operation in one scenario, audited and priced by arithmetic alone."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.studies.entry.network import OPEN, OURS, Network
from flpcore.studies.entry.scenarios import Scenario
from flpcore.studies.shared.audit import require, require_at_most, require_equal
from flpcore.studies.shared.size_rules import audit_sizes


@dataclass(frozen=True, eq=False)
class Design:
    """What must be settled before the scenario is known."""

    size: Ints  # [site, period], 0 when closed
    owned: Flags  # [target, period]

    @cached_property
    def bought(self) -> Flags:
        """[target, period]: the period of purchase."""
        return np.diff(self.owned, axis=1, prepend=False)

    @cached_property
    def key(self) -> bytes:
        return self.size.tobytes() + self.owned.tobytes()

    def settled(self, network: Network) -> Network:
        """The network with no choice but this design."""
        sizes = self.size[:, None] == np.arange(network.capacity.shape[1])[:, None]
        return replace(network.only(sizes), may_own=self.owned, must_own=self.owned)

    def at_size(self, values: Floats) -> Floats:
        """[site, period] from [site, size, period]."""
        return np.take_along_axis(values, self.size[:, None, :], axis=1)[:, 0]


@dataclass(frozen=True)
class Operation:
    """What is chosen once the scenario is known. `lanes` holds each flow's (site, destination, period)."""

    lanes: tuple[Ints, ...]
    quantity: Floats
    running: Floats  # [site, period], as are the next two
    added: Floats
    shortage: Floats


@dataclass(frozen=True)
class Books:
    """An audited operation's figures. Money is by period."""

    operation: Operation
    shipped: Floats  # [site, period]
    delivered: Floats  # [customer, period]
    revenue: Floats
    costs: dict[str, Floats]
    penalty: Floats
    budget_use: dict[str, Floats]

    @cached_property
    def profit(self) -> float:
        return float(self.revenue.sum() - sum(cost.sum() for cost in self.costs.values()))

    @cached_property
    def profit_after_penalty(self) -> float:
        return self.profit - float(self.penalty.sum())


def evaluate(
    network: Network, scenario: Scenario, design: Design, operation: Operation, *, shortage_allowed: bool
) -> Books:
    """Raises `AuditError` if the design or its operation breaks a rule."""
    audit_design(network, design)
    site, destination, period = operation.lanes
    customers = len(network.customers)
    shipped = np.zeros(design.size.shape)
    received = np.zeros(network.lane_allowed.shape[1:])
    np.add.at(shipped, (site, period), operation.quantity)
    np.add.at(received, (destination, period), operation.quantity)
    require(network.lane_allowed[operation.lanes], "goods go plant → depot → customer on an owner's lanes")
    require(operation.quantity >= 0, "no flow is negative")
    require(design.size[site, period] > 0, "only open sites ship")
    require_equal(
        received[customers:], shipped * network.needs_supply[:, None], "a depot ships what it receives"
    )
    _audit_service(network, scenario, design, received[:customers])
    _audit_capacity(network, design, operation, shipped, shortage_allowed)

    costs = _costs(network, scenario, design, operation, shipped)
    budget_use = {kind: costs[kind] for kind in ("opening", "closing", "resizing", "added_capacity")}
    budget_use["targets"] = network.budget_use @ design.owned * scenario.cost_factor
    proceeds = np.maximum(-costs["closing"], 0.0)
    require_at_most(sum(budget_use.values()) + proceeds, scenario.budget + proceeds, "the budget holds")
    revenue = _revenue(network, scenario, operation)
    penalty = (np.nan_to_num(network.shortage_cost) * operation.shortage).sum(axis=0)
    return Books(operation, shipped, received[:customers], revenue, costs, penalty, budget_use)


def audit_design(network: Network, design: Design) -> None:
    audit_sizes(network.rules, design.size)
    require(design.owned[:, :-1] <= design.owned[:, 1:], "a target that is bought stays ours")
    theirs = network.site_owner != OURS
    require(
        (design.size[theirs] > 0) == design.owned[network.site_owner[theirs]],
        "a target's sites are open exactly while we own it",
    )
    if network.max_sites is not None:
        require((design.size > 0).sum(axis=0) <= network.max_sites, "no more sites operate than max_sites")


def _audit_service(network: Network, scenario: Scenario, design: Design, delivered: Floats) -> None:
    owner = network.customer_owner
    require_at_most(delivered, scenario.demand, "no customer gets more than its demand")
    require_equal(
        delivered[owner == OURS], scenario.demand[owner == OURS], "home customers are served in full"
    )
    theirs = (owner != OURS) & (owner != OPEN)
    require_equal(
        delivered[theirs],
        scenario.demand[theirs] * design.owned[owner[theirs]],
        "a target's customers are served in full while we own it, and not otherwise",
    )


def _audit_capacity(
    network: Network, design: Design, operation: Operation, shipped: Floats, shortage_allowed: bool
) -> None:
    running, capacity = operation.running, design.at_size(network.capacity)
    require((operation.added >= 0) & (operation.shortage >= 0), "no added capacity or shortage is negative")
    require_at_most(design.at_size(network.min_capacity), running, "an open site runs its least capacity")
    require_at_most(running, capacity, "a site runs at most its size's capacity")
    paid_for = network.initial_capacity[:, None] + operation.added.cumsum(axis=1)
    require_at_most(running, paid_for, "a site runs only capacity that it had or has added")
    may_be_short = shortage_allowed & ~np.isnan(network.shortage_cost)
    require_at_most(
        operation.shortage,
        np.where(may_be_short, capacity, 0.0),
        "a shortage is allowed, and within capacity",
    )
    require_at_most(shipped, running + operation.shortage, "a site ships at most what it runs")


def _revenue(network: Network, scenario: Scenario, operation: Operation) -> Floats:
    sold = operation.lanes[1] < len(network.customers)
    site, customer, period = (axis[sold] for axis in operation.lanes)
    earned = operation.quantity[sold] * scenario.price[customer, period] * network.price_share[site, customer]
    return np.bincount(period, earned, network.periods).astype(float)


def _costs(
    network: Network, scenario: Scenario, design: Design, operation: Operation, shipped: Floats
) -> dict[str, Floats]:
    before, after = network.rules.before(design.size), design.size
    sites, periods = np.indices(after.shape)
    change = network.change_cost[sites, before, after, periods]
    site, _, period = operation.lanes
    haulage = np.zeros(after.shape)
    np.add.at(haulage, (site, period), operation.quantity * network.lane_cost[operation.lanes])
    by_site = {
        "handling": design.at_size(network.unit_cost) * shipped,
        "transport": haulage * scenario.transport_factor,
        "upkeep": design.at_size(network.upkeep_cost) * operation.running,
        "fixed": design.at_size(network.fixed_cost),
        "added_capacity": design.at_size(network.expansion_unit_cost) * operation.added,
        "opening": change * (before == 0),
        "closing": change * (after == 0),
        "resizing": change * (before > 0) * (after > 0),
    }
    factor = scenario.site_factor(network)
    costs = {kind: (cost * factor).sum(axis=0) for kind, cost in by_site.items()}
    return costs | {"purchases": network.purchase_cost @ design.bought * scenario.cost_factor}
