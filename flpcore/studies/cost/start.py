"""Schedules built without a solver, so that there is a plan from the first seconds on."""

from collections.abc import Iterator

import numpy as np

from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.studies.cost.accounts import Accounts
from flpcore.studies.cost.network import Network, at_size, axes_of, totals
from flpcore.studies.cost.paths import Paths
from flpcore.studies.shared.diagnosis import exceeds

_MOST_SWAPS = 30


def first_schedules(network: Network) -> Iterator[Ints]:
    """Ever roomier schedules, to try until one serves the demand. They keep the size rules, but maybe no other."""
    sites, most = len(network.capacity), network.most_sites
    held = network.held
    costs = _Costs(network)
    ranked, paying = costs.by_saving(held, most)
    together = np.cumsum(network.step_capacity.max(axis=2)[ranked], axis=0)
    enough = 1 + int(exceeds(network.capacity_needed, together).any(axis=1).sum())
    count = network.peak_sites or max(paying, enough)
    by_capacity = np.lexsort((-network.largest_capacity.sum(axis=1), ~held))
    swapped = costs.interchanged(ranked[:count], held)
    choices = (swapped, ranked[:count], ranked[: count + 1 + count // 4], ranked, by_capacity[:most])
    for chosen in dict.fromkeys(frozenset(choice.tolist()) for choice in choices):
        yield widest(network, np.isin(np.arange(sites), list(chosen)))


def trimmed(accounts: Accounts) -> Ints:
    """Each site's cheapest sizes for what it ships now: a shortest path through the decision periods."""
    network, rules = accounts.network, accounts.network.rules
    handling = (network.handling_cost * accounts.handled[:, None]).sum(axis=3)
    running = network.standing_cost + network.discount * handling
    running[exceeds(accounts.load[:, None], network.capacity)] = np.inf
    if network.peak_sites is not None:
        running[:, 0][accounts.size > 0] = np.inf
    moves = np.where(rules.allowed, network.move_cost(), np.inf)
    return Paths(moves, network.by_step(running)).cheapest()[:, rules.step_of]


def padded(network: Network, size: Ints) -> Ints:
    """The schedule with idle sites opened as cheaply as can be, until its last busiest period has `peak_sites`."""
    rules, running = network.rules, np.count_nonzero(size, axis=0)
    step = int(rules.step_of[np.flatnonzero(running == running.max())[-1]])
    paths = Paths(
        np.where(rules.allowed, network.move_cost(), np.inf), network.by_step(network.standing_cost)
    )
    through = paths.through[:, step]
    extra = np.where(size.any(axis=1), np.inf, through[:, 1:].min(axis=1) - through[:, 0])
    added = np.argsort(extra)[: max(0, (network.peak_sites or 0) - running.max())]
    result = size.copy()
    result[added] = paths.via(step, 1 + through[:, 1:].argmin(axis=1))[added][:, rules.step_of]
    return result


def widest(network: Network, chosen: Flags) -> Ints:
    """The chosen sites at their largest capacity, and the others closed as soon as they may be."""
    rules = network.rules
    room = np.where(rules.possible, network.capacity, -1.0)
    room[:, 0] = -0.5
    roomiest = np.minimum.reduceat(room, rules.decisions, axis=2).argmax(axis=1)[:, rules.step_of]
    return np.where(~chosen[:, None] & rules.possible[:, 0], 0, roomiest)


class _Costs:
    """The network as if capacity were no matter and each customer kept to one site throughout."""

    def __init__(self, network: Network) -> None:
        routes, orders, usable, sites = network.routes, network.orders, network.usable, len(network.capacity)
        everywhere = np.ones(sites, dtype=bool)
        self._running = _site_cost(network, everywhere) - _site_cost(network, ~everywhere)
        self._may_open = network.rules.possible[:, 1:].any(axis=(1, 2))
        delivery, unserved = (
            network.delivery_cost(network.least_handling_cost)[usable],
            network.unserved_cost(),
        )
        if network.shortage_cost is None:
            unserved = np.full(len(unserved), 1 + np.abs(self._running).sum() + delivery.sum())
        by_order = np.tile(unserved, (sites, 1))
        np.minimum.at(by_order.ravel(), routes.site[usable] * len(unserved) + routes.order[usable], delivery)
        customers = int(orders.customer.max(initial=0)) + 1
        self._serving = np.array([totals(orders.customer, row, customers) for row in by_order])
        self._unserved = totals(orders.customer, unserved, customers)

    def by_saving(self, held: Flags, most: int) -> tuple[Ints, int]:
        """Up to `most` sites, each the best addition to those before it; and how many of them pay."""
        ranked = np.flatnonzero(held).tolist()
        current = np.vstack([self._unserved, self._serving[held]]).min(axis=0)
        free, paying = ~held & self._may_open, len(ranked)
        while len(ranked) < most and free.any():
            gain = np.where(free, self._gains(current), -np.inf)
            best = int(gain.argmax())
            ranked.append(best)
            paying = len(ranked) if gain[best] > 0 else paying
            free[best], current = False, np.minimum(current, self._serving[best])
        return np.array(ranked, dtype=np.int64), paying

    def interchanged(self, chosen: Ints, held: Flags) -> Ints:
        """The sites after the best swap of one for another has been made for as long as one pays."""
        chosen = chosen.copy()
        for _ in range(_MOST_SWAPS if len(chosen) else 0):
            own = np.vstack([self._serving[chosen], self._unserved])
            first, second = np.partition(own, 1, axis=0)[:2]
            serves = own[:-1].argmin(axis=0) == np.arange(len(chosen))[:, None]
            loss = (np.clip(self._serving, first, second) - first) @ serves.T - self._running[chosen]
            gain = self._gains(first)[:, None] - loss
            gain[~self._may_open] = gain[chosen] = gain[:, held[chosen]] = -np.inf
            newcomer, place = np.unravel_index(gain.argmax(), gain.shape)
            if gain[newcomer, place] <= 1e-9 * first.sum():
                break
            chosen[place] = newcomer
        return chosen

    def _gains(self, current: Floats) -> Floats:
        """[site]: what adding it saves, when the customers now cost `current`."""
        return np.maximum(current - self._serving, 0).sum(axis=1) - self._running


def _site_cost(network: Network, chosen: Flags) -> Floats:
    """[site]: the cost of `widest`, deliveries aside."""
    size = widest(network, chosen)
    site, period = axes_of(size)
    changes = network.costs_of_change(site, period, network.rules.before(size), size)
    return sum(changes.values(), at_size(network.standing_cost, size)).sum(axis=1)
