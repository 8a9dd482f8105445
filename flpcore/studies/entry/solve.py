"""The entry study's default method: the scenarios side by side, then the robust design, then the break-even prices."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from flpcore.case.arrays import Floats
from flpcore.case.case import Case
from flpcore.problems import ImpossibleError
from flpcore.solver.run import Run
from flpcore.studies.entry.break_even import break_even, confirm, try_reversals
from flpcore.studies.entry.criteria import Proof
from flpcore.studies.entry.impossible import direct_problems, searched_problems
from flpcore.studies.entry.network import OURS, Network
from flpcore.studies.entry.pool import Pool
from flpcore.studies.entry.results import entry_plan, unprofitable_error
from flpcore.studies.entry.revalue import kept_design
from flpcore.studies.entry.scenarios import profit_ceiling
from flpcore.studies.entry.search import Search, is_large, side_by_side
from flpcore.studies.entry.starts import designs_of, is_allowed, mended, plain_designs

# Of the time left: what the scenarios have to themselves, and what is kept for the last evaluation.
_SCENARIOS_SHARE, _CLOSING_SHARE = 0.45, 0.03


def solve(case: Case, run: Run) -> None:
    study = Solve(case, run)
    study.find_design()
    study.price_targets()


class Searches:
    """All the searches for one pool, and what they have proven."""

    def __init__(self, pool: Pool, run: Run, gap: float, report: Callable[[], None] = lambda: None) -> None:
        self._pool, self._run, self._report = pool, run, report
        self._reserve = _CLOSING_SHARE * run.seconds_left
        # A regret's gap is the robust search's plus the scenarios'.
        self._gap = 0.45 * gap if pool.criterion.is_regret else 0.95 * gap
        self.alone = [Search(pool, {scenario: 1.0}, self._gap) for scenario in pool.every]
        self._ceilings = np.array([profit_ceiling(pool.network, scenario) for scenario in pool.scenarios])
        self._robust: list[tuple[Search, Floats]] = []

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._run.seconds_left - self._reserve)

    @property
    def finished(self) -> bool:
        robust = len(self.alone) == 1 or any(search.finished for search, _ in self._robust[-1:])
        return robust and all(search.finished for search in self.alone)

    def proof(self) -> Proof:
        alone = np.minimum(self._ceilings, [search.bound for search in self.alone])
        merits = tuple((search.bound, optima) for search, optima in self._robust)
        return Proof(alone, self._ceilings if self._pool.shortage else None, merits)

    def solve_scenarios(self, share: float) -> None:
        self._advance(self.alone, share)

    def solve_robust(self) -> None:
        """Scenarios that are not yet proven go on beside it. If they improve, it starts again from them."""
        pool = self._pool
        while len(self.alone) > 1 and self.seconds_left:
            pool.cross_the_best()
            optima = pool.optima()
            if self._robust and not (
                pool.criterion.is_regret and (optima > self._robust[-1][1] * (1 + 1e-9)).any()
            ):
                return
            if pool.criterion.is_regret and not (optima > 0).all():
                return
            weights = dict(enumerate(pool.criterion.weights(optima).tolist()))
            searches = [Search(pool, weights, self._gap, robust=True)]
            self._robust.append((searches[0], optima))
            if is_large(pool.network):
                searches.append(Search(pool, weights, self._gap, robust=True, within=_favourites(pool)))
            self._advance([*searches[::-1], *self.alone], 1.0)

    def _advance(self, searches: list[Search], share: float) -> None:
        side_by_side(searches, share * self.seconds_left, self.seconds_left, self._report)


class Solve:
    def __init__(self, case: Case, run: Run) -> None:
        self._case, self._run, self._pool = case, run, Pool(case)
        if problems := direct_problems(case, self._pool):
            raise ImpossibleError(problems)
        self._kept = kept_design(case, self._pool, run.start) if run.start and run.keep_sites else None
        self._searches = Searches(self._pool, run, run.gap, self._publish)
        self._confirmed: set[int] = set()
        self._reversed = b""

    def find_design(self) -> None:
        run, searches = self._run, self._searches
        self._start()
        alone = self._kept is not None or len(self._pool.scenarios) == 1
        run.say("Finding the best design for each scenario")
        searches.solve_scenarios(1.0 if alone else _SCENARIOS_SHARE)
        if self._pool.criterion.is_regret and not (self._pool.optima() > 0).all():
            self._check_scenarios()
            searches.solve_scenarios(0.8)
        self._check_scenarios()
        self._publish()
        if not alone:
            run.say("Finding the design that does best over all scenarios")
            searches.solve_robust()
            if any(merit == -math.inf for merit, _ in searches.proof().merits) and not self._pool.robust():
                raise ImpossibleError(
                    searched_problems(self._case, self._pool, self._pool.every, run.seconds_left)
                )
            self._publish()

    def price_targets(self) -> None:
        if self._kept or not self._searches.finished:
            return
        for target in range(len(self._pool.network.targets)):
            self._run.say("Working out what each target is worth")
            if confirm(self._pool, target, self._solve_repriced):
                self._confirmed.add(target)
            self._publish()

    def _solve_repriced(self, pool: Pool) -> bool:
        searches = Searches(pool, self._run, self._run.gap)
        searches.solve_scenarios(1.0)
        if not (pool.optima() > 0).all():
            pool.criterion = replace(pool.criterion, name="expected_profit")
        searches.solve_robust()
        return searches.finished

    def _start(self) -> None:
        """Publish a first plan before any search."""
        pool, network = self._pool, self._pool.network
        earlier = designs_of(self._run.start, network).values() if self._run.start else []
        for design in reversed([mended(network, design) for design in earlier]):
            if is_allowed(network, design):
                pool.cross(design)
        self._publish(estimate=False)
        for design in plain_designs(network, pool.scenarios):
            if self._run.plan is None and is_allowed(network, design):
                pool.cross(design)
                self._publish(estimate=False)
        for search in self._searches.alone:
            search.catch_up()

    def _check_scenarios(self) -> None:
        """Raise if a scenario is proven to have no solution, or a regret to be undefined."""
        case, pool = self._case, self._pool
        bounds, optima = self._searches.proof().alone, pool.optima()
        unsolvable = np.flatnonzero(np.isneginf(bounds) & np.isneginf(optima)).tolist()
        if unsolvable and (pool.criterion.is_regret or not pool.shortage):
            seconds = self._run.seconds_left / len(unsolvable)
            raise ImpossibleError(
                p for at in unsolvable for p in searched_problems(case, pool, [at], seconds)
            )
        settled = np.array([search.finished for search in self._searches.alone])
        losing = np.flatnonzero(np.isfinite(optima) & (optima <= 0) & (settled | (bounds <= 0))).tolist()
        if losing and pool.criterion.is_regret:
            raise unprofitable_error(case, pool, losing, proven=True)

    def _publish(self, *, estimate: bool = True) -> None:
        pool = self._pool
        if self._kept:
            pool.cross(self._kept)
        pool.cross_the_best()
        robust = self._kept or pool.robust()
        if robust is None:
            return
        if estimate and not self._kept and robust.key != self._reversed:
            self._reversed = robust.key
            try_reversals(pool, robust)
            pool.cross_the_best()
            robust = pool.robust() or robust
        priced = self._reversed and not self._kept
        prices = [
            {"target": name, "price": break_even(pool, target), "confirmed": target in self._confirmed}
            for target, name in enumerate(pool.network.targets if priced else [])
        ]
        if plan := entry_plan(self._case, pool, robust, self._proof(), prices):
            self._run.publish(plan)

    def _proof(self) -> Proof:
        proof, pool = self._searches.proof(), self._pool
        profits, optima = self._kept and pool.robust_profits(self._kept), pool.optima()
        if profits is None or (pool.criterion.is_regret and not (optima > 0).all()):
            return proof
        return replace(proof, merits=((pool.criterion.merit(profits, optima), optima),))


def _favourites(pool: Pool) -> Network:
    """Without the candidates that no scenario's best design opens: a much smaller search for a good robust design."""
    network = pool.network
    best = [design for design in (*map(pool.best_alone, pool.every), pool.robust()) if design]
    used = np.any([network.rules.initial > 0, *(design.size.any(axis=1) for design in best)], axis=0)
    used |= (network.site_owner != OURS) | ~network.rules.possible[:, 0, 0]
    sizes = np.ones(network.capacity.shape, dtype=bool)
    sizes[~used, 1:] = False
    return network.only(sizes)
