"""Project files that the command line names."""

from collections.abc import Sequence
from pathlib import Path

from flpcore.case.case import Case, fingerprint, given_settings
from flpcore.case.variants import variant
from flpcore.intake.findings import Choices
from flpcore.intake.reader import read_paths
from flpcore.plan import Plan
from flpcore.problems import InputError, Problem
from flpcore.projects.archive import SUFFIX, project_bytes, read_project
from flpcore.projects.project import Project


def is_project(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX


def case_in(paths: Sequence[Path], choices: Choices, scenario: str | None = None) -> Case:
    """The case that a project or spreadsheets hold. Raises `InputError`."""
    return project_case(paths, scenario) or read_paths(paths, choices).case()


def project_case(paths: Sequence[Path], scenario: str | None = None) -> Case | None:
    """A project's scenario, by default the one last chosen. None if the inputs are no project. Raises `InputError`."""
    project = _named_project(paths)
    if project is None and scenario is not None:
        raise InputError(
            [Problem("Only a project has named scenarios.", f"Name a {SUFFIX} file, or leave it out.")]
        )
    return None if project is None else project.case_of(scenario or project.chosen)


def _named_project(paths: Sequence[Path]) -> Project | None:
    if not any(map(is_project, paths)):
        return None
    if len(paths) > 1:
        raise InputError([Problem("A project cannot be read together with other files.", "Name it alone.")])
    return read_project(paths[0], str(paths[0]))


def check_replaceable(target: Path) -> None:
    """A file that this version cannot read is not written over. Raises `InputError`."""
    if target.is_file() and target.stat().st_size:
        read_project(target, str(target))


def solved_project(case: Case, plan: Plan, name: str, inputs: Sequence[Path] = ()) -> bytes:
    """A project of a case and its plan. If the input was a project, its scenarios and results come along."""
    project = _named_project(inputs)
    if project is None or not _choose_scenario(project, case):
        project = Project(name, case)
    project.remember(case, plan)
    return project_bytes(project)


def _choose_scenario(project: Project, case: Case) -> bool:
    """Makes the case the project's chosen scenario, a new one if need be. False if its data is other data."""
    assert project.base
    for name in (project.chosen, *project.scenarios):
        if fingerprint(project.case_of(name)) == fingerprint(case):
            project.chosen = name
            return True
    before, after = given_settings(project.base), given_settings(case)
    settings = {name: after.get(name) for name in before | after if before.get(name) != after.get(name)}
    for forced in (scenario.forced for scenario in project.scenarios.values()):
        if fingerprint(variant(project.base, settings, forced)) == fingerprint(case):
            project.chosen = project.add_scenario("Command line", settings, forced)
            return True
    return False
