"""One site's best life, when each demand has a given gain: a longest path over (period, open, capacity).

Between two resizings, profit is piecewise linear in capacity. So some best path uses only the capacities
at which a period's next demand is just filled, 0, the starting capacity and the most, and the path is exact.
"""

from dataclasses import dataclass

import numpy as np

from flpcore.case.arrays import Flags, Floats
from flpcore.studies.competition.books import Book
from flpcore.studies.competition.market import Market


@dataclass(frozen=True)
class Path:
    open: Flags
    capacity: Floats
    value: float


def best_path(
    market: Market, site: int, book: Book, gain: Floats, toll: Floats, most_levels: int | None = None
) -> Path:
    """`toll[period]` is a further cost of being open. With `most_levels` the path is good, but not proven best."""
    at, load = book.ranked(gain)
    filled, earned = (np.pad(step.cumsum(axis=1), ((0, 0), (1, 0))) for step in (load, gain[at] * (load > 0)))
    levels = _levels(market, site, filled, most_levels)
    income = np.array([np.interp(levels, *curve) for curve in zip(filled, earned, strict=True)])
    income -= (market.costs.fixed[site] + toll)[:, None]
    if np.isfinite(levels[-1]):
        income -= np.outer(market.costs.upkeep[site], levels)
    walk = _Walk(market, site, levels, income)
    is_open, level = walk.back()
    return Path(is_open, levels[level], float(max(walk.opened[-1].max(), walk.closed[-1].max())))


def _levels(market: Market, site: int, filled: Floats, most: int | None) -> Floats:
    start = market.sites.capacity[site]
    if not market.resizable[site]:
        return np.array([start])
    levels = np.unique(np.minimum(filled, market.sites.max_capacity[site]))
    if most and len(levels) > most:
        levels = levels[np.linspace(0, len(levels) - 1, most).round().astype(int)]
    return np.union1d(levels, [start])


class _Walk:
    """`opened[t, level]` and `closed[t, level]` are the most profit up to the end of period t in that state."""

    def __init__(self, market: Market, site: int, levels: Floats, income: Floats) -> None:
        costs, sites = market.costs, market.sites
        self._opening, self._closing = costs.opening[site], costs.closing[site]
        self._growing, self._shrinking = costs.expansion[site], costs.contraction[site]
        sizes = levels if len(levels) > 1 else np.zeros(1)
        self._built = np.outer(costs.expansion_unit[site], sizes)
        self._scrapped = np.outer(costs.contraction_unit[site], sizes)
        self._forced = sites.forced_open[site]
        self.opened, self.closed, self._resized = np.full((3, *income.shape), -np.inf)
        first = self.opened if sites.open_at_start[site] else self.closed
        first[0, np.searchsorted(levels, sites.capacity[site])] = 0.0
        self.opened[0] += income[0]
        if sites.forced_closed[site]:
            income = np.full_like(income, -np.inf)
        for period in range(len(income) - 1):
            self._step(period, income[period + 1])

    def _step(self, period: int, next_income: Floats) -> None:
        opened, closed = self.opened[period], self.closed[period]
        built, scrapped = self._built[period], self._scrapped[period]
        grown = np.maximum.accumulate(opened + built) - (built + self._growing[period])
        shrunk = np.maximum.accumulate((opened - scrapped)[::-1])[::-1] + (scrapped - self._shrinking[period])
        resized = np.maximum(opened, np.maximum(grown, shrunk), out=self._resized[period])
        np.add(np.maximum(resized, closed - self._opening[period]), next_income, out=self.opened[period + 1])
        if not self._forced:
            np.maximum(closed, resized - self._closing[period], out=self.closed[period + 1])

    def back(self) -> tuple[Flags, list[int]]:
        """The best path's status and level in each period. Of equal paths it takes one that changes nothing."""
        running = bool(self.opened[-1].max() > self.closed[-1].max())
        level = int((self.opened if running else self.closed)[-1].argmax())
        states = [(running, level)]
        for period in range(len(self.opened) - 2, -1, -1):
            resized, closed = self._resized[period, level], self.closed[period, level]
            if running:
                running = bool(resized >= closed - self._opening[period])
            else:
                running = bool(resized - self._closing[period] > closed)
            if running and resized > self.opened[period, level] + 1e-12 * abs(resized):
                level = self._level_before(period, level)
            states.append((running, level))
        statuses, levels = zip(*reversed(states), strict=True)
        return np.array(statuses), list(levels)

    def _level_before(self, period: int, level: int) -> int:
        built, scrapped = self._built[period], self._scrapped[period]
        cost = np.concatenate(
            [
                self._growing[period] + built[level] - built[:level],
                [0.0],
                self._shrinking[period] + scrapped[level + 1 :] - scrapped[level],
            ]
        )
        return int((self.opened[period] - cost).argmax())
