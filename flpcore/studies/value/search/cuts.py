"""Limits on the earnings that hold for every schedule.

Put any price on each customer's demand in each year. A plan then earns at most what the customers would fetch
at those prices, each from its best first year on, plus what each open site can earn above them: a continuous
knapsack. Good prices come from the duals of the transport problem.
"""

from dataclasses import dataclass

import numpy as np

from flpcore.case.arrays import Floats, Ints
from flpcore.studies.value.search.slots import Slots

_MOST_STORED_NUMBERS = 20_000_000
_MOST_CUTS = 12_000


@dataclass(frozen=True)
class Cut:
    """`weights @ earnings <= constant + Σ_site worth[site, year of opening or never]`."""

    weights: Floats
    constant: float
    worth: Floats

    def limit(self, openings: Floats) -> float:
        return self.constant + float((self.worth * openings).sum())


@dataclass(frozen=True)
class Knapsacks:
    """`worth[site, slot]`, reached by taking `share` of each of these customers. More room earns `rents`."""

    worth: Floats
    rents: Floats
    site: Ints
    slot: Ints
    customer: Ints
    share: Floats


def knapsacks(slots: Slots, slot_weights: Floats, prices: Floats) -> Knapsacks:
    """`prices[customer, year]` are for a unit, and weighted already."""
    network = slots.network
    customers = len(network.demand)
    found = []
    for counted in np.flatnonzero(slot_weights > 0).tolist():
        year = slots.year[counted]
        above = slots.gain[year] - prices[:, year] / slot_weights[counted]
        least, spare = np.full((network.sites, 1), 1e-300), customers - slots.filling[year]
        if spare > customers / 2:
            least = np.maximum(least, np.partition(above, spare, axis=1)[:, [spare]])
        site, customer = np.divmod(np.flatnonzero(above >= least), customers)
        found.append(
            (counted * network.sites + site, customer, slot_weights[counted] * above[site, customer])
        )
    sack, customer, profit = (np.concatenate(part) for part in zip(*found, strict=True))
    order = np.argsort(sack - 0.5 * profit / profit.max(initial=1e-300))
    sack, customer, profit = sack[order], customer[order], profit[order]
    slot, site = np.divmod(sack, network.sites)
    size, capacity = network.demand[customer, slots.year[slot]], network.most_shipped[:, slots.year].T.ravel()
    wanted = np.bincount(sack, size, len(capacity))
    room = (capacity + np.cumsum(wanted) - wanted)[sack] - (np.cumsum(size) - size)
    # The dual form holds for any threshold, so rounding in the order above cannot make a cut invalid.
    threshold, last = np.zeros(len(capacity)), (room >= 0) & (room < size)
    threshold[sack[last]] = np.maximum(profit[last], 0.0)
    worth = threshold * capacity + np.bincount(
        sack, size * np.maximum(profit - threshold[sack], 0.0), len(capacity)
    )
    taken = room > 0
    share = np.minimum(room[taken] / size[taken], 1.0)
    by_site, rents = (figure.reshape(-1, network.sites).T for figure in (worth, threshold))
    return Knapsacks(by_site, rents, site[taken], slot[taken], customer[taken], share)


def cut_at(slots: Slots, weights: Floats, prices: Floats, sacks: Knapsacks | None = None) -> Cut:
    sacks = sacks or knapsacks(slots, slots.weigh(weights), prices)
    from_year_on = np.cumsum((prices * slots.network.demand)[:, ::-1], axis=1)
    return Cut(weights, float(from_year_on.max(axis=1, initial=0.0).sum()), sacks.worth @ slots.active.T)


def single_cuts(slots: Slots, weights: Floats, prices: Floats, openings: Floats) -> list[Cut]:
    """A cut for each of the earnings alone, from prices that suit `weights` and `openings`."""
    years, opened = slots.network.years, openings[:, :-1].sum(axis=0) + 1e-9
    life = float(opened @ slots.life / opened.sum())
    unit_prices = np.maximum(prices, 0.0) / np.append(weights[:-2], weights[-2] + weights[-1] * life)
    cuts = []
    for index, alone in enumerate(np.eye(years + 1)):
        in_year = np.arange(years) == min(index, years - 1)
        cuts.append(cut_at(slots, alone, unit_prices * in_year * (life if index == years else 1.0)))
    return cuts


class CutPool:
    """Cuts as arrays. When it is full the oldest gives way. `family` is the one of the earnings limited, or -1."""

    def __init__(self, slots: Slots) -> None:
        self._slots, self.added = slots, 0
        size = int(np.clip(_MOST_STORED_NUMBERS // slots.possible.size, 4 * len(slots.highest), _MOST_CUTS))
        self._weights, self._constant = np.zeros((size, len(slots.highest))), np.zeros(size)
        self._worth, self._family = np.zeros((size, *slots.possible.shape)), np.zeros(size, dtype=int)

    def add(self, *cuts: Cut) -> None:
        for cut in cuts:
            place, counted = self.added % len(self._constant), np.flatnonzero(cut.weights)
            self._weights[place], self._constant[place], self._worth[place] = (
                cut.weights,
                cut.constant,
                cut.worth,
            )
            self._family[place] = counted[0] if len(counted) == 1 else -1
            self.added += 1

    def __getitem__(self, place: int) -> Cut:
        return Cut(self._weights[place], float(self._constant[place]), self._worth[place])

    @property
    def weights(self) -> Floats:
        return self._weights[: self.added]

    @property
    def worth(self) -> Floats:
        return self._worth[: self.added]

    @property
    def family(self) -> Ints:
        return self._family[: self.added]

    def limits(self, openings: Floats) -> Floats:
        """[cut]: each right-hand side."""
        return self._constant[: self.added] + self.worth.reshape(-1, openings.size) @ openings.ravel()

    def highest(self, limits: Floats, cuts: Ints | slice = slice(None)) -> Floats:
        """[..., earning]: the most of each alone that `limits[..., cut]` allow."""
        family = self.family[cuts]
        each = [
            limits[..., family == index].min(axis=-1, initial=most)
            for index, most in enumerate(self._slots.highest)
        ]
        return np.stack(each, axis=-1)

    def earnings(self, limits: Floats, cuts: Ints | slice = slice(None)) -> Floats:
        """An estimate: `highest`, with what the joint cuts then forbid taken off the last of the earnings."""
        earnings, joint = self.highest(limits, cuts), self.family[cuts] < 0
        earnings[..., -1] -= (earnings @ self.weights[cuts][joint].T - limits[..., joint]).max(
            axis=-1, initial=0.0
        )
        return earnings
