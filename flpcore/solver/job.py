"""A solve in a worker process, which is the only thing that can be stopped at any moment."""

import contextlib
import pickle
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from flpcore.plan import Plan
from flpcore.problems import SolveError
from flpcore.solver.processes import WORKERS
from flpcore.solver.run import Run

# Time past the limit for the worker to evaluate its last plan, before it is ended.
_GRACE_SECONDS, _GRACE_SHARE = 1.0, 0.04


@dataclass(frozen=True)
class Progress:
    seconds: float
    objective: float | None
    bound: float | None
    gap: float | None


class Job:
    """Starts at once, and is kept up to date by a thread. `plan` is the best audited plan so far."""

    def __init__(
        self,
        task: Callable[[Run], Plan | None],
        time_limit: float,
        gap: float,
        started: float | None = None,
        start: Plan | None = None,
        keep_sites: bool = False,
    ) -> None:
        """`started` is the `time.monotonic()` from which the limit counts, if not now. The rest is for `Run`."""
        self.time_limit = time_limit
        self.stage = "Starting"
        self.plan: Plan | None = None
        self.history: list[Progress] = []
        self.error: Exception | None = None
        self.died = False
        self.stopped = False
        self._started = time.monotonic() if started is None else started
        self._ended: float | None = None
        self._ending = False
        self._process = WORKERS.take()
        seconds_left = time_limit - self.seconds
        self._timer = threading.Timer(seconds_left + time_limit * _GRACE_SHARE + _GRACE_SECONDS, self._end)
        self._timer.daemon = True
        self._timer.start()
        order = (task, time.time() + seconds_left, gap, start, keep_sites)
        self._listener = threading.Thread(target=self._listen, args=(order,), daemon=True)
        self._listener.start()

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def running(self) -> bool:
        return self._ended is None

    @property
    def seconds(self) -> float:
        return (self._ended or time.monotonic()) - self._started

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the job has ended."""
        self._listener.join(seconds)
        return not self.running

    def stop(self) -> None:
        """End the solve now, and keep its best plan."""
        self.stopped = self.stopped or self.running
        self._end()
        self.wait()

    def _end(self) -> None:
        self._ending = True
        self._process.kill()

    def _listen(self, order: object) -> None:
        to_worker, from_worker = self._process.stdin, self._process.stdout
        assert to_worker and from_worker
        try:
            pickle.dump(order, to_worker)
            to_worker.flush()
            while self._take(*pickle.load(from_worker)):
                pass
        except (EOFError, OSError, pickle.UnpicklingError):
            if not self._ending:
                self.died = True
                self.error = SolveError("The solver stopped unexpectedly, perhaps for lack of memory.")
        finally:
            self._timer.cancel()
            self._end()
            self._process.wait()
            from_worker.close()
            with contextlib.suppress(OSError):
                to_worker.close()
            self._ended = time.monotonic()

    def _take(self, kind: str, content: Plan | str | Exception | None) -> bool:
        """Whether more is to come."""
        if isinstance(content, str):
            self.stage = content
        elif isinstance(content, Exception):
            self.error = content
        elif content is not None:
            self.plan = content
            self.history.append(Progress(self.seconds, content.objective, content.bound, content.gap))
        return kind == "news"
