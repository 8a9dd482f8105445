"""The functions that `flpcore` exports."""

from typing import Any

from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.solver.run import DEFAULT_GAP, DEFAULT_TIME_LIMIT
from flpcore.studies.solving import StudyJob


def solve(
    case: Case,
    study: str | None = None,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    gap: float = DEFAULT_GAP,
    **settings: Any,
) -> Plan:
    """The best audited plan found within `time_limit` seconds, or sooner if one is proven within `gap`.

    Further keywords override the case's settings. Raises `InputError` for bad input and `SolveError` if the
    solve itself fails. An impossible case is no exception: its plan has the status `infeasible`.
    """
    job = StudyJob(case.with_settings(**settings, study=study or case.study), time_limit, gap)
    try:
        return job.result()
    finally:
        job.stop()
