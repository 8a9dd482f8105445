"""Where a batch's runs take place: in local processes, or on a Dask cluster."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial

from flpcore.analysis.tasks import Limits, Outcome, Task, carry_out
from flpcore.problems import InputError, Problem
from flpcore.projects.queue import QUEUE, Queue, Ticket

Submit = Callable[[Task, Limits], "Future[Outcome | None]"]
# Entered for the length of a batch. Leaving it ends whatever still runs.
Place = AbstractContextManager[Submit]

_CONNECT_SECONDS = 10


def server_scheduler() -> str | None:
    return os.environ.get("FLP_SCHEDULER", "").strip() or None


@contextmanager
def local(owner: str = "", queue: Queue = QUEUE) -> Iterator[Submit]:
    """Each run waits its turn in the queue, like any other solve of that owner."""
    ended, tickets, lock = threading.Event(), list[Ticket](), threading.Lock()

    def in_turn(task: Task, limits: Limits) -> Outcome | None:
        with lock:
            if ended.is_set():
                return None
            tickets.append(ticket := queue.join(owner))
        with queue.serving(ticket):
            return None if ended.is_set() else carry_out(task, limits, ended.is_set)

    threads = ThreadPoolExecutor(queue.limit)
    try:
        yield lambda task, limits: threads.submit(in_turn, task, limits)
    finally:
        with lock:
            ended.set()
        for ticket in tickets:
            queue.withdraw(ticket)
        threads.shutdown(cancel_futures=True)


@contextmanager
def cluster(address: str) -> Iterator[Submit]:
    """The scheduler gives a lost worker's runs to the others. Raises `InputError` if it cannot be reached."""
    try:
        from distributed import Client
    except ImportError:
        remedy = "Install it with: pip install 'facility-planner[cluster]'."
        raise InputError([Problem("Running on a cluster needs Dask.", remedy)]) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        remedy = "Check that it runs, and its address, such as tcp://10.0.0.5:8786."
        raise InputError([Problem(f"The scheduler at '{address}' does not answer.", remedy)]) from error
    executor = client.get_executor(pure=False)
    try:
        # Inside a partial, Dask does not search the case's tables for futures.
        yield lambda task, limits: executor.submit(partial(_on_worker, task, limits))
    finally:
        # A scheduler that is gone cannot be told goodbye.
        with suppress(OSError):
            client.close(timeout=_CONNECT_SECONDS)


def _on_worker(task: Task, limits: Limits) -> Outcome | None:
    from distributed import get_worker

    worker = get_worker()
    state = worker.state.tasks[worker.get_current_task()]
    return carry_out(task, limits, lambda: state.state == "cancelled")
