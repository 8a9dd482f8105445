"""A quick network first, then today's, then the search for the cheapest."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from flpcore import words
from flpcore.case import arrays
from flpcore.case.case import Case
from flpcore.plan import Plan, with_bound
from flpcore.problems import ImpossibleError, Problem
from flpcore.solver.highs import Outcome
from flpcore.solver.models import solve_model
from flpcore.solver.run import Run
from flpcore.studies.replenishment.data import YEAR, Network, Supply, as_today, supply_of
from flpcore.studies.replenishment.evaluate import evaluate
from flpcore.studies.replenishment.impossible import direct_reasons, least_shortfall
from flpcore.studies.replenishment.model import cheapest_network_model, chosen_network, start_from
from flpcore.studies.replenishment.networks import (
    each_to_least,
    overload,
    quick_network,
    tidied,
    total_cost,
    unserved,
)

_TODAY_SHARE, _SHORTFALL_SHARE = 0.15, 0.8
_SECONDS_BETWEEN_BOUNDS = 1.0
# Well inside the audit's tolerance, so that rounding the solver's choices overloads no site.
_FEASIBILITY = 1e-8


class _Best:
    """The cheapest network and the highest bound so far, published as they improve."""

    def __init__(self, case: Case, supply: Supply, run: Run) -> None:
        self._case, self._supply, self._run = case, supply, run
        self.network: Network | None = None
        self._today: Network | None = None
        self._warnings: tuple[Problem, ...] = ()
        self._plan: Plan | None = None
        self._bound: float | None = None
        self._published = 0.0

    def offer(self, network: Network | None) -> None:
        if network and (
            not self.network or total_cost(self._supply, network) < total_cost(self._supply, self.network)
        ):
            self.network = network
            self._evaluate()

    def compare_with(self, today: Network | None, *warnings: Problem) -> None:
        self._today, self._warnings = today, warnings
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
            plan = evaluate(self._case, self._supply, self.network, self._today)
            self._plan = replace(plan, period_labels=YEAR, problems=self._warnings)
            self.publish()


def solve(case: Case, run: Run) -> None:
    supply = supply_of(case)
    if reasons := direct_reasons(case, supply):
        raise ImpossibleError(reasons)
    best = _Best(case, supply, run)
    best.offer(quick_network(supply))
    if supply.existing.any():
        run.say("Pricing today's network")
        _compare_with_today(case, best, _TODAY_SHARE * run.seconds_left)
    run.say("Choosing centres")
    outcome = _search(supply, best.network, lambda: run.seconds_left, run.gap, best.offer, best.prove)
    if outcome.status == "infeasible":
        run.say("Finding where supply falls short")
        raise ImpossibleError(least_shortfall(case, supply, _SHORTFALL_SHARE * run.seconds_left))
    best.prove(outcome.bound)
    best.publish()


def _search(
    supply: Supply,
    start: Network | None,
    seconds: Callable[[], float],
    gap: float,
    on_network: Callable[[Network], None],
    on_bound: Callable[[float], None] | None = None,
) -> Outcome:
    model = cheapest_network_model(supply)
    if start:
        start_from(model, start)

    def tell() -> None:
        on_network(tidied(supply, chosen_network(model, supply)))

    outcome = solve_model(
        model,
        seconds(),
        gap,
        warm_start=bool(start),
        on_solution=tell,
        on_bound=on_bound,
        mip_feasibility_tolerance=_FEASIBILITY,
    )
    if outcome.found:
        tell()
    return outcome


def _compare_with_today(case: Case, best: _Best, seconds: float) -> None:
    """Today's network is a fact: it may break `max_distance`, and capacities too if it cannot keep them."""
    supply = as_today(supply_of(case.with_settings(max_distance=None)))
    cheapest = each_to_least(supply, supply.existing, supply.lane_cost)
    stranded = np.array(arrays.names(case, "customers"))[unserved(supply, cheapest) > 0]
    if len(stranded):
        message = f"No existing site has a lane to {words.listing(stranded)}, so today's cost is not known."
        best.compare_with(
            None, Problem(message, "Add those lanes to see savings.", "lanes", severity="warning")
        )
    elif not overload(supply, cheapest):
        best.compare_with(cheapest)
    else:
        found = [cheapest]
        outcome = _search(supply, quick_network(supply), lambda: seconds, 0.0, found.append)
        message = "Today's network is the cheapest found in the time given, so the savings are an estimate."
        doubt = Problem(message, "Allow more time.", severity="warning")
        best.compare_with(found[-1], *([doubt] if outcome.status in ("feasible", "unsolved") else []))
