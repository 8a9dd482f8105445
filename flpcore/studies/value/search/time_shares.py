"""How a search divides its time between exploring, polishing and proving."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from flpcore.solver.run import Run

# Exploring is so much cheaper than polishing that it goes first: for this long, or until stuck this often.
_HEAD_START_SECONDS, _HEAD_START_DEAD_ENDS = 1.0, 6
_SHARE_FOR_CUTS = 0.3


class TimeShares:
    def __init__(self, run: Run, explores_slowly: bool) -> None:
        self.spent: dict[str, float] = defaultdict(float)
        self.dead_ends = 0
        self._run, self._explores_slowly = run, explores_slowly

    @contextmanager
    def spending(self, activity: str) -> Iterator[None]:
        started = time.monotonic()
        yield
        self.spent[activity] += time.monotonic() - started

    def next_of(self, due: list[str], within_reach: float) -> str:
        """`within_reach` is the share by which polishing might still raise the best plan."""
        if "explore" in due and self._has_head_start:
            return "explore"
        settled = (
            self._explores_slowly or self.dead_ends or self.spent["explore"] > self._run.seconds_left / 4
        )
        shares = {
            "explore": max(0.06, 0.35 * 0.9**self.dead_ends) if settled else 0.6,
            "polish": min(max(100 * within_reach, 0.3), 1.2),
            "prove": 0.6 if settled else 0.1,
        }
        return min(due, key=lambda activity: self.spent[activity] / shares[activity])

    @property
    def allows_cuts(self) -> bool:
        """Between schedules, that is."""
        return (
            self.spent["pricing cuts"] + self.spent["transport cuts"] <= _SHARE_FOR_CUTS * self.spent["prove"]
        )

    @property
    def _has_head_start(self) -> bool:
        early = self.spent["explore"] < min(_HEAD_START_SECONDS, self._run.seconds_left / 4)
        return early and self.dead_ends < _HEAD_START_DEAD_ENDS and not self._explores_slowly
