"""What each site could earn if every order had a price: one continuous knapsack for each size and period.

For any prices, Σ price − Σ earnings of the sizes chosen is at most the cost of delivering. Every bound of the
fast method rests on that.
"""

from dataclasses import dataclass, replace

import numpy as np

from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.studies.cost.network import Network


@dataclass(frozen=True)
class Packing:
    """`earnings[site, size, period]`, and for each size from 1 on: the places, orders and shares packed."""

    earnings: Floats
    packed: list[tuple[Ints, Ints, Floats]]

    def served(self, size: Ints, orders: int) -> Floats:
        """[order]: how often the schedule `size[site, period]` serves it."""
        chosen, served = size.ravel(), np.zeros(orders)
        for one, (place, order, share) in enumerate(self.packed, start=1):
            served += np.bincount(order, share * (chosen[place] == one), orders)
        return served


@dataclass(frozen=True)
class Knapsacks:
    """The first five arrays are by usable route. A place is a site in a period, flattened.

    `capacity` is [size, place], and `surcharge`, the cost of a unit of load beyond that at the cheapest size,
    is [size, place, product]. With `same_ranking`, all sizes prefer the same routes.
    """

    place: Ints
    order: Ints
    product: Ints
    load: Floats
    cost: Floats
    capacity: Floats
    surcharge: Floats
    same_ranking: bool
    sites: int

    def only(self, running: Flags) -> "Knapsacks":
        """For the places in `running[site, period]`; the others earn nothing."""
        kept = np.flatnonzero(running.ravel()[self.place])
        by_route = ("place", "order", "product", "load", "cost")
        return replace(self, **{name: getattr(self, name)[kept] for name in by_route})

    def pack(self, prices: Floats) -> Packing:
        gain = prices[self.order] - self.cost
        routes = np.flatnonzero(gain > 0)
        load = self.load[routes]
        rate, place, order, product = (
            gain[routes] / load,
            self.place[routes],
            self.order[routes],
            self.product[routes],
        )
        earnings, packed = np.zeros(self.capacity.shape), []
        for size in range(1, len(earnings)):
            if size == 1 or not self.same_ranking:
                ranking = _ranking(
                    place, rate if self.same_ranking else rate - self.surcharge[size][place, product]
                )
                rate, load = rate[ranking], load[ranking]
                place, order, product = place[ranking], order[ranking], product[ranking]
                ahead = _load_ahead(place, load, len(earnings[0]))
            net = rate - (
                self.surcharge[size, :, 0][place]
                if self.same_ranking
                else self.surcharge[size][place, product]
            )
            taken = np.clip(self.capacity[size][place] - ahead, 0.0, load) * (net > 0)
            earnings[size] = np.bincount(place, taken * net, len(earnings[0]))
            packed.append((place, order, taken / load))
        return Packing(earnings.reshape(len(earnings), self.sites, -1).transpose(1, 0, 2), packed)


def knapsacks_of(network: Network) -> Knapsacks:
    usable, (sites, sizes, periods) = network.usable, network.capacity.shape
    order = network.routes.order[usable]
    surcharge = network.size_surcharge.transpose(1, 0, 2, 3).reshape(sizes, sites * periods, -1)
    return Knapsacks(
        place=(network.routes.site * periods + network.routes.period)[usable],
        order=order,
        product=network.orders.product[order],
        load=network.orders.load[order],
        cost=network.delivery_cost(network.least_handling_cost)[usable],
        capacity=network.capacity.transpose(1, 0, 2).reshape(sizes, -1),
        surcharge=surcharge,
        same_ranking=bool((surcharge == surcharge[..., :1]).all()),
        sites=sites,
    )


def _ranking(place: Ints, rate: Floats) -> Ints:
    """By place, and within it by falling rate. Two sorts, the second by radix, beat `lexsort` several times over."""
    by_rate = np.argsort(-rate)
    narrow = place[by_rate].astype(np.min_scalar_type(place.max(initial=0)))
    return by_rate[np.argsort(narrow, kind="stable")]


def _load_ahead(place: Ints, load: Floats, places: int) -> Floats:
    """The load of the routes that rank before each one at its place."""
    ahead = np.cumsum(load) - load
    return ahead - ahead[np.searchsorted(place, np.arange(places))[place]]
