"""A quick network first, then today's, then the search for the cheapest."""

import time
from dataclasses import replace

from flpcore.case.case import Case
from flpcore.plan import Plan, with_bound
from flpcore.problems import ImpossibleError
from flpcore.solver.run import Run
from flpcore.studies.replenishment.closest import closest_plan
from flpcore.studies.replenishment.data import Network, Supply, Today, supply_of
from flpcore.studies.replenishment.evaluate import evaluate
from flpcore.studies.replenishment.exact import search
from flpcore.studies.replenishment.impossible import least_shortfall, require_possible
from flpcore.studies.replenishment.networks import completed, fits, quick_network, tidied, total_cost
from flpcore.studies.replenishment.revalue import network_in, site_misfits
from flpcore.studies.replenishment.today import today_of
from flpcore.studies.shared.given_sites import given_sites

_TODAY_SHARE, _SHORTFALL_SHARE = 0.15, 0.8
_SECONDS_BETWEEN_BOUNDS = 1.0


class Best:
    """The cheapest network and the highest bound so far, published as they improve."""

    def __init__(self, case: Case, supply: Supply, run: Run) -> None:
        self._case, self._supply, self._run = case, supply, run
        self.network: Network | None = None
        self._today = Today()
        self._plan: Plan | None = None
        self._bound: float | None = None
        self._published = 0.0

    def offer(self, network: Network | None) -> None:
        if network and (
            not self.network or total_cost(self._supply, network) < total_cost(self._supply, self.network)
        ):
            self.network = network
            self._evaluate()

    def compare_with(self, today: Today) -> None:
        self._today = today
        self._evaluate()

    def prove(self, bound: float | None) -> None:
        if bound is not None and (self._bound is None or bound > self._bound):
            self._bound = bound
            if time.monotonic() - self._published > _SECONDS_BETWEEN_BOUNDS:
                self.publish()

    def publish(self) -> None:
        if self._plan:
            self._run.publish(with_bound(self._plan, self._bound, maximise=False))
            self._published = time.monotonic()

    def _evaluate(self) -> None:
        if self.network:
            self._plan = evaluate(self._case, self._supply, self.network, self._today)
            self.publish()

    def optimise(self) -> None:
        """Raises `ImpossibleError` if the solver proves that there is no network."""
        run = self._run
        run.say("Choosing centres")
        outcome = search(
            self._supply, self.network, lambda: run.seconds_left, run.gap, self.offer, self.prove
        )
        if outcome.status == "infeasible":
            run.say("Finding where supply falls short")
            # Given sites get a search of their own for that.
            seconds = 0.0 if given_sites(run) else _SHORTFALL_SHARE * run.seconds_left
            raise ImpossibleError(least_shortfall(self._case, self._supply, seconds))
        self.prove(outcome.bound)
        self.publish()


def solve(case: Case, run: Run) -> None:
    supply = supply_of(case)
    if run.start and run.keep_sites:
        supply = _with_sites_of(run.start, case, supply)
    try:
        _find_cheapest(case, supply, run)
    except ImpossibleError:
        run.plan = closest_plan(case, supply, run) if given_sites(run) else None
        if run.plan is None:
            raise


def _find_cheapest(case: Case, supply: Supply, run: Run) -> None:
    require_possible(case, supply)
    best = Best(case, supply, run)
    best.offer(quick_network(supply))
    if run.start:
        earlier = tidied(supply, completed(supply, network_in(case, run.start)))
        best.offer(earlier if fits(supply, earlier) else None)
    run.say("Pricing today's network")
    best.compare_with(today_of(case, _TODAY_SHARE * run.seconds_left))
    best.optimise()


def _with_sites_of(plan: Plan, case: Case, supply: Supply) -> Supply:
    if reasons := list(site_misfits(case, supply, plan)):
        raise ImpossibleError(reasons)
    is_open = network_in(case, plan).open
    return replace(supply, forced_open=is_open, forced_closed=~is_open)
