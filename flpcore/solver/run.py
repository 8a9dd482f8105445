"""A study's line to whoever waits for it: the clock, the gap asked for, and the best plan so far."""

import time
from collections.abc import Callable
from dataclasses import replace

from flpcore.plan import SMALLEST_GAP, Plan

DEFAULT_TIME_LIMIT = 60.0
DEFAULT_GAP = 0.001


class Run:
    """A solve can be ended at any moment, and what it last published is then the result."""

    def __init__(
        self,
        time_limit: float = DEFAULT_TIME_LIMIT,
        gap: float = DEFAULT_GAP,
        listener: Callable[[Plan | str], None] = lambda news: None,
        start: Plan | None = None,
        keep_sites: bool = False,
    ) -> None:
        """`start` is an earlier plan of the same study, perhaps for other data, from which the search may begin.

        With `keep_sites`, what `start` decides about sites stands, and only the rest is optimised.
        """
        self.start = start
        self.keep_sites = keep_sites
        self.gap = max(gap, SMALLEST_GAP)
        self.plan: Plan | None = None
        self._listener = listener
        self._deadline = time.monotonic() + time_limit

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def say(self, stage: str) -> None:
        """Tell the planner what is going on, in their words."""
        self._listener(stage)

    def publish(self, plan: Plan) -> None:
        """Make an audited plan the result so far. Publish it again when its bound improves."""
        proven = plan.gap is not None and plan.gap <= self.gap
        self.plan = replace(plan, status="optimal" if proven else "feasible")
        self._listener(self.plan)
