"""Solves that wait their turn, so that a shared server runs only so many at once."""

import itertools
import logging
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.problems import InputError, Problem, SolveError
from flpcore.solver.job import Progress
from flpcore.studies.running import finished
from flpcore.studies.solving import StudyJob

# How often a running solve hands in its best plan, which then survives a crash of the server.
_CHECKPOINT_SECONDS = 5.0


@dataclass(frozen=True, eq=False)
class Result:
    """A plan with the very case that it answers, and how the search went."""

    case: Case
    plan: Plan
    history: tuple[Progress, ...] = ()


@dataclass(eq=False)
class Ticket:
    owner: str
    withdrawn: bool = False


class Queue:
    """Owners take turns, so that one visitor's twenty scenarios do not hold up another's one."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self._waiting: list[Ticket] = []
        self._running: list[Ticket] = []
        self._last_served: dict[str, int] = {}
        self._clock = itertools.count(1)
        self._changed = threading.Condition()

    @contextmanager
    def turn(self, owner: str) -> Iterator[None]:
        """Waits for a free place, and holds it."""
        with self.serving(self.join(owner)):
            yield

    def join(self, owner: str) -> Ticket:
        ticket = Ticket(owner)
        with self._changed:
            self._waiting.append(ticket)
            self._admit()
        return ticket

    @contextmanager
    def serving(self, ticket: Ticket) -> Iterator[None]:
        """Entered once the ticket has a place, or is withdrawn."""
        try:
            with self._changed:
                self._changed.wait_for(lambda: ticket not in self._waiting)
            yield
        finally:
            with self._changed:
                self._waiting, self._running = (
                    [other for other in line if other is not ticket]
                    for line in (self._waiting, self._running)
                )
                self._admit()

    def withdraw(self, ticket: Ticket) -> None:
        with self._changed:
            ticket.withdrawn = True
            self._waiting = [other for other in self._waiting if other is not ticket]
            self._changed.notify_all()

    def place(self, ticket: Ticket) -> int:
        """1 for the next to start, 0 for one that does not wait."""
        with self._changed:
            return self._in_order().index(ticket) + 1 if ticket in self._waiting else 0

    def _in_order(self) -> list[Ticket]:
        def rank(place: int) -> tuple[int, int, int]:
            owner = self._waiting[place].owner
            own_before = sum(other.owner == owner for other in self._waiting[:place])
            return own_before, self._last_served.get(owner, 0), place

        return [self._waiting[place] for place in sorted(range(len(self._waiting)), key=rank)]

    def _admit(self) -> None:
        while self._waiting and len(self._running) < self.limit:
            ticket = self._in_order()[0]
            self._waiting.remove(ticket)
            self._running.append(ticket)
            self._last_served[ticket.owner] = next(self._clock)
        self._changed.notify_all()


def _limit() -> int:
    given = os.environ.get("FLP_MAX_SOLVES", "").strip()
    return max(1, int(given)) if given.isdecimal() else max(2, (os.cpu_count() or 1) // 2)


QUEUE = Queue(_limit())


class Solve:
    """One solve, from the queue to its end. It needs no page to watch it: `hand_in` receives its results."""

    def __init__(
        self, case: Case, owner: str, start_job: Callable[[], StudyJob], hand_in: Callable[[Result], None]
    ) -> None:
        self.case = case
        self.job: StudyJob | None = None
        self.result: Result | None = None
        self.error: tuple[Problem, ...] = ()
        self._ticket = QUEUE.join(owner)
        self._thread = threading.Thread(target=self._run, args=(start_job, hand_in), daemon=True)
        self._thread.start()

    @property
    def active(self) -> bool:
        return self._thread.is_alive()

    @property
    def waiting(self) -> int:
        """Its place in the queue, or 0."""
        return QUEUE.place(self._ticket)

    @property
    def stopped(self) -> bool:
        return self._ticket.withdrawn

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the solve has ended."""
        self._thread.join(seconds)
        return not self.active

    def stop(self) -> None:
        """End it now, and keep its best plan."""
        if not self.active:
            return
        QUEUE.withdraw(self._ticket)
        if self.job:
            self.job.stop()
        self.wait()

    def _run(self, start_job: Callable[[], StudyJob], hand_in: Callable[[Result], None]) -> None:
        try:
            with QUEUE.serving(self._ticket):
                if self.stopped:
                    return
                self.job = job = start_job()
                self._follow(job, hand_in)
            if job.plan or not self.stopped:
                self.result = Result(self.case, job.result(), tuple(job.history))
                hand_in(self.result)
        except InputError as error:
            self.error = error.problems
        except (SolveError, OSError) as error:
            logging.getLogger(__name__).warning(
                "%s", "\n".join([str(error), *getattr(error, "__notes__", [])])
            )
            self.error = (Problem(str(error), "Your data and earlier results are kept."),)

    def _follow(self, job: StudyJob, hand_in: Callable[[Result], None]) -> None:
        if self.stopped:
            job.stop()
        handed_in = None
        while not job.wait(_CHECKPOINT_SECONDS):
            if job.plan is not handed_in:
                handed_in = job.plan
                hand_in(
                    Result(self.case, finished(self.case, handed_in, job.seconds, ()), tuple(job.history))
                )
