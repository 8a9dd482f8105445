"""The audit of a plan's decisions, and what they cost: arithmetic, with no solver."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flpcore.case.arrays import Floats, Ints
from flpcore.problems import AuditError
from flpcore.studies.cost.network import Network, at_size, axes_of, totals
from flpcore.studies.shared.audit import require, require_at_most
from flpcore.studies.shared.size_rules import audit_sizes

# Shares that make up a whole order sum to 1 within this.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Accounts:
    """The decisions are `size[site, period]` and `share[route]`, the part of its order that a route carries.

    All costs are discounted.
    """

    network: Network
    size: Ints
    share: Floats

    @cached_property
    def quantity(self) -> Floats:
        """[route]"""
        return self.share * self.network.orders.quantity[self.network.routes.order]

    @cached_property
    def served_share(self) -> Floats:
        """[order]"""
        served = totals(self.network.routes.order, self.share, len(self.network.orders.quantity))
        return np.where(np.abs(served - 1) < _ROUNDING, 1.0, served)

    @cached_property
    def unserved(self) -> Floats:
        """[order]"""
        return (1 - self.served_share) * self.network.orders.quantity

    @cached_property
    def handled(self) -> Floats:
        """[site, period, product]"""
        routes, orders = self.network.routes, self.network.orders
        at = (routes.site, routes.period, orders.product[routes.order])
        return totals(at, self.quantity, (*self.size.shape, len(self.network.products)))

    @cached_property
    def load(self) -> Floats:
        """[site, period]: the capacity in use."""
        return self.handled @ self.network.capacity_use

    @cached_property
    def capacity(self) -> Floats:
        return at_size(self.network.capacity, self.size)

    @cached_property
    def site_costs(self) -> dict[str, Floats]:
        """[site, period] by kind."""
        network = self.network
        site, period = axes_of(self.size)
        return network.costs_of_change(site, period, network.rules.before(self.size), self.size) | {
            "fixed": network.discount * at_size(network.fixed_cost, self.size),
            "co2": network.discount * network.co2_price * at_size(network.site_co2, self.size),
        }

    @cached_property
    def route_costs(self) -> dict[str, Floats]:
        """[route] by kind."""
        network, routes = self.network, self.network.routes
        at = (routes.site, routes.period, network.orders.product[routes.order])
        for_one = {
            "handling": at_size(network.handling_cost, self.size)[at],
            "transport": routes.transport_cost,
            "delay": routes.delay_cost,
            "co2": network.co2_price * routes.co2,
        }
        return {
            kind: network.discount[routes.period] * self.quantity * cost for kind, cost in for_one.items()
        }

    @cached_property
    def shortage_costs(self) -> Floats:
        """[order]"""
        return (1 - self.served_share) * self.network.unserved_cost()

    @cached_property
    def cost(self) -> float:
        parts = (*self.site_costs.values(), *self.route_costs.values(), self.shortage_costs)
        return float(sum(part.sum() for part in parts))

    @cached_property
    def co2(self) -> float:
        return float(
            at_size(self.network.site_co2, self.size).sum() + self.quantity @ self.network.routes.co2
        )

    @property
    def peak_sites(self) -> int:
        return int(np.count_nonzero(self.size, axis=0).max())

    def keeps_the_rules(self) -> bool:
        try:
            self.audit()
        except AuditError:
            return False
        return True

    def audit(self) -> None:
        """Raise `AuditError` on a broken rule. Lanes, offers and delays need none: only allowed routes exist."""
        network = self.network
        audit_schedule(network, self.size)
        require(self.share >= 0, "no flow is negative")
        require(self.served_share <= 1, "nobody gets more than their demand")
        if network.shortage_cost is None:
            require(self.served_share == 1, "all demand is served")
        if network.single_source:
            require((self.share == 0) | (self.share == 1), "a demand comes from one site, in one delivery")
        require(self.load[self.size == 0] == 0, "a closed site ships nothing")
        require_at_most(self.load, self.capacity, "a site ships at most its capacity")
        if network.co2_cap is not None:
            require_at_most(self.co2, network.co2_cap, "CO2 stays within its cap")


def audit_schedule(network: Network, size: Ints) -> None:
    audit_sizes(network.rules, size)
    peak = np.count_nonzero(size, axis=0).max()
    require(network.max_sites is None or peak <= network.max_sites, "at most max_sites are in operation")
    require(network.peak_sites in (None, peak), "as many sites are in operation as were asked for")
