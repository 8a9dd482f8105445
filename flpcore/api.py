"""The functions that `flpcore` exports."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.solver.run import DEFAULT_GAP, DEFAULT_TIME_LIMIT
from flpcore.studies.solving import StudyJob

FilePath = str | os.PathLike[str]


def read_case(
    *paths: FilePath,
    tables: Mapping[str, FilePath] | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    distance_unit: str | None = None,
    sum_duplicates: bool = False,
    add_unknown: bool = False,
) -> Case:
    """Read spreadsheets, folders or zips of them, or a project. Raises `InputError` with every problem found.

    What was assumed is in the case's `notes`. Where a guess fails, `tables={"sites": "network.xlsx#DCs"}` and
    `columns={"customers.demand": "Pallets"}` say what is what. `decimal` is "point" or "comma", and
    `distance_unit` "km" or "miles". `add_unknown` adds the customers that only the demand names.
    """
    # Every worker process imports this module, and none reads files.
    from flpcore.intake.findings import Choices
    from flpcore.projects.files import case_in

    targets = tuple((role, os.fspath(target)) for role, target in (tables or {}).items())
    choices = Choices(targets, columns or {}, decimal, encoding, distance_unit, sum_duplicates, add_unknown)
    return case_in([Path(path) for path in paths], choices)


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
