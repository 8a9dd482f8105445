"""Benders decomposition: the master proposes schedules, and the prices of their deliveries correct it."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from flpcore.case.arrays import Floats, Ints
from flpcore.studies.cost.allocation import allocate
from flpcore.studies.cost.master import Master
from flpcore.studies.cost.search import Search, finishing

_TRIALS_A_ROUND = 3
# Once the master has a schedule worth trying, it goes on for at most this share of the time spent so far.
_PATIENCE, _LEAST_SECONDS = 0.5, 0.5
# What an order that a schedule cannot serve is charged, against the dearest that the root priced.
_PENALTY = 10.0


class Cutting:
    """`bound` is the best that the master has proven. Under single sourcing it is for split deliveries."""

    def __init__(self, search: Search, master: Callable[[], Master]) -> None:
        """The master is made only when its turn comes."""
        self.bound, self.finished = -np.inf, False
        self._search, self._master = search, master
        self._seen: set[bytes] = set()
        self._spent = 0.0

    def run(self, deadline: float) -> None:
        search = self._search
        while not (self.finished or search.proven) and time.monotonic() < deadline:
            if search.best:
                self._learn(search.best.size, finishing(deadline))
            schedules, ended = self._propose(deadline)
            fresh = {size.tobytes(): size for size in schedules if size.tobytes() not in self._seen}
            self.finished = ended and not fresh
            for size in list(fresh.values())[:_TRIALS_A_ROUND]:
                if not search.proven:
                    self._learn(size, finishing(deadline))

    def _propose(self, deadline: float) -> tuple[list[Ints], bool]:
        search, started = self._search, time.monotonic()
        impatient = started + max(_LEAST_SECONDS, _PATIENCE * self._spent)

        def should_stop(bound: float, promised: float) -> bool:
            self.bound = max(self.bound, bound)
            search.raise_bound(bound)
            # A master that promises a cheaper plan can prove nothing until that plan has been tried.
            worth_trying = promised < search.enough(search.cost)
            ripe = time.monotonic() > impatient or promised - bound < search.cost - promised
            return search.proven or (worth_trying and ripe)

        found = self._master().solve(
            search.network, deadline - started, search.best.size if search.best else None, should_stop
        )
        self._spent += time.monotonic() - started
        return found

    def _learn(self, size: Ints, deadline: float) -> None:
        if size.tobytes() in self._seen:
            return
        search, master = self._search, self._master()
        self._seen.add(size.tobytes())
        if not master.hold_capacity(size):
            return
        found = search.try_schedule(size, deadline)
        if found.impossible:
            master.exclude(size)
        prices = found.prices if found.prices is not None else self._prices(size, deadline)
        if prices is not None:
            master.add_cuts(prices, joint=True)

    def _prices(self, size: Ints, deadline: float) -> Floats | None:
        """Of split deliveries, with a penalty on what the schedule cannot serve."""
        network = self._search.network
        if network.shortage_cost is None:
            dearest = (self._master().base_prices / network.orders.quantity).max(
                initial=0
            ) / network.discount.min()
            network = replace(network, shortage_cost=_PENALTY * dearest)
        return allocate(network, size, deadline - time.monotonic(), cutoff=-np.inf).prices
