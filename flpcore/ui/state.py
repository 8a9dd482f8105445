"""One browser tab's view of a project. The project itself outlives the tab, and is shared by all tabs on it."""

import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from flpcore.api import read_case
from flpcore.case.case import Case, fingerprint, given_settings
from flpcore.problems import InputError, Problem
from flpcore.projects.project import FIRST_SCENARIO, Project, Scenario, checked_name
from flpcore.projects.queue import Result, Solve
from flpcore.projects.store import Store
from flpcore.projects.values import Encoder
from flpcore.studies.registry import Study
from flpcore.ui.visitor import visitor

_UNCHANGED: Any = object()


class Workspace:
    """`base` is the data as loaded, and `case` the same with the chosen scenario's differences: what is solved."""

    def __init__(self, store: Store, project_id: str | None = None) -> None:
        """Opens that project, else the visitor's most recent one."""
        self.store = store
        self.tiles = False
        self.notices: list[Problem] = []
        self._tab = secrets.token_hex(4)
        self.start_afresh()
        wanted = project_id or next((entry.id for entry in store.entries() if not entry.problem), None)
        if wanted:
            with self.noticing():
                self.open(store.open(wanted))

    def open(self, project: Project) -> None:
        self.project, self._scenario = project, project.chosen
        self._edits_seen, self._base_shown = project.last_edit[0], project.base

    def start_afresh(self, study: str | None = None) -> None:
        """An empty project. `study` is for the data that comes, unless that names its own."""
        self.open(self.store.add(Project()))
        self._next_study = study

    def open_sample(self, study: Study) -> None:
        """The visitor's copy of the sample if it is as it came, else a new one."""
        self._next_study = None
        case = read_case(study.sample).with_settings(study=study.name)
        for entry in self.store.entries():
            if entry.sample and entry.study == study.name:
                with suppress(InputError):
                    copy = self.store.open(entry.id)
                    if fingerprint(copy.case_of(copy.chosen)) == fingerprint(case):
                        self.open(copy)
                        return
        self.open(self.store.add(Project(f"{study.title} sample", case, is_sample=True)))

    @contextmanager
    def drawing(self) -> Iterator[None]:
        """Around a page's script, to know what this tab has seen of what other tabs do."""
        if self.store.opened(self.project.id) is not self.project:
            self.notices.append(Problem("The project was deleted in another tab.", severity="warning"))
            self.start_afresh()
        self._catch_up()
        try:
            yield
        finally:
            self._base_shown = self.project.base

    @property
    def name(self) -> str:
        return self.project.name

    @property
    def is_sample(self) -> bool:
        return self.project.is_sample

    @property
    def base(self) -> Case | None:
        return self.project.base

    @property
    def source(self) -> Any:
        """The files and column choices from which the data was read."""
        return self.project.source

    @property
    def scenario(self) -> str:
        return self._scenario if self._scenario in self.project.scenarios else self.project.chosen

    @property
    def case(self) -> Case | None:
        return self.base and self.project.case_of(self.scenario)

    @property
    def result(self) -> Result | None:
        """The answer to exactly this case, which may be that there is no plan."""
        case = self.case
        return self.project.result_of(case) if case else None

    @property
    def latest(self) -> Result | None:
        """The scenario's last plan. It is stale unless it is `result`."""
        return self.project.latest(self.scenario) if self.base else None

    def set_case(self, case: Case, name: str, source: Any = _UNCHANGED) -> None:
        """Under the project's own name the data was edited, and the scenarios stay. Another name starts a project."""
        project = self.project
        if project.base is None or name != project.name:
            self._start_project(case, name, None if source is _UNCHANGED else source)
            return
        source = project.source if source is _UNCHANGED else source
        if project.base is not self._base_shown:
            self.open(self.store.add(replace(project)))
            message = (
                f"Another tab changed the data meanwhile, so this change went into a copy, '{self.name}'."
            )
            self.notices.append(Problem(message, "Both are on the Start page.", severity="warning"))
        self.project.chosen = self.scenario
        self.project.set_data(case, source)
        self._base_shown = case
        self.edited()

    def _start_project(self, case: Case, name: str, source: Any) -> None:
        """The study that was chosen stays, unless the data names its own."""
        before, study = (
            self.project,
            self.case.study if self.case and not self.is_sample else self._next_study,
        )
        settings = {} if study in (None, case.study) or "study" in given_settings(case) else {"study": study}
        extras = before.extras if before.base is None else {}
        if before.base is None:
            self.store.delete(before.id)
        scenarios = {FIRST_SCENARIO: Scenario(settings)}
        self.open(
            self.store.add(Project(checked_name(name), case, source, scenarios=scenarios, extras=extras))
        )

    def keep(self, key: str, value: Any) -> None:
        """Save a value with the project; None removes it."""
        Encoder().encode(value)  # A value that no file can hold must fail here, and not in every later save.
        if value is not None or key in self.project.extras:
            self.project.keep(key, value)

    def kept(self, key: str, default: Any = None) -> Any:
        return self.project.extras.get(key, default)

    def choose(self, scenario: str) -> None:
        if scenario in self.project.scenarios:
            self._scenario = scenario
            self.project.update(chosen=scenario)

    def change(self, **settings: Any) -> None:
        """Raises `InputError`. None is the default."""
        self.project.change(self.scenario, settings)
        self.edited()

    def force(self, decisions: Mapping[str, str | None]) -> None:
        """'open', 'closed' or None, by site id."""
        self.project.force(self.scenario, decisions)
        self.edited()

    def solve(self) -> Solve:
        """Raises `InputError` if the study cannot take the case."""
        return self.project.solve_scenario(self.scenario)

    def edited(self) -> None:
        """Lets the other tabs on this project know that they are behind."""
        self._catch_up()
        self._edits_seen += 1
        self.project.last_edit = self._edits_seen, self._tab

    def _catch_up(self) -> None:
        edits, tab = self.project.last_edit
        if edits != self._edits_seen and tab != self._tab:
            message = "This project was changed in another tab."
            self.notices.append(
                Problem(message, "This page now shows those changes too.", severity="warning")
            )
        self._edits_seen = edits

    def take_notices(self) -> list[Problem]:
        """Each is told once, but that the project is not saved is told until it is."""
        notices, self.notices = self.notices, []
        if self.project.save_problem:
            notices.append(self.project.save_problem)
            if self.project.saved:
                self.project.save_problem = None
        return list(dict.fromkeys(notices))

    @contextmanager
    def noticing(self) -> Iterator[None]:
        """For callbacks, which run before their page: a refusal becomes a notice at its top."""
        try:
            yield
        except InputError as error:
            self.notices += error.problems


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace(Store(visitor()), st.query_params.get("project"))
    return st.session_state["workspace"]
