"""Schedules built without a solver, so that there is a plan from the first seconds on."""

from collections.abc import Iterator

import numpy as np

from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.studies.cost.accounts import Accounts, totals
from flpcore.studies.cost.network import Network, at_size
from flpcore.studies.shared.diagnosis import exceeds


def first_schedules(network: Network) -> Iterator[Ints]:
    """Ever roomier schedules, to try until one serves the demand. They keep the size rules, but maybe no other."""
    sites = len(network.capacity)
    most = min(limit for limit in (sites, network.max_sites, network.peak_sites) if limit is not None)
    held = ~network.rules.possible[:, 0].any(axis=1)
    ranked, paying = _by_saving(network, held, most)
    demand = totals(network.orders.period, network.orders.load, len(network.discount))
    enough = 1 + int(exceeds(demand, np.cumsum(network.largest_capacity[ranked], axis=0)).any(axis=1).sum())
    count = network.peak_sites or max(paying, enough)
    by_capacity = np.lexsort((-network.largest_capacity.sum(axis=1), ~held))
    choices = (ranked[:count], ranked[: count + 1 + count // 4], ranked, by_capacity[:most])
    for chosen in dict.fromkeys(frozenset(choice.tolist()) for choice in choices):
        yield _widest(network, np.isin(np.arange(sites), list(chosen)))


def trimmed(accounts: Accounts) -> Ints:
    """Each site's cheapest sizes for what it ships now: a shortest path through the decision periods."""
    network, rules = accounts.network, accounts.network.rules
    handling = (network.handling_cost * accounts.handled[:, None]).sum(axis=3)
    running = network.standing_cost + network.discount * handling
    running[exceeds(accounts.load[:, None], network.capacity)] = np.inf
    if network.peak_sites is not None:
        running[:, 0][accounts.size > 0] = np.inf
    by_step = np.add.reduceat(running, rules.decisions, axis=2)
    moves = np.where(rules.allowed, network.move_cost(), np.inf)
    cost, origins = np.zeros(by_step.shape[:2]), []
    for step in range(len(rules.decisions)):
        through = cost[:, :, None] + moves[:, step]
        origins.append(through.argmin(axis=1))
        cost = through.min(axis=1) + by_step[:, :, step]
    path = [cost.argmin(axis=1)]
    for origin in reversed(origins[1:]):
        path.append(origin[np.arange(len(origin)), path[-1]])
    return np.column_stack(path[::-1])[:, rules.step_of]


def _widest(network: Network, chosen: Flags) -> Ints:
    """The chosen sites at their largest capacity, and the others closed as soon as they may be."""
    rules = network.rules
    room = np.where(rules.possible, network.capacity, -1.0)
    room[:, 0] = -0.5
    widest = np.minimum.reduceat(room, rules.decisions, axis=2).argmax(axis=1)[:, rules.step_of]
    return np.where(~chosen[:, None] & rules.possible[:, 0], 0, widest)


def _by_saving(network: Network, held: Flags, most: int) -> tuple[Ints, int]:
    """Up to `most` sites, each the best addition if capacity were no matter; and how many of them pay."""
    cost, current = _order_costs(network)
    extra = _site_cost(network, np.ones_like(held)) - _site_cost(network, np.zeros_like(held))
    ranked = np.flatnonzero(held).tolist()
    current = np.minimum(current, cost[held].min(axis=0, initial=np.inf))
    free, paying = ~held & network.rules.possible[:, 1:].any(axis=(1, 2)), len(ranked)
    while len(ranked) < most and free.any():
        gain = np.where(free, np.maximum(current - cost, 0).sum(axis=1) - extra, -np.inf)
        best = int(gain.argmax())
        ranked.append(best)
        paying = len(ranked) if gain[best] > 0 else paying
        free[best], current = False, np.minimum(current, cost[best])
    return np.array(ranked, dtype=np.int64), paying


def _order_costs(network: Network) -> tuple[Floats, Floats]:
    """[site, order] by the cheapest route, and [order] from no site, which without shortage outweighs all else."""
    routes, usable = network.routes, network.usable
    delivery = network.delivery_cost(network.least_handling_cost)[usable]
    cost = np.full((len(network.capacity), len(network.orders.load)), np.inf)
    np.minimum.at(cost, (routes.site[usable], routes.order[usable]), delivery)
    if network.shortage_cost is not None:
        return cost, network.unserved_cost()
    everything = np.abs(_site_cost(network, np.ones(len(cost), dtype=bool))).sum() + delivery.sum()
    return cost, np.full(cost.shape[1], 1 + everything)


def _site_cost(network: Network, chosen: Flags) -> Floats:
    """[site]: the cost of `_widest`, deliveries aside."""
    size = _widest(network, chosen)
    site, period = np.indices(size.shape, sparse=True)
    changes = network.costs_of_change(site, period, network.rules.before(size), size)
    return sum(changes.values(), at_size(network.standing_cost, size)).sum(axis=1)
