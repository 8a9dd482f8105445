"""Each site's offers as a [period, slot] table, so that all its periods are filled at once."""

from dataclasses import dataclass

import numpy as np

from flpcore.case.arrays import Floats, Ints
from flpcore.studies.competition.market import Market


@dataclass(frozen=True)
class Book:
    """An empty slot has no units, and its `offer` and `demand` are one past the market's last."""

    offer: Ints
    demand: Ints
    units: Floats
    use: Floats
    margin: Floats

    @property
    def worth(self) -> Floats:
        """What each demand earns if sold in full."""
        return self.units * self.margin

    def ranked(self, gain: Floats) -> tuple[tuple[Ints, Ints], Floats]:
        """The slots by `gain` for each unit of capacity, best first, and their loads: 0 where there is no gain."""
        load = np.where(gain > 0, self.units * self.use, 0.0)
        order = np.argsort(-gain / np.where(load > 0, load, np.inf), axis=1, kind="stable")
        at = (np.arange(len(order))[:, None], order)
        return at, load[at]

    def fill(self, gain: Floats, room: Floats) -> Floats:
        """The units to sell in each slot, for the most `gain` within `room[period]`."""
        at, load = self.ranked(gain)
        left = room[:, None] - (load.cumsum(axis=1) - load)
        # Rounding must leave neither a crumb of a sale nor one unsold.
        crumb = 1e-11 * load
        part = np.where(left > crumb, left / self.use[at], 0.0)
        sold = np.zeros(load.shape)
        sold[at] = np.where(load > 0, np.where(left >= load - crumb, self.units[at], part), 0.0)
        return sold


def demand_count(market: Market) -> int:
    return int(market.offers.demand.max(initial=-1)) + 1


def books_of(market: Market) -> list[Book]:
    offers, (sites, periods) = market.offers, market.shape
    empty = {"demand": demand_count(market), "units": 0.0, "use": 1.0, "margin": 0.0}
    padded = {name: np.append(getattr(offers, name), value) for name, value in empty.items()}
    order = np.lexsort((offers.period, offers.site))
    order = order[market.relevant[order]]
    books = []
    for own in np.split(order, np.searchsorted(offers.site[order], np.arange(1, sites))):
        period = offers.period[own]
        slot = np.arange(len(own)) - np.searchsorted(period, period)
        table = np.full((periods, slot.max(initial=0) + 1), len(offers.site))
        table[period, slot] = own
        books.append(Book(table, **{name: cells[table] for name, cells in padded.items()}))
    return books
