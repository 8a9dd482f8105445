"""Branch and bound over the sites' sizes, with the relaxation as its bound."""

import heapq
import itertools
import time
from dataclasses import replace

import numpy as np

from flpcore.case.arrays import Flags, Floats
from flpcore.studies.cost.relaxation import Estimate, Region, Relaxation
from flpcore.studies.cost.search import Search, finishing

_ROUNDS = 40
# The number of sites is branched on when its average is this far from whole.
_UNDECIDED = 0.15


class Tree:
    """Regions wait in order of their bounds. `bound` is the least of them."""

    def __init__(self, search: Search, relaxation: Relaxation, root: Estimate) -> None:
        self._search, self._relaxation = search, relaxation
        self._waiting: list[tuple[float, int, Region, Floats]] = []
        self._tickets = itertools.count()
        # The least bound of all that has been set aside.
        self._settled = np.inf
        self.bound = -np.inf
        self._wait(root.bound, root.region, root.prices)

    @property
    def finished(self) -> bool:
        return not self._waiting

    def run(self, deadline: float) -> None:
        search = self._search
        while self._waiting and not search.proven and time.monotonic() < deadline:
            bound, _, region, prices = heapq.heappop(self._waiting)
            if bound >= self._goal()[1]:
                self._settled, self._waiting = min(self._settled, bound), []
            elif estimate := self._relaxation.ascend(
                region, prices, _ROUNDS, self._goal, finishing(deadline)
            ):
                self._explore(estimate, max(bound, estimate.bound), deadline)
            self.bound = min(self._settled, self._waiting[0][0] if self._waiting else np.inf)
            search.raise_bound(self.bound)

    def _goal(self) -> tuple[float, float]:
        """Nothing above what has been set aside can raise the bound."""
        return self._search.cost, min(self._search.enough(self._search.cost), self._settled)

    def _explore(self, estimate: Estimate, bound: float, deadline: float) -> None:
        if bound < self._goal()[1]:
            self._try(estimate, deadline)
        bounds = np.maximum(self._relaxation.bounds_by_size(estimate), bound)
        kept = bounds < self._goal()[1]
        self._settled = min(self._settled, bounds[~kept].min(initial=np.inf))
        choices = kept.sum(axis=2)
        if not choices.all():
            return
        if (choices == 1).all():
            self._close(replace(estimate.region, sizes=kept), bound, estimate.prices, deadline)
            return
        for region in self._halves(replace(estimate.region, sizes=kept), estimate.usage):
            least = np.where(region.sizes, bounds, np.inf).min(axis=2).max()
            self._wait(least, region, estimate.prices)

    def _close(self, leaf: Region, bound: float, prices: Floats, deadline: float) -> None:
        """One schedule. Whole deliveries are slow to prove, so they wait until nothing has a lower bound."""
        search, until = self._search, finishing(deadline)
        size = leaf.sizes.argmax(axis=2)[:, search.network.rules.step_of]
        floor = search.try_schedule(size, until).floor
        if is_next := floor <= bound:
            floor = search.settle(size, until)
        bound = max(bound, floor)
        if bound < self._goal()[1] and (not is_next or time.monotonic() >= until):
            self._wait(bound, leaf, prices)
        else:
            self._settled = min(self._settled, bound)

    def _try(self, estimate: Estimate, deadline: float) -> None:
        for size in self._relaxation.schedules_near(estimate):
            if not self._search.has_tried(size) and self._relaxation.could_beat(
                size, estimate.prices, self._search.cost
            ):
                self._search.try_schedule(size, finishing(deadline))

    def _halves(self, region: Region, usage: Floats) -> tuple[Region, Region]:
        """Split where the relaxation wavered most: on the number of sites, else on one site's size."""
        count = usage[:, self._relaxation.busiest, 1:].sum()
        if region.fewest <= int(count) < region.most and _UNDECIDED < count % 1 < 1 - _UNDECIDED:
            return replace(region, most=int(count)), replace(region, fewest=int(count) + 1)
        below = usage.cumsum(axis=2)
        doubt = np.where(_divides(region.sizes), below * (1 - below), -1.0)
        site, step, size = np.unravel_index(doubt.argmax(), doubt.shape)
        smaller, larger = region.sizes.copy(), region.sizes.copy()
        smaller[site, step, size + 1 :] = larger[site, step, : size + 1] = False
        return replace(region, sizes=smaller), replace(region, sizes=larger)

    def _wait(self, bound: float, region: Region, prices: Floats) -> None:
        heapq.heappush(self._waiting, (bound, next(self._tickets), region, prices))


def _divides(sizes: Flags) -> Flags:
    """[site, step, size]: the size is allowed, and so is a larger one."""
    return sizes & (sizes.cumsum(axis=2) < sizes.sum(axis=2, keepdims=True))
