"""Plans and templates written to the files that the command line names."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from flpcore import words
from flpcore.case.case import Case
from flpcore.case.schema import STUDY_NAMES
from flpcore.plan import Plan
from flpcore.problems import InputError, Problem, raise_errors
from flpcore.projects.archive import SUFFIX as PROJECT_SUFFIX
from flpcore.projects.files import check_replaceable, is_project, solved_project
from flpcore.reports.template import template_workbook


def _workbook(case: Case, plan: Plan) -> bytes:
    from flpcore.reports.excel import plan_workbook

    return plan_workbook(case, plan)


_WRITERS: dict[str, Callable[[Case, Plan], bytes]] = {
    ".xlsx": _workbook,
    ".json": lambda case, plan: plan.to_json().encode(),
}
KINDS = words.listing([*_WRITERS, PROJECT_SUFFIX], joiner="or")


def check_targets(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse before the solve what could not be written after it."""
    sources = {path.resolve() for path in inputs}
    problems = []
    for path in targets:
        if path.suffix.lower() not in _WRITERS and not is_project(path):
            problems.append(Problem(f"'{path}' is no kind of report.", f"End its name with {KINDS}."))
        elif not path.parent.is_dir():
            problems.append(Problem(f"There is no folder '{path.parent}'.", "Make it first."))
        elif path.resolve() in sources:
            problems.append(Problem(f"'{path}' is the input, and would be lost.", "Choose another name."))
        elif is_project(path):
            check_replaceable(path)
    raise_errors(problems)


def write_plan(case: Case, plan: Plan, path: Path, inputs: Sequence[Path] = ()) -> None:
    """Without a plan there is no report, only the JSON or the project that says why."""
    if is_project(path):
        _write(path, solved_project(case, plan, path.stem, inputs))
    elif plan.objective is not None or path.suffix.lower() == ".json":
        _write(path, _WRITERS[path.suffix.lower()](case, plan))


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
    _write(path, template_workbook(study))


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        remedy = "Close it if it is open, or choose another place."
        raise InputError([Problem(f"'{path}' cannot be written: {error.strerror}.", remedy)]) from error
