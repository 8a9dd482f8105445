"""Networks that need no solver, and what any network costs."""

from dataclasses import dataclass

import numpy as np

from flpcore.case.arrays import Flags, Floats
from flpcore.studies.replenishment.data import NO_SITE, Network, Supply
from flpcore.studies.shared.diagnosis import exceeds


@dataclass(frozen=True)
class Costs:
    """The investment, and one year's running costs."""

    investment: float
    trips: float
    fixed: float
    handling: float

    @property
    def running(self) -> float:
        return self.trips + self.fixed + self.handling


def at_own_site(network: Network, by_lane: Floats, otherwise: float = 0.0) -> Floats:
    """[customer]: the entry of `by_lane[site, customer]` for the customer's site."""
    own = by_lane[network.site_of, np.arange(len(network.site_of))]
    return np.where(network.site_of == NO_SITE, otherwise, own)


def by_site(network: Network, by_customer: Floats) -> Floats:
    served = network.site_of != NO_SITE
    return np.bincount(network.site_of[served], by_customer[served], len(network.open)).astype(float)


def costs_of(supply: Supply, network: Network) -> Costs:
    return Costs(
        investment=float(supply.opening_cost[network.open].sum()),
        trips=float(at_own_site(network, supply.trip_cost).sum()),
        fixed=float(supply.fixed_cost[network.open].sum()),
        handling=float(by_site(network, supply.orders.demand) @ supply.unit_cost),
    )


def total_cost(supply: Supply, network: Network) -> float:
    costs = costs_of(supply, network)
    return costs.investment + supply.weight * costs.running


def overload(supply: Supply, network: Network) -> float:
    """Yearly units above capacity, over all sites."""
    load = by_site(network, supply.orders.demand)
    return float((load - supply.capacity)[exceeds(load, supply.capacity)].sum())


def unserved(supply: Supply, network: Network) -> Floats:
    return np.where(network.site_of == NO_SITE, supply.orders.demand, 0.0)


def each_to_least(supply: Supply, open_sites: Flags, measure: Floats) -> Network:
    """Each customer at the open site with the least `measure[site, customer]`, whatever the capacities."""
    choices = supply.usable & open_sites[:, None]
    least = np.where(choices, measure, np.inf).argmin(axis=0)
    return Network(open_sites, np.where(choices.any(axis=0), least, NO_SITE))


def completed(supply: Supply, network: Network) -> Network:
    """Another case's network under this one's rules. A customer without a usable site takes its cheapest."""
    is_open = (network.open | supply.forced_open) & ~supply.forced_closed
    stays = at_own_site(network, (supply.usable & is_open[:, None]).astype(float)) > 0
    cheapest = each_to_least(supply, is_open, supply.lane_cost)
    return Network(is_open, np.where(stays, network.site_of, cheapest.site_of))


def fits(supply: Supply, network: Network) -> bool:
    few_enough = supply.max_sites is None or network.open.sum() <= supply.max_sites
    return few_enough and not overload(supply, network) and not unserved(supply, network).any()


def tidied(supply: Supply, network: Network) -> Network:
    """No dearer: each customer at its cheapest open site if they all fit, and no idle site unless forced."""
    cheapest = each_to_least(supply, network.open, supply.lane_cost)
    site_of = (network if overload(supply, cheapest) else cheapest).site_of
    return Network(supply.forced_open | np.isin(np.arange(len(network.open)), site_of), site_of)


def quick_network(supply: Supply) -> Network | None:
    """A first plan: add the site that helps most until none does. None if that fails to serve everybody."""
    ordering = supply.orders.demand > 0
    cost = supply.weight * supply.lane_cost[:, ordering]
    # Above any lane and site together, so that reaching a customer always comes first.
    out_of_reach = 1 + 2 * (cost[np.isfinite(cost)].max(initial=0) + supply.site_cost.max())
    open_sites = supply.forced_open.copy()
    most = len(open_sites) if supply.max_sites is None else supply.max_sites
    while True:
        paid = cost[open_sites].min(axis=0, initial=out_of_reach)
        gain = np.maximum(paid - cost, 0).sum(axis=1) - supply.site_cost
        gain[open_sites | supply.forced_closed] = -np.inf
        last = open_sites.sum() >= most or np.isinf(gain.max())
        if last or gain.max() <= 0:
            network = _packed(supply, open_sites)
            if network or last:
                return network and tidied(supply, network)
        open_sites[gain.argmax()] = True


def _packed(supply: Supply, open_sites: Flags) -> Network | None:
    """Largest customers first, each at the cheapest open site that still has room."""
    demand = supply.orders.demand
    if exceeds(demand.sum(), supply.capacity[open_sites].sum()):
        return None
    load, site_of = np.zeros(len(open_sites)), np.full(len(demand), NO_SITE)
    for customer in np.argsort(-demand, kind="stable")[: np.count_nonzero(demand)]:
        has_room = open_sites & ~exceeds(load + demand[customer], supply.capacity)
        cost = np.where(has_room, supply.lane_cost[:, customer], np.inf)
        if np.isinf(cost.min()):
            return None
        site_of[customer] = cost.argmin()
        load[site_of[customer]] += demand[customer]
    return Network(open_sites, site_of)
