"""A case taken through its study in the background: what the dashboard, the command and the API all use."""

import math
from functools import partial

from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.problems import InputError, Problem, raise_errors
from flpcore.solver.job import Job
from flpcore.studies.running import finished, run_study, study_problems

_LONGEST_SECONDS = 30 * 24 * 3600.0


class StudyJob(Job):
    def __init__(
        self,
        case: Case,
        time_limit: float,
        gap: float,
        started: float | None = None,
        start: Plan | None = None,
        keep_sites: bool = False,
    ) -> None:
        """Raises `InputError`, before any process starts, if the study cannot take the case."""
        if not time_limit > 0:
            raise InputError([Problem(f"The time limit {time_limit} is not above 0.", "Give it in seconds.")])
        if not 0 <= gap < math.inf:
            raise InputError([Problem(f"The gap {gap} is not 0 or more.", "Give a fraction, such as 0.001.")])
        self.case = case
        self._warnings = raise_errors(study_problems(case))
        usable = start if start and start.study == case.study and start.objective is not None else None
        seconds = min(time_limit, _LONGEST_SECONDS)
        super().__init__(partial(run_study, case), seconds, gap, started, usable, keep_sites)

    def result(self) -> Plan:
        """Wait for the end. Raises `InputError` or `SolveError`, unless a worker that died left a plan."""
        self.wait()
        warnings = self._warnings
        if self.error and not (self.died and self.plan):
            raise self.error
        if self.error:
            remedy = "This is the best plan that it had found."
            warnings += (Problem(str(self.error), remedy, severity="warning"),)
        return finished(self.case, self.plan, self.seconds, warnings)
