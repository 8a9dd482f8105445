"""The entry study's default method: the scenarios side by side, then the robust design, then the break-even prices."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from flpcore.case.case import Case
from flpcore.problems import ImpossibleError
from flpcore.solver.run import Run
from flpcore.studies.entry.break_even import break_even, confirm, try_reversals
from flpcore.studies.entry.closest import closest_plan
from flpcore.studies.entry.criteria import Proof
from flpcore.studies.entry.impossible import direct_problems, searched_problems
from flpcore.studies.entry.pool import Pool
from flpcore.studies.entry.results import entry_plan, unprofitable_error
from flpcore.studies.entry.revalue import kept_design
from flpcore.studies.entry.scenarios import ROBUST
from flpcore.studies.entry.search import is_large
from flpcore.studies.entry.stages import Searches
from flpcore.studies.entry.starts import designs_of, is_allowed, mended, plain_designs
from flpcore.studies.shared.given_sites import given_sites

# Of the time, what the scenarios have to themselves.
_SCENARIOS_SHARE = 0.45
_QUICK_SECONDS = 10.0


def solve(case: Case, run: Run) -> None:
    try:
        study = Solve(case, run)
        study.find_design()
    except ImpossibleError as error:
        given = given_sites(run)
        run.plan = closest_plan(case, given, error.problems) if given else None
        if run.plan is None:
            raise
    else:
        study.price_targets()


class Solve:
    def __init__(self, case: Case, run: Run) -> None:
        self._case, self._run, self._pool = case, run, Pool(case)
        if problems := direct_problems(case, self._pool):
            raise ImpossibleError(problems)
        self._kept = kept_design(case, self._pool, run.start) if run.start and run.keep_sites else None
        self._searches = Searches(self._pool, run.seconds_left, run.gap, self._publish)
        self._pricing = case.setting("comparisons") != "off" and not self._kept
        # The targets that have a break-even price, and whether solving again has confirmed it.
        self._priced: dict[int, bool] = {}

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
        if alone:
            return
        run.say("Finding the design that does best over all scenarios")
        if is_large(self._pool.network):
            self._estimate_prices()
        searches.solve_robust()
        if any(merit == -math.inf for merit, _ in searches.proof().merits) and not self._pool.robust():
            problems = searched_problems(self._case, self._pool, self._pool.every, run.seconds_left)
            raise ImpossibleError(problems)
        self._publish()

    def price_targets(self) -> None:
        if not self._pricing or not self._pool.network.targets:
            return
        self._run.say("Working out what each target is worth")
        self._estimate_prices()
        quick = self._case.setting("comparisons") == "quick"
        spare = max(0.0, self._searches.seconds_left - _QUICK_SECONDS) if quick else 0.0
        for target in self._priced:
            if self._searches.finished and self._searches.seconds_left > spare:
                self._priced[target] = confirm(self._pool, target, partial(self._solve_repriced, spare))
                self._publish()

    def _estimate_prices(self) -> None:
        if self._pricing and (robust := self._pool.robust()):
            try_reversals(self._pool, robust)
            self._priced = dict.fromkeys(range(len(self._pool.network.targets)), False)
            self._publish()

    def _solve_repriced(self, spare: float, pool: Pool) -> bool:
        searches = Searches(pool, self._searches.seconds_left - spare, self._run.gap)
        searches.solve_scenarios(1.0)
        if not (pool.optima() > 0).all():
            pool.criterion = replace(pool.criterion, name="expected_profit")
        searches.solve_robust()
        return searches.finished

    def _start(self) -> None:
        """Publish a first plan before any search."""
        pool, network, start = self._pool, self._pool.network, self._run.start
        for name, earlier in (designs_of(start, network) if start else {}).items():
            if is_allowed(network, design := mended(network, earlier)):
                for at, scenario in enumerate(pool.scenarios):
                    if name == ROBUST:
                        pool.profit(design, at, shortage=pool.shortage)
                    if name in (ROBUST, scenario.name):
                        pool.profit(design, at)
        self._publish_as_known()
        for design in plain_designs(network, pool.scenarios):
            if self._run.plan is None and is_allowed(network, design):
                pool.cross(design)
                self._publish_as_known()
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

    def _publish(self) -> None:
        if self._kept:
            self._pool.cross(self._kept)
        self._pool.cross_the_best()
        self._publish_as_known()

    def _publish_as_known(self) -> None:
        pool = self._pool
        prices = [
            {
                "target": pool.network.targets[target],
                "price": break_even(pool, target),
                "confirmed": confirmed,
            }
            for target, confirmed in self._priced.items()
        ]
        robust = self._kept or pool.robust()
        if robust and (plan := entry_plan(self._case, pool, robust, self._proof(), prices)):
            self._run.publish(plan)

    def _proof(self) -> Proof:
        proof, pool = self._searches.proof(), self._pool
        profits, optima = pool.robust_profits(self._kept) if self._kept else None, pool.optima()
        if profits is None or (pool.criterion.is_regret and not (optima > 0).all()):
            return proof
        return replace(proof, merits=((pool.criterion.merit(profits, optima), optima),))
