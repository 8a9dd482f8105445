"""The Lagrangian relaxation of "serve every order": with prices on the orders, each site decides alone.

The number of sites is kept exactly at one step, the one with the most demand. Single sourcing, the CO2 cap
and the number of sites at other steps are left out, which can only lower the bound.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.studies.cost.knapsacks import knapsacks_of
from flpcore.studies.cost.network import Network, axes_of
from flpcore.studies.cost.paths import Paths
from flpcore.studies.shared.diagnosis import exceeds

# The volume algorithm's step factor: at first, at most, and where it is too small to matter.
_FIRST_STEP, _LONGEST_STEP, _SHORTEST_STEP = 0.1, 2.0, 1e-4
_FAILURES_BEFORE_SHORTENING = 5
# The most and least weight of a new direction against the running one.
_MOST_WEIGHT, _LEAST_WEIGHT = 0.2, 0.02
_REPAIRS, _SCREENING_ROUNDS = 40, 15


@dataclass(frozen=True)
class Region:
    """The schedules within `sizes[site, step, size]` that run `fewest` to `most` sites at the busiest step."""

    sizes: Flags
    fewest: int
    most: int


@dataclass(frozen=True)
class Estimate:
    """A bound on all plans of a region, from `prices[order]`.

    `path[site, step]` reaches it, at the net costs `states[site, step, size]`. `usage`, of the same shape,
    is how often each size was chosen on the way there.
    """

    region: Region
    bound: float
    prices: Floats
    states: Floats
    path: Ints
    usage: Floats


class Relaxation:
    def __init__(self, network: Network) -> None:
        self.network, rules = network, network.rules
        self.knapsacks = knapsacks_of(network)
        self._moves = np.where(rules.allowed, network.move_cost(), np.inf)
        self._standing = network.by_step(network.standing_cost)
        self._room = network.step_capacity
        self._needed = network.capacity_needed * (network.shortage_cost is None)
        # No order is priced above the cost of leaving it unserved.
        self.ceiling = np.inf if network.shortage_cost is None else network.unserved_cost()
        self.busiest = int(network.capacity_needed.argmax())

    def whole(self) -> Region:
        network = self.network
        return Region(
            np.asarray(network.rules.allowed.any(axis=2)), network.peak_sites or 0, network.most_sites
        )

    def cheapest_prices(self) -> Floats:
        """[order]: what each costs by its cheapest route."""
        prices = np.full(len(self.network.orders.load), np.inf)
        np.minimum.at(prices, self.knapsacks.order, self.knapsacks.cost)
        return np.minimum(prices, self.ceiling)

    def ascend(
        self,
        region: Region,
        prices: Floats,
        rounds: int,
        goal: Callable[[], tuple[float, float]],
        deadline: float,
    ) -> Estimate | None:
        """Better prices, by the volume algorithm; None if the region holds no plan.

        `goal` gives the cost of the best plan known and the bound that is enough.
        """
        if (tightened := self._with_enough_sites(region)) is None:
            return None
        region = tightened
        step_of, weight = self.network.rules.step_of, self.network.orders.load
        knapsacks = self.knapsacks.only(np.asarray(region.sizes[:, step_of, 1:].any(axis=2)))
        standing, sizes = np.where(region.sizes, self._standing, np.inf), np.arange(region.sizes.shape[2])

        def at(prices: Floats) -> tuple[Estimate, Floats]:
            packing = knapsacks.pack(prices)
            states = standing - self.network.by_step(packing.earnings)
            cost, path = self._choose(region, states)
            missing = 1 - packing.served(path[:, step_of], len(prices))
            return Estimate(
                region, prices.sum() + cost, prices, states, path, path[..., None] == sizes
            ), missing

        best, direction = at(np.minimum(prices, self.ceiling))
        if np.isinf(best.bound):
            return None
        usage, factor, failures = best.usage * 1.0, _FIRST_STEP, 0
        for _ in range(rounds):
            known, enough = goal()
            free = np.where((best.prices >= self.ceiling) & (direction > 0), 0.0, direction)
            length = weight @ free**2
            if (
                best.bound >= enough
                or length < 1e-12 * weight.sum()
                or factor < _SHORTEST_STEP
                or time.monotonic() > deadline
            ):
                break
            room = (
                max(known - best.bound, 0.002 * abs(known))
                if np.isfinite(known)
                else 0.2 * abs(best.bound) + 1
            )
            trial, missing = at(
                np.minimum(best.prices + factor * room / length * weight * free, self.ceiling)
            )
            if trial.bound > best.bound:
                best, failures = trial, 0
                factor = min(_LONGEST_STEP, factor * (1.3 if (weight * missing) @ free >= 0 else 1.0))
            elif (failures := failures + 1) == _FAILURES_BEFORE_SHORTENING:
                factor, failures = factor * 0.66, 0
            change = missing - direction
            shortest = -(weight * direction) @ change / (weight @ change**2 or 1.0)
            mix = min(max(float(shortest), _LEAST_WEIGHT), _MOST_WEIGHT)
            direction, usage = direction + mix * change, usage + mix * (trial.usage - usage)
        return Estimate(region, best.bound, best.prices, best.states, best.path, usage)

    def bounds_by_size(self, estimate: Estimate) -> Floats:
        """[site, step, size]: a bound on the region's plans in which the site has that size then."""
        region, states = estimate.region, estimate.states.copy()
        through = Paths(self._moves, states).through[:, self.busiest]
        extra, running = through[:, 1:].min(axis=1) - through[:, 0], estimate.path[:, self.busiest] > 0
        # A site that closes may hand its place to the next best, and one that opens may take the worst one's.
        next_in, last_in = extra[~running].min(initial=np.inf), extra[running].max(initial=-np.inf)
        states[running, self.busiest, 0] += next_in if running.sum() == region.fewest else min(next_in, 0.0)
        states[~running, self.busiest, 1:] -= last_in if running.sum() == region.most else max(last_in, 0.0)
        own = through[np.arange(len(through)), estimate.path[:, self.busiest]]
        return estimate.bound + Paths(self._moves, states).through - own[:, None, None]

    def schedules_near(self, estimate: Estimate) -> Iterator[Ints]:
        """[site, period]: the sizes chosen most often, and those chosen last, each with enough capacity."""
        scale = abs(estimate.bound) / estimate.path.size
        yield self._with_enough_capacity(estimate, estimate.states - 10 * scale * estimate.usage, scale)
        yield self._with_enough_capacity(estimate, estimate.states, scale / 100)

    def could_beat(self, size: Ints, prices: Floats, cost: float) -> bool:
        """False if a few rounds, far quicker than working out its deliveries, prove the schedule no cheaper."""
        only = size[:, self.network.rules.decisions, None] == np.arange(self._room.shape[2])
        estimate = self.ascend(
            replace(self.whole(), sizes=only),
            prices,
            _SCREENING_ROUNDS,
            lambda: (cost + 0.02 * abs(cost), cost),
            np.inf,
        )
        return estimate is not None and estimate.bound < cost

    def _with_enough_capacity(self, estimate: Estimate, states: Floats, nudge: float) -> Ints:
        """The cheapest schedule, with capacity made ever more attractive at the steps that have too little."""
        site, step = axes_of(estimate.path)
        bonus, room = np.zeros(len(self._needed)), self._room / (self._room.max() or 1.0)
        for _ in range(_REPAIRS):
            path = self._choose(estimate.region, states - bonus[:, None] * room)[1]
            short = exceeds(self._needed, self._room[site, step, path].sum(axis=0))
            if not short.any():
                break
            bonus[short] = 1.4 * bonus[short] + nudge
        return path[:, self.network.rules.step_of]

    def _with_enough_sites(self, region: Region) -> Region | None:
        room = np.where(region.sizes, self._room, 0.0).max(axis=2)
        if exceeds(self._needed, room.sum(axis=0)).any():
            return None
        held = ~region.sizes[:, :, 0]
        if (held.sum(axis=0) > self.network.most_sites).any():
            return None
        room = room[:, self.busiest]
        together = np.append(0.0, np.cumsum(room[np.lexsort((-room, ~held[:, self.busiest]))]))
        fewest = max(region.fewest, int(exceeds(self._needed[self.busiest], together).sum()))
        return Region(region.sizes, fewest, region.most) if fewest <= region.most else None

    def _choose(self, region: Region, states: Floats) -> tuple[float, Ints]:
        """The cheapest paths with an allowed number of sites, and their cost, which is infinite if there are none."""
        paths = Paths(self._moves, states)
        through = paths.through[:, self.busiest]
        size = 1 + through[:, 1:].argmin(axis=1)
        site = np.arange(len(size))
        with np.errstate(invalid="ignore"):
            extra = through[site, size] - through[:, 0]
        count = min(max(np.count_nonzero(extra < 0), region.fewest), region.most)
        size[np.argsort(extra)[count:]] = 0
        return float(through[site, size].sum()), paths.via(self.busiest, size)
