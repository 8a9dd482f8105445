"""Many runs in the background. Each is kept as it ends, and one that fails leaves the others alone."""

import logging
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait

from flpcore.analysis.places import Place, Submit
from flpcore.analysis.tasks import Limits, Outcome, Task, failure
from flpcore.problems import InputError, Problem

_POLL_SECONDS = 0.2


class Batch:
    """Starts at once. `recall` gives the answer that an earlier batch kept under a key, if there is one."""

    def __init__(
        self,
        tasks: Sequence[Task],
        limits: Limits,
        place: Place,
        recall: Callable[[str], Outcome | None] = lambda key: None,
        keep: Callable[[str, Outcome], None] = lambda key, outcome: None,
    ) -> None:
        self._keys = [task.key(limits) for task in tasks]
        self._tasks, self._limits, self._keep = dict(zip(self._keys, tasks, strict=True)), limits, keep
        self._ended = {key: known for key in self._tasks if (known := recall(key)) and known.is_answer}
        self.recalled = self.finished
        self.error: tuple[Problem, ...] = ()
        self._stop, self._over = threading.Event(), threading.Event()
        threading.Thread(target=self._run, args=(place,), daemon=True).start()

    @property
    def outcomes(self) -> list[Outcome | None]:
        """In the order of the tasks; None for a run that has not ended."""
        return [self._ended.get(key) for key in self._keys]

    @property
    def finished(self) -> int:
        return sum(key in self._ended for key in self._keys)

    @property
    def total(self) -> int:
        return len(self._keys)

    @property
    def active(self) -> bool:
        return not self._over.is_set()

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the batch has ended."""
        return self._over.wait(seconds)

    def stop(self) -> None:
        self._stop.set()
        self.wait()

    def _run(self, place: Place) -> None:
        try:
            with place as submit:
                self._follow(submit)
        except InputError as error:
            self.error = error.problems
        except Exception as error:
            logging.getLogger(__name__).debug("A batch failed", exc_info=True)
            self.error = (Problem(f"The runs broke off ({error}).", "Those that finished are kept."),)
        finally:
            self._over.set()

    def _follow(self, submit: Submit) -> None:
        running = {
            submit(task, self._limits): key for key, task in self._tasks.items() if key not in self._ended
        }
        while running and not self._stop.is_set():
            wait(running, _POLL_SECONDS, FIRST_COMPLETED)
            for future in [future for future in running if future.done()]:
                key = running.pop(future)
                outcome = self._outcome(future, self._tasks[key])
                self._keep(key, outcome)
                self._ended[key] = outcome

    @staticmethod
    def _outcome(future: "Future[Outcome | None]", task: Task) -> Outcome:
        error = None if future.cancelled() else future.exception()
        if error:
            return failure(task, f"The run failed ({type(error).__name__}: {error}).")
        outcome = None if future.cancelled() else future.result()
        return outcome or failure(task, "The run was cancelled, or the scheduler was lost.")
