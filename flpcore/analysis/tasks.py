"""One run of a batch: what is asked, and what came of it. The same function runs it here and on a cluster."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Literal

from flpcore.case.case import Case, fingerprint
from flpcore.case.schema import STUDY_SETTINGS
from flpcore.plan import Plan
from flpcore.problems import InputError, Problem, raise_errors
from flpcore.solver.job import Job
from flpcore.solver.run import Run
from flpcore.studies.running import finished, run_study, study_problems

_POLL_SECONDS = 0.2
_LONGEST_SECONDS = 31 * 24 * 3600


@dataclass(frozen=True)
class Limits:
    """Of each run."""

    time_limit: float
    gap: float

    def __post_init__(self) -> None:
        if not (0 < self.time_limit <= _LONGEST_SECONDS and 0 <= self.gap < math.inf):
            message = f"A run cannot take {self.time_limit:g} seconds at a gap of {self.gap:g}."
            raise InputError(
                [Problem(message, "Give seconds above 0, up to a month, and a gap such as 0.001.")]
            )


@dataclass(frozen=True, eq=False)
class Task:
    """`method(case, run, *arguments)` runs in a worker process. A `brief` run keeps no table but its sites."""

    case: Case
    start: Plan | None = None
    keep_sites: bool = False
    brief: bool = True
    method: Callable[..., Plan | None] = run_study
    arguments: tuple[str, ...] = ()

    @cached_property
    def question(self) -> str:
        """Equal for tasks with the same answer. A start that is only a hint does not count."""
        kept = ""
        if self.start and self.keep_sites:
            kept = self.start.sites.filter(["site", "period", "size", "capacity"]).to_csv()
        return repr((fingerprint(self.case), kept, self.brief, self.method.__name__, self.arguments))

    def key(self, limits: Limits) -> str:
        asked = repr((self.question, float(limits.time_limit), float(limits.gap)))
        return hashlib.sha256(asked.encode()).hexdigest()[:32]


@dataclass(frozen=True)
class Outcome:
    """If the run failed, `fault` says whose fault it was, and the plan holds only the problems."""

    plan: Plan
    fault: Literal["input", "solver"] | None = None

    @property
    def status(self) -> str:
        return "failed" if self.fault else self.plan.status

    @property
    def is_answer(self) -> bool:
        """Whether a second try could add nothing."""
        return self.status not in ("failed", "no_plan")

    @property
    def reason(self) -> str:
        """Why there is no plan, or ''."""
        errors = [str(problem) for problem in self.plan.problems if problem.severity == "error"]
        return " ".join(errors[:2]) if self.plan.objective is None else ""


def failure(task: Task, cause: Exception | str) -> Outcome:
    if isinstance(cause, InputError):
        return Outcome(Plan(task.case.study, "no_plan", problems=cause.problems), "input")
    return Outcome(Plan(task.case.study, "no_plan", problems=(Problem(str(cause)),)), "solver")


def without_extras(case: Case) -> Case:
    """A study's side comparisons cost time, and a batch shows none of them."""
    return case.with_settings(comparisons="off") if "comparisons" in STUDY_SETTINGS[case.study] else case


def carry_out(task: Task, limits: Limits, stopped: Callable[[], bool]) -> Outcome | None:
    """None if it was stopped: a run that is cut short is not kept as an answer."""
    try:
        warnings = raise_errors(study_problems(task.case))
    except InputError as error:
        return failure(task, error)
    start = task.start if task.start and task.start.study == task.case.study else None
    work = partial(_apply, task.method, task.arguments, task.case)
    job = Job(work, limits.time_limit, limits.gap, start=start, keep_sites=task.keep_sites)
    while not job.wait(_POLL_SECONDS):
        if stopped():
            job.stop()
            return None
    if job.error:
        return failure(task, job.error)
    plan = finished(task.case, job.plan, job.seconds, warnings)
    if task.brief:
        plan = replace(plan, _tables={name: rows for name, rows in plan.tables.items() if name == "sites"})
    return Outcome(plan)


def _apply(
    method: Callable[..., Plan | None], arguments: tuple[str, ...], case: Case, run: Run
) -> Plan | None:
    return method(case, run, *arguments)
