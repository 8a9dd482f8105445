"""Customer prices that balance supply and demand while sites open as they please: Lagrangian relaxation.

It needs no solver, so it is what gives a large case its first schedule and its first good cuts.
"""

import time

import numpy as np

from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.studies.value.search.cuts import CutPool, cut_at, knapsacks, single_cuts
from flpcore.studies.value.search.slots import Slots

FIRST_STEPS, LATER_STEPS = np.geomspace(0.1, 0.002, 120), np.geomspace(0.03, 0.002, 30)
_DIVE_ROUNDS = 7
_CUTS_A_RUN = 12
_MEMORY = 0.7


class Pricing:
    def __init__(self, slots: Slots, pool: CutPool) -> None:
        self._slots, self._pool = slots, pool
        best_gain = slots.gain.max(axis=1, initial=0.0).T
        self._typical_gain = float(best_gain[best_gain > 0].mean()) if best_gain.any() else 1.0
        self._unit_prices = 0.3 * best_gain
        self.rents = np.zeros((slots.network.sites, len(slots.year)))
        self.has_run = False

    def run(
        self, weights: Floats, opening_worth: Floats, possible: Flags, steps: Floats, seconds: float
    ) -> Floats:
        """Adds cuts, and returns the average of the late openings[site, year of opening or never].

        `opening_worth` is what each opening adds besides its earnings. `steps` are shares of a typical gain.
        """
        deadline, slots, demand = time.monotonic() + seconds, self._slots, self._slots.network.demand
        slot_weights = slots.weigh(weights)
        year_weights = np.append(weights[:-2], slot_weights[len(weights) - 2 :].mean())
        prices, surplus = self._unit_prices * year_weights, np.zeros(demand.shape)
        average, count, index = np.zeros(possible.shape), 0, 0.0
        while index < len(steps):
            started = time.monotonic()
            sacks = knapsacks(slots, slot_weights, prices)
            self.rents += (sacks.rents - self.rents) * 0.3
            cut = cut_at(slots, weights, prices, sacks)
            schedule = best_schedule(
                np.where(possible, cut.worth + opening_worth, -np.inf), slots.network.max_sites
            )
            count += 1
            average += (slots.openings(schedule) - average) * max(1 / count, min(0.3, 8 / len(steps)))
            # When time is short, the steps shrink faster.
            took = time.monotonic() - started
            stride = max(1.0, (len(steps) - index) * took / max(deadline - time.monotonic(), 1e-9))
            if index + stride >= len(steps) or (
                2 * index > len(steps) and not count % (len(steps) // _CUTS_A_RUN + 1)
            ):
                self._pool.add(cut, *single_cuts(slots, weights, prices, average))
            taken = sacks.share * slots.active[schedule[sacks.site], sacks.slot]
            place = sacks.customer * demand.shape[1] + slots.year[sacks.slot]
            supplied = np.bincount(place, taken, demand.size).reshape(demand.shape)
            surplus = _MEMORY * surplus + (1 - _MEMORY) * (np.minimum(supplied, 4.0) - 1)
            prices += steps[int(index)] * self._typical_gain * year_weights * surplus
            prices = _without_subsidy(prices, demand, year_weights)
            index += stride
        self._unit_prices, self.has_run = prices / year_weights, True
        return average

    def dive(self, weights: Floats, opening_worth: Floats, seconds: float) -> Ints:
        """A schedule, by settling the clearest openings first and letting the prices adapt."""
        possible, max_sites = self._slots.possible.copy(), self._slots.network.max_sites
        for _ in range(_DIVE_ROUNDS):
            openings = self.run(weights, opening_worth, possible, LATER_STEPS, seconds / _DIVE_ROUNDS)
            schedule = rounded(openings, possible, max_sites)
            sureness = openings[np.arange(len(schedule)), schedule]
            unsettled = np.flatnonzero((possible.sum(axis=1) > 1) & (schedule < self._slots.network.years))
            settled = unsettled[np.argsort(-sureness[unsettled])[: len(unsettled) // 2 + 1]]
            possible[settled] = self._slots.openings(schedule[settled]) > 0
        return schedule


def rounded(openings: Floats, possible: Flags, max_sites: int) -> Ints:
    """As many sites as are open on average, the most often open first, each from its median year."""
    opened = openings[:, :-1].sum(axis=1)
    median = (openings[:, :-1].cumsum(axis=1) >= opened[:, None] / 2).argmax(axis=1)
    worth = np.zeros(openings.shape)
    worth[np.arange(len(opened)), median] = opened
    worth[:, -1] = np.append(np.sort(opened)[::-1], 0.0)[round(opened.sum())].clip(max=0.99)
    return best_schedule(np.where(possible, worth, -np.inf), max_sites)


def best_schedule(worth: Floats, max_sites: int) -> Ints:
    """The best of `worth[site, year of opening or never]` for each site, with at most `max_sites` opened."""
    never = worth.shape[1] - 1
    advantage = worth[:, :never].max(axis=1) - worth[:, never]
    chosen = np.argsort(-advantage, kind="stable")[:max_sites]
    chosen = chosen[advantage[chosen] > 0]
    schedule = np.full(len(worth), never)
    schedule[chosen] = worth[chosen, :never].argmax(axis=1)
    return schedule


def _without_subsidy(prices: Floats, demand: Floats, year_weights: Floats) -> Floats:
    """The nearest prices at which no customer's first years together fetch less than nothing.

    Only such prices can be best. The correction is a weighted isotonic regression, by its min-max formula.
    """
    fetched, mass = np.cumsum(prices * demand, axis=1), np.cumsum(demand * year_weights, axis=1)
    fetched, mass = (np.pad(total, ((0, 0), (1, 0))) for total in (fetched, mass))
    lift = np.full(prices.shape, np.inf)
    for first in range(prices.shape[1]):
        span = np.maximum(mass[:, first + 1 :] - mass[:, [first]], 1e-300)
        needed = (fetched[:, [first]] - fetched[:, first + 1 :]) / span
        lift[:, first:] = np.minimum(lift[:, first:], np.maximum.accumulate(needed[:, ::-1], axis=1)[:, ::-1])
    return np.where(demand > 0, prices + year_weights * np.maximum(lift, 0.0), 0.0)
