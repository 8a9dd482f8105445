"""The whole horizon by local search, prices and the solver; the rolling plan beside it."""

import time
from collections.abc import Callable
from dataclasses import replace

from flpcore.case.case import Case
from flpcore.plan import SMALLEST_GAP, Plan, extended, with_bound
from flpcore.problems import Problem
from flpcore.solver.run import Run
from flpcore.studies.competition.data import Contest, contest_of
from flpcore.studies.competition.draft import Draft
from flpcore.studies.competition.evaluate import evaluate, side_by_side
from flpcore.studies.competition.exact import relaxation_bound
from flpcore.studies.competition.impossible import require_possible
from flpcore.studies.competition.market import Decisions
from flpcore.studies.competition.revalue import carried_over, first_guess
from flpcore.studies.competition.rolling import best_sales, rolling_plan
from flpcore.studies.competition.search import Search

# Shares of the time left.
_ROLLING_SHARE, _COMPARISON_SHARE, _RELAXATION_SHARE, _FIRST_SEARCH_SHARE = 0.5, 0.1, 0.15, 0.1
# What each comparison gets through, roughly. One that would not fit in its share is left out.
_RELAXED_OFFERS_A_SECOND, _ROLLING_OFFERS_A_SECOND = 1200, 250
# Evaluating plans for the planner may take a tenth of the time.
_SECONDS_BETWEEN_NEWS, _WORK_PER_NEWS = 0.5, 10
_RESERVE_SECONDS = 0.3
_UNFINISHED = Problem(
    "The rolling plan was stopped before its last step, so the sites stay as they are in the later periods.",
    "Allow more time.",
    severity="warning",
)


class _Throttle:
    def __init__(self) -> None:
        self._next = time.monotonic() + _SECONDS_BETWEEN_NEWS

    def when_due(self, publish: Callable[[], None]) -> None:
        if (started := time.monotonic()) >= self._next:
            publish()
            spent = time.monotonic() - started
            self._next = started + max(_SECONDS_BETWEEN_NEWS, _WORK_PER_NEWS * spent)


class _Horizon:
    """The whole-horizon search, and what stands beside it. With `look_ahead` set, the rolling plan is the result."""

    def __init__(self, contest: Contest, run: Run, start: Decisions | None) -> None:
        self._contest, self._run, throttle = contest, run, _Throttle()
        self.search = Search(contest.market, start, lambda: throttle.when_due(self.publish))
        self.rolling: tuple[Plan, bool] | None = None
        self.relaxation: float | None = None
        self._evaluated: tuple[float, Plan] | None = None

    def publish(self) -> None:
        look_ahead = self._contest.case.setting("look_ahead")
        if not self._evaluated or self._evaluated[0] != self.search.profit:
            self._evaluated = self.search.profit, evaluate(self._contest, self.search.decisions())
        plan = whole = self._evaluated[1]
        if self.rolling:
            rolling, proven = self.rolling
            plan = side_by_side(rolling if look_ahead else whole, whole, rolling, look_ahead or 1, proven)
        bound = self.search.bound if self.relaxation is None else min(self.search.bound, self.relaxation)
        plan = extended(plan, {"relaxation_bound": self.relaxation})
        self._run.publish(with_bound(plan, bound, maximise=True))


def solve(case: Case, run: Run) -> None:
    contest = contest_of(case)
    require_possible(contest)
    if run.keep_sites and run.start:
        _solve_sales(contest, run, run.start)
        return
    rolling = _solve_rolling(contest, run) if case.setting("look_ahead") else None
    run.say("Planning the whole horizon")
    horizon = _Horizon(contest, run, first_guess(contest, rolling[0] if rolling else run.start))
    horizon.rolling = rolling
    horizon.publish()
    horizon.search.sweep()
    horizon.search.improve(_FIRST_SEARCH_SHARE * run.seconds_left, run.gap, until_stalled=True)
    horizon.publish()
    _add_comparisons(contest, run, horizon)
    run.say("Improving the plan")
    horizon.search.improve(run.seconds_left - _RESERVE_SECONDS, run.gap)
    horizon.publish()


def _solve_sales(contest: Contest, run: Run, start: Plan) -> None:
    """The bound is that of the plans with these sites."""
    kept = carried_over(contest, start)
    run.publish(evaluate(contest, kept))
    decisions, room = best_sales(contest.market, kept, run.seconds_left - _RESERVE_SECONDS, SMALLEST_GAP)
    plan = evaluate(contest, decisions)
    run.publish(with_bound(plan, plan.summary["profit"] + room, maximise=True))


def _solve_rolling(contest: Contest, run: Run) -> tuple[Plan, bool]:
    run.say("Planning step by step")
    draft, throttle = Draft(contest.market), _Throttle()

    def publish(so_far: Decisions) -> None:
        run.publish(replace(evaluate(contest, draft.adopting(so_far).decisions()), problems=(_UNFINISHED,)))

    def on_step(so_far: Decisions) -> None:
        throttle.when_due(lambda: publish(so_far))

    publish(draft.decisions())
    look_ahead = contest.case.setting("look_ahead")
    steps = rolling_plan(contest.market, look_ahead, _ROLLING_SHARE * run.seconds_left, on_step)
    return evaluate(contest, steps.decisions), steps.proven


def _add_comparisons(contest: Contest, run: Run, horizon: _Horizon) -> None:
    market, offers = contest.market, int(contest.market.relevant.sum())
    seconds = _COMPARISON_SHARE * run.seconds_left
    if not horizon.rolling and market.shape[1] > 2 and offers < _ROLLING_OFFERS_A_SECOND * seconds:
        run.say("Planning one period at a time, to compare")
        steps = rolling_plan(market, 1, seconds)
        horizon.search.offer(steps.decisions)
        horizon.rolling = evaluate(contest, steps.decisions), steps.proven
    seconds = _RELAXATION_SHARE * run.seconds_left
    if offers < _RELAXED_OFFERS_A_SECOND * seconds:
        run.say("Working out a ceiling on profit")
        horizon.relaxation = relaxation_bound(horizon.search.markets, seconds)
