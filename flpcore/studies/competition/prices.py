"""A bound without a solver, by Lagrangian relaxation.

Put a price on each rule that ties sites together: a demand buys once, nobody sells past a more attractive open
site, and `max_sites`. Each site can then follow its own best path, and the prices plus the paths' values bound
the profit of any plan. Prices rise where a rule is broken and fall where it is slack, by the volume algorithm.
"""

import numpy as np
from numpy.typing import ArrayLike

from flpcore.case.arrays import Floats
from flpcore.studies.competition.draft import Draft
from flpcore.studies.competition.site_path import Path, best_path

# Periods × capacity levels of one site's exact path, which has several arrays of that size.
_MOST_STATES = 4_000_000
_FIRST_PRICE_SHARE, _FIRST_STEP, _LEAST_STEP, _FRESH_STEP = 0.7, 0.3, 0.005, 0.2
_NEWEST_WEIGHT, _LONGER, _SHORTER = 0.2, 1.2, 0.8


def can_price(draft: Draft) -> bool:
    sizes = [book.offer.size * len(book.offer) for book in draft.books]
    return bool((np.array(sizes)[draft.market.resizable] <= _MOST_STATES).all())


class Prices:
    """One vector holds the prices of the demands, then of the offers' precedence, then of each period's sites."""

    def __init__(self, draft: Draft) -> None:
        market = self._market = draft.market
        self._books, offers, demands = draft.books, market.offers, len(draft.holder)
        self._sections = [demands, demands + len(offers.site) * market.most_attractive]
        self._first = np.searchsorted(offers.demand, offers.demand)
        self._last = np.searchsorted(offers.demand, offers.demand, "right") - 1
        worth = np.zeros(demands)
        np.maximum.at(worth, offers.demand, offers.units * offers.margin)
        # A rule that cannot be broken needs no price.
        contested = np.bincount(offers.demand[offers.margin > 0], minlength=demands) > 1
        ahead = worth[offers.demand] * (np.arange(len(offers.site)) < self._last)
        crowded = np.full(market.shape[1], (worth.mean() or 1.0) * (market.max_sites is not None))
        self._scale = np.concatenate([worth * contested, ahead if market.most_attractive else [], crowded])
        self._limit = np.ones(len(self._scale))
        self._limit[self._sections[1] :] = market.max_sites or 0
        self._prices = np.zeros(len(self._scale))
        self._prices[:demands] = _FIRST_PRICE_SHARE * draft.earned() * contested
        self._step = _FIRST_STEP
        self.bound, self._used, self.paths = self._relaxed(self._prices)

    def improve(self, reached: float) -> None:
        """One step toward the prices with the least bound. `reached` is the profit of a known plan."""
        excess = np.where((self._prices > 0) | (self._used > self._limit), self._used - self._limit, 0.0)
        direction = excess * self._scale
        slope = float((direction * excess).sum())
        length = self._step * (self.bound - reached) / slope if slope > 1e-9 * self._scale.max() else 0.0
        prices = np.maximum(self._prices + length * direction, 0.0)
        bound, used, self.paths = self._relaxed(prices)
        self._used += _NEWEST_WEIGHT * (used - self._used)
        if bound < self.bound:
            self.bound, self._prices, self._step = bound, prices, min(2.0, _LONGER * self._step)
        else:
            self._step = _SHORTER * self._step if self._step > _LEAST_STEP else _FRESH_STEP

    def _relaxed(self, prices: Floats) -> tuple[float, Floats, list[Path]]:
        """The bound, the left side of each rule, and the sites' paths."""
        market, offers = self._market, self._market.offers
        of_demand, of_precedence, of_period = np.split(prices, self._sections)
        # One more entry each, for the books' empty slots.
        charge, share = np.append(of_demand[offers.demand], 0.0), np.zeros(len(offers.site) + 1)
        toll = np.broadcast_to(of_period, market.shape)
        if market.most_attractive:
            before = of_precedence.cumsum() - of_precedence
            charge[:-1] += before - before[self._first]
            toll = toll + market.by_site(of_precedence)
        paths = []
        for site, book in enumerate(self._books):
            gain = book.worth - charge[book.offer]
            path = best_path(market, site, book, gain, toll[site])
            sold = book.fill(gain, np.where(path.open, path.capacity, 0.0))
            share[book.offer] = sold / np.where(sold > 0, book.units, 1.0)
            paths.append(path)
        is_open, so_far = np.array([path.open for path in paths]), share[:-1].cumsum()
        passed = is_open[offers.site, offers.period] + so_far[self._last] - so_far
        used: list[ArrayLike] = [
            np.bincount(offers.demand, share[:-1], len(of_demand)),
            passed if market.most_attractive else [],
            is_open.sum(axis=0),
        ]
        return float(prices @ self._limit + sum(path.value for path in paths)), np.concatenate(used), paths
