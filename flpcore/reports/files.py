"""Plans and templates written to the files that the command line names."""

import math
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from flpcore import words
from flpcore.case.case import Case
from flpcore.case.schema import STUDY_NAMES, TABLES
from flpcore.plan import Plan
from flpcore.problems import InputError, Problem, raise_errors
from flpcore.projects.archive import SUFFIX as PROJECT_SUFFIX
from flpcore.projects.files import check_replaceable, is_project, solved_project
from flpcore.reports.limits import most_frames
from flpcore.reports.template import template_workbook

if TYPE_CHECKING:
    from flpcore.reports.document import Report
    from flpcore.views.blocks import ResultView


# The module and function that make each kind. They are imported on use, so that other commands start quickly.
_DOCUMENTS = {
    ".xlsx": ("excel", "report_workbook"),
    ".html": ("html", "report_html"),
    ".pdf": ("pdf", "report_pdf"),
}
_PLAN_KINDS = (*_DOCUMENTS, ".json", ".geojson", PROJECT_SUFFIX)
KINDS = words.listing(_PLAN_KINDS, joiner="or")
# The seconds that each kind takes: to begin with, and for each map, customer, and row of input or flow.
_SECONDS = {
    ".xlsx": (0.4, 0.0, 1e-4, 8e-5),
    ".html": (0.6, 0.14, 5e-5, 4e-6),
    ".pdf": (0.9, 0.0, 5e-5, 4e-6),
    ".geojson": (0.1, 0.0, 5e-5, 4e-6),
}
_SENSITIVITY_SECONDS = 4.0


def document_writer(suffix: str) -> "Callable[[Report], bytes]":
    module, function = _DOCUMENTS[suffix.lower()]
    return getattr(import_module(f"flpcore.reports.{module}"), function)


def check_targets(
    targets: Iterable[Path], inputs: Iterable[Path], kinds: Sequence[str] = _PLAN_KINDS
) -> None:
    """Refuse before the solve what could not be written after it."""
    sources = {path.resolve() for path in inputs}
    problems = []
    for path in targets:
        if path.suffix.lower() not in kinds:
            remedy = f"End its name with {words.listing(kinds, joiner='or')}."
            problems.append(Problem(f"'{path}' is no kind of report.", remedy))
        elif not path.parent.is_dir():
            problems.append(Problem(f"There is no folder '{path.parent}'.", "Make it first."))
        elif path.resolve() in sources:
            problems.append(Problem(f"'{path}' is the input, and would be lost.", "Choose another name."))
        elif is_project(path):
            check_replaceable(path)
    raise_errors(problems)


def check_view_targets(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    check_targets(targets, inputs, (*_DOCUMENTS, ".json", ".csv"))


def search_seconds(case: Case, targets: Sequence[Path], time_limit: float) -> float:
    """What the command's time limit leaves for the search, if the reports are to be ready in time. At least half."""
    needed = _writing_seconds(case, targets) + _SENSITIVITY_SECONDS * bool(_documents(targets))
    # Of the tenth by which the command may overrun, the search itself takes up to 4%.
    return time_limit - max(0.0, min(time_limit / 2, needed - 0.06 * time_limit))


def _writing_seconds(case: Case, targets: Sequence[Path]) -> float:
    customers = len(case.table("customers"))
    stages = case.periods * max(1, len(case.table("scenarios")))
    rows = customers * stages + len(case.table("members")) + sum(len(case.table(name)) for name in TABLES)
    counts = (1, min(stages, most_frames(customers)), customers, rows)
    rates = [_SECONDS[suffix] for path in targets if (suffix := path.suffix.lower()) in _SECONDS]
    return sum(rate * count for kind in rates for rate, count in zip(kind, counts, strict=True))


def _documents(targets: Sequence[Path]) -> list[Path]:
    return [path for path in targets if path.suffix.lower() in _DOCUMENTS]


def write_plan(
    case: Case, plan: Plan, targets: Sequence[Path], inputs: Sequence[Path] = (), seconds: float = math.inf
) -> None:
    """Aims to end within `seconds`. Without a plan there is no report, only the JSON or project that says why."""
    spare = seconds - _writing_seconds(case, targets)
    for path in targets:
        if is_project(path):
            write_file(path, solved_project(case, plan, path.stem, inputs))
        elif path.suffix.lower() == ".json":
            write_file(path, plan.to_json().encode())
        elif path.suffix.lower() == ".geojson" and plan.objective is not None:
            from flpcore.reports.geojson import plan_geojson

            write_file(path, plan_geojson(case, plan))
    if plan.objective is not None and (documents := _documents(targets)):
        _write_documents(case, plan, documents, spare)


def _write_documents(case: Case, plan: Plan, targets: Sequence[Path], spare_seconds: float) -> None:
    from flpcore.reports.document import plan_report
    from flpcore.reports.sensitivity import LeverJob, lever_section

    # A job may overrun by a few percent, and gives nothing in its first second.
    levers = LeverJob(case, plan, 0.95 * spare_seconds) if spare_seconds > 1 else None
    writers = [document_writer(path.suffix) for path in targets]
    report = plan_report(case, plan, sensitivity=levers.section() if levers else lever_section(case, []))
    for path, writer in zip(targets, writers, strict=True):
        write_file(path, writer(report))


def write_view(case: Case, title: str, view: "ResultView", path: Path) -> None:
    """A comparison or a sweep as a report of its own."""
    from flpcore.reports.document import Report

    write_file(path, document_writer(path.suffix)(Report(title, case, view)))


def plain_text(case: Case, plan: Plan) -> str:
    from flpcore.views.result import result_view

    return "There is no plan." if plan.objective is None else "\n".join(result_view(case, plan).sentences)


def write_template(study: str, path: Path) -> None:
    if study not in STUDY_NAMES:
        remedy = f"Choose {words.listing(STUDY_NAMES, joiner='or')}."
        raise InputError([Problem(f"There is no study '{study}'.", remedy)])
    if path.suffix.lower() != ".xlsx":
        raise InputError([Problem(f"'{path}' is not a workbook's name.", "End it with .xlsx.")])
    if path.is_file() and path.stat().st_size:
        raise InputError(
            [Problem(f"'{path}' exists, and would be lost.", "Choose another name, or delete it.")]
        )
    write_file(path, template_workbook(study))


def write_file(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        remedy = "Close it if it is open, or choose another place."
        raise InputError([Problem(f"'{path}' cannot be written: {error.strerror}.", remedy)]) from error
