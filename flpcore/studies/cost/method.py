"""The fast method: a greedy plan, the relaxation, a tree and cuts in turn, and the model for what those leave open."""

import time
from dataclasses import replace
from functools import cached_property

import numpy as np

from flpcore.case.arrays import Floats, Ints
from flpcore.studies.cost import carbon
from flpcore.studies.cost.cutting import Cutting
from flpcore.studies.cost.master import Master
from flpcore.studies.cost.relaxation import Estimate, Relaxation
from flpcore.studies.cost.search import Search, share_of
from flpcore.studies.cost.tree import Tree
from flpcore.studies.shared.size_rules import within

# The root takes passes of this many rounds, until one closes too little of the gap.
_ROUNDS, _MOST_PASSES, _WORTHWHILE = 60, 4, 0.25
# Turns start at this length or at what the root took, and grow. The engine with the weaker bound gets a share of one.
_FIRST_TURN, _GROWTH, _TRAILING_SHARE = 0.5, 2.0, 0.25
# Up to this many routes, the model gets a turn when the decomposition has had its time and not finished.
_SMALL, _SECONDS, _SECONDS_A_ROUTE = 10_000, 3.0, 0.015
# Roughly what it takes to build the model and hand it over, and the size from which that takes gigabytes.
_ROUTES_A_SECOND, _TOO_LARGE = 20_000, 400_000
_CARBON_SHARE = 0.6


class Method:
    """Each call goes on from where the last stopped. `like` is the method of a network with the same orders."""

    def __init__(self, search: Search, start: Ints | None = None, like: "Method | None" = None) -> None:
        self.search, network = search, search.network
        self._start, self._like = start, like
        self._begun = False
        self._prices: Floats | None = None
        self._root: Estimate | None = None
        self._engines: list[Tree | Cutting] = []
        self._turn = _FIRST_TURN
        self._routes = int(network.usable.sum())
        # The number of sites may peak at another step than the one at which the relaxation counts them.
        self._root_is_bound = network.peak_sites is None or len(network.rules.decisions) == 1

    def begin(self, deadline: float) -> None:
        """A first plan: the start's sites, or a greedy choice."""
        if self._begun:
            return
        self._begun, search = True, self.search
        found = None if self._start is None else search.try_schedule(self._start, deadline)
        if not (found and found.accounts):
            found = search.construct(deadline)
        if found.accounts and found.prices is not None:
            load = search.network.orders.load
            site_cost = sum(cost.sum() for cost in found.accounts.site_costs.values())
            self._prices = found.prices + 0.5 * max(site_cost, 0.0) * load / (load.sum() or 1.0)
        if (search.network.rules.allowed.sum(axis=(2, 3)) == 1).all():
            search.raise_bound(search.settle(search.network.rules.possible.argmax(axis=1), deadline))

    def run(self, deadline: float) -> None:
        self.begin(share_of(deadline, 0.5))
        if self.search.network.co2_cap is not None:
            until = share_of(deadline, _CARBON_SHARE)
            carbon.search_by_price(self.search, until, lambda priced, end: Method(priced).run(end))
        elif self._routes <= _SMALL:
            fair = time.monotonic() + _SECONDS + _SECONDS_A_ROUTE * self._routes
            self.decompose(min(fair, share_of(deadline, 0.5)))
            self.solve_model(deadline if self._exhausted() else share_of(deadline, 0.5))
        if self.search.network.single_source and self._routes > _SMALL:
            self.decompose(share_of(deadline, 0.5))
            if self.search.best and not self.search.proven:
                self.search.settle(self.search.best.size, share_of(deadline, 0.5))
        self.decompose(deadline)
        self.solve_model(deadline)

    def decompose(self, deadline: float) -> None:
        """The tree is the stronger where distance decides, and cuts where whole modules do, so they take turns."""
        search = self.search
        if self._engines == [] and not search.proven and time.monotonic() < deadline:
            self._engines = self._new_engines(deadline)
        while not (search.proven or self._exhausted()) and time.monotonic() < deadline:
            for engine in self._engines:
                trails = -np.inf < engine.bound < max(other.bound for other in self._engines)
                turn = self._turn * (_TRAILING_SHARE if trails else 1.0)
                engine.run(min(time.monotonic() + turn, deadline))
            self._turn *= _GROWTH

    def solve_model(self, deadline: float, formulation: str = "auto") -> None:
        """Without the sizes that the relaxation has ruled out."""
        search, network, outside = self.search, self.search.network, np.inf
        left = deadline - time.monotonic()
        too_large = self._routes > min(_TOO_LARGE, left * _ROUTES_A_SECOND)
        if search.proven or left <= 0 or (search.best and too_large):
            return
        if search.best and self._root and self._root_is_bound:
            bounds = self._relaxation.bounds_by_size(self._root)
            kept = bounds <= search.cost + 1e-9 * (1 + abs(search.cost))
            network, outside = (
                replace(network, rules=within(network.rules, kept)),
                bounds[~kept].min(initial=np.inf),
            )
        # Most cases never get here, and Pyomo takes a second to load.
        from flpcore.studies.cost.exact import solve_exactly

        solve_exactly(search, network, formulation, deadline, outside)

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation(self.search.network)

    @cached_property
    def _master(self) -> Master:
        if lender := self._lender():
            return lender._master
        assert self._root
        return Master(self._relaxation, self._root)

    def _lender(self) -> "Method | None":
        """The method whose master serves here too, since only the number of sites differs."""
        like = self._like
        return (
            like if like and like._root and like.search.network.routes is self.search.network.routes else None
        )

    def _exhausted(self) -> bool:
        return all(engine.finished for engine in self._engines)

    def _new_engines(self, deadline: float) -> list[Tree | Cutting]:
        search, started = self.search, time.monotonic()
        cutting = Cutting(search, lambda: self._master)
        if self._lender() and not self._root_is_bound:
            return [cutting]
        if not (root := self._find_root(deadline)):
            return []
        self._turn = max(self._turn, time.monotonic() - started)
        if not self._root_is_bound:
            return [cutting]
        tree = Tree(search, self._relaxation, root)
        return [tree, cutting] if root.usage.shape[1:] == (1, 2) else [cutting, tree]

    def _find_root(self, deadline: float) -> Estimate | None:
        search, relaxation, passes = self.search, self._relaxation, _MOST_PASSES
        prices, reached, until = relaxation.cheapest_prices(), -np.inf, share_of(deadline, 0.5)
        if np.isinf(prices).any():
            search.raise_bound(np.inf)
            return None
        if self._like and self._like._root:
            prices, passes = self._like._root.prices, 1
        elif self._prices is not None:
            prices = self._prices
        for _ in range(passes):
            self._root = root = relaxation.ascend(relaxation.whole(), prices, _ROUNDS, search.goal, until)
            if self._root_is_bound:
                search.raise_bound(root.bound if root else np.inf)
            if not root or search.proven:
                break
            for size in relaxation.schedules_near(root):
                search.try_schedule(size, deadline)
            if root.bound - reached < _WORTHWHILE * (search.cost - reached) or time.monotonic() > until:
                break
            prices, reached = root.prices, root.bound
        return self._root
