"""Plans made a few periods at a time."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from flpcore.plan import SMALLEST_GAP
from flpcore.studies.competition.draft import Draft
from flpcore.studies.competition.market import Decisions, Market, Part, window
from flpcore.studies.competition.search import Search


@dataclass(frozen=True)
class Stepwise:
    """`proven`: every step was solved to its own optimum."""

    decisions: Decisions
    proven: bool


def rolling_plan(
    market: Market, look_ahead: int, seconds: float, on_step: Callable[[Decisions], None] = lambda _: None
) -> Stepwise:
    """Solve periods t..t+look_ahead from the state reached, and keep period t's decisions.

    `on_step` hears of a whole plan after each step, in which the sites stay as they are from there on.
    """
    deadline, periods, proven = time.monotonic() + seconds, market.shape[1], True
    plan = Draft(market).decisions()
    # The first window that reaches the end plans all the rest: later ones would see nothing new.
    steps = max(periods - look_ahead, 1)
    for first in range(steps):
        part = window(market, first, first + look_ahead + 1, plan.open[:, first], plan.capacity[:, first])
        search = _searched(part, _time_for_one(deadline, steps - first), SMALLEST_GAP)
        proven &= search.within(SMALLEST_GAP)
        kept, found = 2 if first < steps - 1 else part.market.shape[1], search.decisions()
        for whole, own in ((plan.open, found.open), (plan.capacity, found.capacity)):
            whole[:, first : first + kept], whole[:, first + kept :] = own[:, :kept], own[:, kept - 1, None]
        plan.sold[part.offers] = found.sold
        on_step(plan)
    return Stepwise(plan, proven)


def best_sales(market: Market, plan: Decisions, seconds: float, gap: float) -> tuple[Decisions, float]:
    """The plan with each period's sales optimised, and the most that they could still gain."""
    deadline, periods = time.monotonic() + seconds, market.shape[1]
    sold, room = np.zeros_like(plan.sold), 0.0
    for period in range(periods):
        now = np.s_[:, period : period + 1]
        part = window(market, period, period + 1, plan.open[:, period], plan.capacity[:, period])
        start = Decisions(plan.open[now], plan.capacity[now], plan.sold[part.offers])
        search = _searched(part, _time_for_one(deadline, periods - period), gap, start)
        sold[part.offers] = search.decisions().sold
        room += search.bound - search.profit
    return Decisions(plan.open, plan.capacity, sold), room


def _time_for_one(deadline: float, steps_left: int) -> float:
    """More than an even share, since most steps end early."""
    return (deadline - time.monotonic()) * min(1.0, 1.5 / steps_left)


def _searched(part: Part, seconds: float, gap: float, start: Decisions | None = None) -> Search:
    deadline, search = time.monotonic() + seconds, Search(part.market, start)
    search.sweep()
    search.improve(deadline - time.monotonic(), gap)
    return search
