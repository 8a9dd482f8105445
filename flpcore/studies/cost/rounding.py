"""Split deliveries made whole: orders shift and swap between sites, under a rising penalty on each overload."""

import time

import numpy as np

from flpcore.case.arrays import Floats, Ints
from flpcore.studies.cost.accounts import Accounts
from flpcore.studies.cost.network import at_size, totals

# Penalties on a unit of overload, against the average cost of a unit.
_FIRST_PENALTY, _HOPELESS, _PROHIBITIVE = 0.02, 1e4, 1e9
_RISE, _MOST_SWEEPS = 1.2, 150
# Each new attempt starts from the last one's plan, with the penalties cut to this share.
_RELIEF, _ATTEMPTS = 0.3, 3


def rounded(split: Accounts, live: Ints, deadline: float) -> Accounts | None:
    """Each order on one of the `live` routes, within capacity. None if no such packing was found."""
    packer, best = _Packer(split, live), None
    for _ in range(_ATTEMPTS):
        if not packer.remove_overloads(deadline):
            break
        packer.improve(packer.prohibitive, deadline)
        found = Accounts(split.network, split.size, packer.shares(len(split.share)))
        if found.keeps_the_rules() and (best is None or found.cost < best.cost):
            best = found
        packer.penalty *= _RELIEF
        packer.improve(packer.penalty, deadline)
    return best


class _Packer:
    """An option is a live route, or going unserved. A place is a site in a period; the last holds the unserved."""

    def __init__(self, split: Accounts, live: Ints) -> None:
        network, self._sites = split.network, len(split.size)
        routes, self._load, self._live = network.routes, network.orders.load, live
        optional = np.arange(0 if network.shortage_cost is None else len(self._load))
        self._order = np.append(routes.order[live], optional)
        self._place = np.append(
            (routes.period * self._sites + routes.site)[live], np.full(len(optional), split.size.size)
        )
        delivery = network.delivery_cost(at_size(network.handling_cost, split.size))
        # One more option, at infinite cost, stands for every route that does not exist.
        self._cost = np.concatenate([delivery[live], network.unserved_cost()[optional], [np.inf]])
        self._room = np.append(split.capacity.T.ravel() * (1 + 1e-9), np.inf)
        self._first_place = network.orders.period * self._sites
        offset = self._place[: len(live)] - self._first_place[routes.order[live]]
        width = self._sites * (1 + int(offset.max(initial=0)) // self._sites)
        self._options = np.full((len(self._load), width + 1), -1)
        self._options[routes.order[live], offset] = np.arange(len(live))
        self._options[optional, -1] = len(live) + optional
        share = np.concatenate([split.share[live], 1 - split.served_share[optional], [-1.0]])
        self._chosen = self._options[np.arange(len(self._load)), share[self._options].argmax(axis=1)]
        self._room -= totals(self._place[self._chosen], self._load, len(self._room))
        rate = self._cost[self._chosen].sum() / self._load.sum() or 1.0
        self.penalty, self.prohibitive = np.outer(
            (_FIRST_PENALTY, _PROHIBITIVE), np.full(len(self._room), rate)
        )
        self._hopeless = _HOPELESS * rate
        self._noise = 1e-9 * rate * self._load.mean()

    def shares(self, routes: int) -> Floats:
        share = np.zeros(routes)
        share[self._live[self._chosen[self._chosen < len(self._live)]]] = 1.0
        return share

    def remove_overloads(self, deadline: float) -> bool:
        for _ in range(_MOST_SWEEPS):
            for place in np.flatnonzero(self._room < 0).tolist():
                while (
                    self._room[place] < 0
                    and self.penalty[place] < self._hopeless
                    and time.monotonic() < deadline
                ):
                    if not self._move_from(place, self.penalty):
                        self.penalty[place] *= _RISE
            if (self._room >= 0).all() or time.monotonic() > deadline:
                break
        return bool((self._room >= 0).all())

    def improve(self, penalty: Floats, deadline: float) -> None:
        for place in np.unique(self._place[self._chosen]).tolist():
            while time.monotonic() < deadline and self._move_from(place, penalty):
                pass

    def _move_from(self, place: int, penalty: Floats) -> bool:
        """Make the best shift of an order from the place, or swap within its period, if one pays."""
        at, cost, load = self._place[self._chosen], self._cost, self._load
        if not len(mine := np.flatnonzero(at == place)):
            return False

        def fine(where: Ints | int, added: Floats) -> Floats:
            room = self._room[where]
            return penalty[where] * (np.maximum(added - room, 0.0) - np.maximum(-room, 0.0))

        options, own, moved = self._options[mine], cost[self._chosen[mine], None], load[mine, None]
        shift = cost[options] - own + fine(place, -moved) + fine(self._place[options], moved)
        shift[self._place[options] == place] = np.inf
        one, other = np.unravel_index(shift.argmin(), shift.shape)
        theirs = np.flatnonzero((at // self._sites == place // self._sites) & (at != place))
        if len(theirs):
            going = self._options[mine[:, None], at[theirs] - self._first_place[mine, None]]
            coming, added = self._options[theirs, place - self._first_place[theirs]], load[theirs] - moved
            swap = cost[going] - own + (cost[coming] - cost[self._chosen[theirs]])
            swap += fine(place, added) + fine(at[theirs], -added)
            first, second = np.unravel_index(swap.argmin(), swap.shape)
            if swap[first, second] < min(shift[one, other], -self._noise):
                self._take(int(going[first, second]))
                self._take(int(coming[second]))
                return True
        if pays := bool(shift[one, other] < -self._noise):
            self._take(int(options[one, other]))
        return pays

    def _take(self, option: int) -> None:
        order = self._order[option]
        self._room[self._place[self._chosen[order]]] += self._load[order]
        self._room[self._place[option]] -= self._load[order]
        self._chosen[order] = option
