"""The search for one best design: of one scenario alone, or the robust one. Searches run side by side."""

import math
import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from functools import cached_property

import numpy as np
from scipy import sparse

from flpcore.case.arrays import Floats
from flpcore.studies.entry.evaluate import Design
from flpcore.studies.entry.formulation import Formulation
from flpcore.studies.entry.markets import MarketFormulation
from flpcore.studies.entry.matrices import ABSENT
from flpcore.studies.entry.network import Network
from flpcore.studies.entry.operating import slack_for
from flpcore.studies.entry.pool import Pool
from flpcore.studies.entry.tree import Decisions, Tree

# Up to this many deliveries (lane × period) a scenario, the search holds them all.
MOST_DELIVERIES = 3_000
# A small search that has not proven the very optimum by then settles for the gap asked for.
_NODES_TO_PERFECTION = 100
_FINEST_GAP = 2e-7
# How much cuts may leave the objective overstated where the design is still fractional.
_ROUGH_CUTS = 2e-4
_SECONDS_BETWEEN_REPORTS = 3.0
_TOP_PRIORITY, _WIDE_GAP = 20.0, 0.01


def is_large(network: Network) -> bool:
    return int(np.count_nonzero(network.lane_allowed[:, : len(network.customers)])) > MOST_DELIVERIES


class Search:
    """Maximises the weighted profits of some scenarios, and leaves the designs that it finds in the pool."""

    def __init__(
        self,
        pool: Pool,
        weights: dict[int, float],
        gap: float,
        *,
        robust: bool = False,
        within: Network | None = None,
    ) -> None:
        """`within` narrows the choice, and the bound then holds only there."""
        self._pool, self._gap, self._network = pool, gap, within or pool.network
        self._scenarios, self._weights = list(weights), np.array(list(weights.values()))
        self._shortage, self._worst = robust and pool.shortage, robust and pool.criterion.is_worst
        self._large = is_large(self._network)
        # The solver's tolerances suit money, not shares of it.
        self._scale = 1 / float(self._weights.mean() if self._worst else self._weights.sum())
        self._regret = robust and pool.criterion.is_regret
        self._best = -math.inf
        self._tree: Tree | None = None
        self.seconds = 0.0
        self.catch_up()

    @property
    def bound(self) -> float:
        if self._tree is None:
            return math.inf
        return self._tree.bound / self._scale

    @property
    def finished(self) -> bool:
        return self._tree is not None and self._tree.finished

    @property
    def priority(self) -> float:
        """Its share of the time: a scenario has more, the further it is from proven."""
        if len(self._scenarios) > 1:
            return _TOP_PRIORITY / 2
        return float(np.clip(_TOP_PRIORITY * self.gap / _WIDE_GAP, 1.0, _TOP_PRIORITY))

    @property
    def gap(self) -> float:
        if not math.isfinite(self._best) or not self._best:
            return math.inf
        return (self.bound * self._scale - self._best) / abs(self._best)

    def catch_up(self) -> None:
        """Take in what other searches have found."""
        known = self._pool.robust() if len(self._scenarios) > 1 else self._pool.best_alone(self._scenarios[0])
        if known:
            self._consider(known)

    def advance(self, deadline: float) -> None:
        started = time.monotonic()
        if self._tree is None:
            program = self._form.program(self._weights * self._scale, worst=self._worst)
            self._tree = Tree(program, _decisions(self._form), self)
        self._tree.advance(deadline)
        self.seconds += time.monotonic() - started

    def enough(self) -> float:
        return self._best + self._allowed(self._best) if math.isfinite(self._best) else -math.inf

    def cuts(self, solution: Floats, objective: float, *, whole: bool) -> sparse.csr_array | None:
        if not isinstance(self._form, MarketFormulation):
            return None
        names = [self._pool.scenarios[scenario].name for scenario in self._scenarios]
        worth = dict(zip(names, self._weights * self._scale, strict=True))
        tolerance = self._allowed(objective) / 2 if whole else _ROUGH_CUTS * abs(objective)
        return self._form.cuts(solution, worth, tolerance, whole=whole)

    def offer(self, solution: Floats) -> None:
        design = self._form.design_of(solution)
        # Rounding keeps every rule of a design but the one that counts sites.
        if self._network.max_sites is None or (design.size > 0).sum(axis=0).max() <= self._network.max_sites:
            self._consider(design)

    @cached_property
    def _form(self) -> Formulation:
        scenarios = [self._pool.scenarios[scenario] for scenario in self._scenarios]
        kind = MarketFormulation if self._large else Formulation
        return kind(self._network, scenarios, *slack_for(self._shortage))

    def _allowed(self, objective: float) -> float:
        perfecting = not self._large and (self._tree is None or self._tree.nodes < _NODES_TO_PERFECTION)
        gap = _FINEST_GAP if perfecting else max(self._gap, _FINEST_GAP)
        return gap * (self._scale if self._regret else abs(objective))

    def _consider(self, design: Design) -> None:
        profits = []
        for scenario in self._scenarios:
            profits.append(self._pool.profit(design, scenario, shortage=self._shortage))
            if profits[-1] == -math.inf:
                return
        weighted = self._weights * profits * self._scale
        self._best = max(self._best, float(weighted.min() if self._worst else weighted.sum()))


def side_by_side(
    searches: Sequence[Search], seconds: float, hard_seconds: float, report: Callable[[], None] = lambda: None
) -> None:
    """Advance the searches, a core each and in turn, until all have finished or `seconds` have passed.

    A node that has begun may go on until `hard_seconds`. `report` is called meanwhile, from this thread.
    """
    until, deadline = time.monotonic() + seconds, time.monotonic() + hard_seconds
    idle, lock, failed = list(searches), threading.Lock(), threading.Event()

    def work() -> None:
        search = None
        while time.monotonic() < until and not failed.is_set():
            with lock:
                idle.extend([search] if search else [])
                waiting = [each for each in idle if not each.finished]
                if not waiting:
                    return
                search = min(waiting, key=lambda each: each.seconds / each.priority)
                idle.remove(search)
            search.advance(deadline)

    cores = min(len(searches), os.cpu_count() or 1) or 1
    with ThreadPoolExecutor(cores) as threads:
        workers = [threads.submit(work) for _ in range(cores)]
        try:
            while True:
                done, running = wait(workers, _SECONDS_BETWEEN_REPORTS, FIRST_EXCEPTION)
                for worker in done:
                    worker.result()
                if not running:
                    return
                report()
                for search in searches:
                    search.catch_up()
        finally:
            failed.set()


def _decisions(form: Formulation) -> Decisions:
    """A group for each size of a site and each target. The last period, which settles 'ever', has its own."""
    network = form.network
    below = np.arange(form.at_least.shape[1])
    up, down = network.change_cost[:, below, below + 1], network.change_cost[:, below + 1, below]
    standing = np.abs(np.diff(network.fixed_cost, axis=1)).sum(axis=2)
    stake = np.append(np.maximum(np.abs(up), np.abs(down)).mean(axis=2) + standing, network.purchase_cost)
    stake = stake + 0.01 * stake.mean() + 1e-6
    columns = np.vstack([form.at_least.reshape(-1, network.periods), form.owned])
    group = 2 * np.arange(len(stake))[:, None] + (np.arange(network.periods) == network.periods - 1)
    return Decisions(
        columns[columns != ABSENT], group[columns != ABSENT], np.outer(stake, [0.1, 0.5]).ravel()
    )
