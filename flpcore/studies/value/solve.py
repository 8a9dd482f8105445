"""The value study by its fast method: the sequential and the integrated search, side by side."""

import contextlib
import math
import time
from collections.abc import Iterator

import numpy as np

from flpcore.case.arrays import Floats, Ints
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.problems import ImpossibleError
from flpcore.solver.run import Run
from flpcore.studies.shared.diagnosis import forced_clashes
from flpcore.studies.value.evaluate import Decisions
from flpcore.studies.value.funding.financier import Financier
from flpcore.studies.value.impossible import cash_shortfall, schedule_clashes
from flpcore.studies.value.network import Network
from flpcore.studies.value.operations import operations_of
from flpcore.studies.value.outcome import FINEST_GAP, Outcomes, schedule_of, with_approaches
from flpcore.studies.value.revalue import carried_flows
from flpcore.studies.value.search.search import Search
from flpcore.studies.value.search.shared_work import SharedWork

_SHARE_FOR_SEQUENTIAL = 0.2
_TURN_SECONDS = 0.5
_SECONDS_UNTIL_SETTLED = 3.0


def solve(case: Case, run: Run) -> None:
    run.gap = max(run.gap, FINEST_GAP)
    outcomes = Outcomes(case)
    network = outcomes.network
    start = None if run.start is None else schedule_of(case, network, run.start)
    kept = start if run.keep_sites else None
    clashes = forced_clashes(case, network.must_open)
    if clashes or (kept is not None and (clashes := list(schedule_clashes(case, network, kept)))):
        raise ImpossibleError(clashes)
    run.say("Choosing sites and financing")
    both = Approaches(
        outcomes, run, SharedWork(network, kept), _conformed(network, start), case.setting("approach")
    )
    if run.start is not None and start is not None:
        with contextlib.suppress(ImpossibleError):
            both.begin_with(start, carried_flows(case, network, run.start, start))
    both.work()
    if run.plan is None and both.leading.bound == -math.inf:
        raise ImpossibleError([cash_shortfall(case, kept, run.seconds_left / 2)])


class Approaches:
    """Each search is offered the other's best plan, so the integrated plan is never below the sequential one."""

    def __init__(
        self, outcomes: Outcomes, run: Run, shared: SharedWork, start: Ints | None, approach: str
    ) -> None:
        self._outcomes, self._run, self._shared = outcomes, run, shared
        terms = outcomes.network.terms
        self._integrated = approach == "integrated"
        self.leading = Search(shared, terms if self._integrated else terms.without_debt(), run, start)
        self._sequential = None if self._integrated else self.leading
        self._financier = Financier(terms, outcomes.network.years)
        self._seen: dict[str, tuple[Decisions, Plan]] = {}
        self._published = (-math.inf, math.inf)
        self._changed_at = time.monotonic()

    def begin_with(self, schedule: Ints, flows: Floats) -> None:
        self.leading.candidates.offer(schedule, flows)
        self._publish()

    def work(self) -> None:
        leading: Iterator[None] | None = self.leading.steps()
        following: Iterator[None] | None = None
        started, spent_on_sequential = time.monotonic(), 0.0
        while self._run.seconds_left and (leading or following or self._sequential is None):
            behind = spent_on_sequential < _SHARE_FOR_SEQUENTIAL * (
                time.monotonic() - started - self._head_start
            )
            if self._sequential is None and (behind or not leading):
                following = self._begin_sequential()
            if following and (behind or not leading):
                turn_started = time.monotonic()
                following = self._take_turn(following)
                spent_on_sequential += time.monotonic() - turn_started
            elif leading:
                leading = self._take_turn(leading)
        self.leading.candidates.finish_financing()
        self._publish(last=True)

    @property
    def _head_start(self) -> float:
        """The plan that was asked for comes first."""
        return min(3.0, self._run.seconds_left / 3)

    def _begin_sequential(self) -> Iterator[None]:
        best = self.leading.candidates.best
        terms = self._outcomes.network.terms.without_debt()
        start = best.schedule if best and best.flows.any() else None
        self._sequential = Search(self._shared, terms, self._run, start)
        if best:
            self._sequential.candidates.offer(best.schedule, best.flows)
        return self._sequential.steps()

    def _take_turn(self, steps: Iterator[None]) -> Iterator[None] | None:
        """The steps that are left, if any."""
        until = time.monotonic() + _TURN_SECONDS
        for _ in steps:
            if time.monotonic() > self._changed_at + _SECONDS_UNTIL_SETTLED:
                self.leading.candidates.finish_financing()
            self._publish()
            if time.monotonic() > until:
                return steps
        return None

    def _publish(self, last: bool = False) -> None:
        changed = self._exchange_plans()
        last_time, last_bound = self._published
        due = time.monotonic() > last_time + 1.0 and self.leading.bound < last_bound
        if not self._seen or not (changed or due or last):
            return
        plans = {}
        if "integrated" in self._seen:
            best = max((plan for _, plan in self._seen.values()), key=lambda plan: plan.summary["apv"])
            plans["integrated"] = self._outcomes.bounded(best, self.leading.bound, "apv")
        if self._sequential and "sequential" in self._seen:
            plans["sequential"] = self._outcomes.bounded(
                self._seen["sequential"][1], self._sequential.bound, "ogv"
            )
        plan = with_approaches(next(iter(plans.values())), **plans)
        self._run.publish(self._outcomes.explained(plan) if last else plan)
        self._published = time.monotonic(), self.leading.bound

    def _exchange_plans(self) -> bool:
        """Whether either approach has a new plan."""
        changed = False
        while True:
            if self._integrated and (best := self._unseen("integrated", self.leading)):
                self._seen["integrated"] = best, self._outcomes.plan(best)
                if self._sequential:
                    self._sequential.candidates.offer(best.schedule, best.flows)
            elif self._sequential and (best := self._unseen("sequential", self._sequential)):
                financed = self._financed(best)
                self._seen["sequential"] = best, self._outcomes.plan(financed)
                if self._integrated:
                    self.leading.candidates.offer(financed.schedule, financed.flows, financed.funding)
            else:
                return changed
            changed, self._changed_at = True, time.monotonic()

    def _unseen(self, approach: str, search: Search) -> Decisions | None:
        best = search.candidates.best
        return None if approach in self._seen and self._seen[approach][0] is best else best

    def _financed(self, unfinanced: Decisions) -> Decisions:
        operations = operations_of(self._outcomes.network, unfinanced.schedule, unfinanced.flows)
        financed = self._financier.finance(operations, min(2.0, max(0.3, self._run.seconds_left / 2)))
        return Decisions(unfinanced.schedule, unfinanced.flows, (financed or unfinanced).funding)


def _conformed(network: Network, schedule: Ints | None) -> Ints | None:
    """An earlier plan's schedule with today's forced choices, less its latest openings if there are too many."""
    if schedule is None:
        return None
    schedule = np.where(network.must_open, 0, np.where(network.barred, network.years, schedule))
    schedule[np.lexsort((schedule, ~network.must_open))[network.max_sites :]] = network.years
    return schedule
