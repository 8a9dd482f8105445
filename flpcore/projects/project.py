"""One set of data, with its scenarios and all that has been solved for them."""

import itertools
import secrets
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

from flpcore import words
from flpcore.case.case import Case, fingerprint, given_settings
from flpcore.case.variants import variant
from flpcore.plan import Plan
from flpcore.problems import InputError, Problem, raise_errors
from flpcore.projects.queue import Result, Solve
from flpcore.solver.run import DEFAULT_GAP, DEFAULT_TIME_LIMIT
from flpcore.studies.running import study_problems
from flpcore.studies.solving import StudyJob

FIRST_SCENARIO = "Base"
LONGEST_NAME = 80
# Results beyond each scenario's own, kept so that going back to earlier settings is instant.
_MOST_SPARE_RESULTS = 20


@dataclass(frozen=True, eq=False)
class Scenario:
    """Differences from the data as loaded. `solved` is the fingerprint of the case of its last plan."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    forced: Mapping[str, str | None] = field(default_factory=dict)
    solved: str | None = None


@dataclass(eq=False, repr=False)
class Project:
    """Change it through its methods: they may be called from any thread, and each ends in `on_change`.

    Its dictionaries are replaced, never altered, so that a reader needs no lock.
    """

    name: str = ""
    base: Case | None = None
    source: Any = None
    is_sample: bool = False
    scenarios: Mapping[str, Scenario] = field(default_factory=lambda: {FIRST_SCENARIO: Scenario()})
    chosen: str = FIRST_SCENARIO
    results: Mapping[str, Result] = field(default_factory=dict)
    extras: Mapping[str, Any] = field(default_factory=dict)
    time_limit: float = DEFAULT_TIME_LIMIT
    gap: float = DEFAULT_GAP
    # The rest lasts only as long as the server.
    id: str = field(init=False, default_factory=lambda: secrets.token_hex(8))
    owner: str = field(init=False, default="")
    on_change: Callable[["Project"], None] | None = field(init=False, default=None)
    saved: bool = field(init=False, default=False)
    save_problem: Problem | None = field(init=False, default=None)
    last_edit: tuple[int, str] = field(init=False, default=(0, ""))
    solves: Mapping[str, Solve] = field(init=False, default_factory=dict)
    live: dict[str, Any] = field(init=False, default_factory=dict)
    _lock: threading.RLock = field(init=False, default_factory=threading.RLock)

    @contextmanager
    def changing(self) -> Iterator[None]:
        with self._lock:
            yield
            if self.on_change:
                self.on_change(self)

    def update(self, **fields: Any) -> None:
        with self.changing():
            for name, value in fields.items():
                setattr(self, name, value)

    def keep(self, key: str, value: Any) -> None:
        """Save further work, such as a sweep, with the project. None removes it."""
        with self.changing():
            self.extras = {
                name: kept for name, kept in {**self.extras, key: value}.items() if kept is not None
            }

    def set_data(self, case: Case, source: Any) -> None:
        """Scenarios stay, but a setting that was edited in the data takes over in the chosen one."""
        with self.changing():
            before, after = given_settings(self.base or case), given_settings(case)
            settings = self.scenarios[self.chosen].settings
            standing = {
                name: value for name, value in settings.items() if before.get(name) == after.get(name)
            }
            self._set_scenario(self.chosen, settings=standing)
            self.base, self.source = case, source

    def scenario(self, name: str) -> Scenario:
        """Raises `InputError`: another tab may have renamed or deleted it."""
        if name not in self.scenarios:
            raise InputError(
                [
                    Problem(
                        f"There is no scenario '{name}'.",
                        f"Choose {words.listing(self.scenarios, joiner='or')}.",
                    )
                ]
            )
        return self.scenarios[name]

    def case_of(self, scenario: str) -> Case:
        if self.base is None:
            raise InputError([Problem("The project has no data yet.", "Load customers and sites first.")])
        return _scenario_case(self.base, self.scenario(scenario))

    def change(self, scenario: str, settings: Mapping[str, Any]) -> None:
        """Raises `InputError`. A setting that is back at the data's own value is no difference any more."""
        with self.changing():
            case = self.case_of(scenario).with_settings(**settings)
            assert self.base
            plain, given = self.base.with_settings(study=case.study), given_settings(case)
            differences = {
                **self.scenarios[scenario].settings,
                **{name: given.get(name) for name in settings},
            }
            for name in settings:
                if case.setting(name) == (self.base if name == "study" else plain).setting(name):
                    del differences[name]
            self._set_scenario(scenario, settings=differences)

    def force(self, scenario: str, decisions: Mapping[str, str | None]) -> None:
        with self.changing():
            assert self.base
            own = self.base.table("sites").set_index("id")["force"].dropna()
            merged = {**self.scenario(scenario).forced, **decisions}
            self._set_scenario(scenario, forced={s: how for s, how in merged.items() if how != own.get(s)})

    def reset(self, scenario: str) -> None:
        """Back to the data as loaded, in the same study."""
        with self.changing():
            study = {name: v for name, v in self.scenario(scenario).settings.items() if name == "study"}
            self._set_scenario(scenario, settings=study, forced={})

    def add_scenario(
        self, name: str, settings: Mapping[str, Any], forced: Mapping[str, str | None] | None = None
    ) -> str:
        """The name that it got: numbered, if the one asked for is taken. Raises `InputError`."""
        with self.changing():
            assert self.base
            scenario = Scenario(dict(settings), dict(forced or {}), self.scenarios[self.chosen].solved)
            _scenario_case(self.base, scenario)
            name = unused_name(checked_name(name), self.scenarios)
            self.scenarios = {**self.scenarios, name: scenario}
        return name

    def rename_scenario(self, old: str, new: str) -> str:
        with self.changing():
            self.scenario(old)
            new = checked_name(new)
            if new != old and new in self.scenarios:
                raise InputError([Problem(f"There is already a scenario '{new}'.", "Choose another name.")])
            self.scenarios = {new if name == old else name: kept for name, kept in self.scenarios.items()}
            self.chosen = new if self.chosen == old else self.chosen
        return new

    def delete_scenario(self, name: str) -> None:
        with self.changing():
            others = {other: scenario for other, scenario in self.scenarios.items() if other != name}
            if not others:
                raise InputError([Problem("The last scenario cannot be deleted.", "Reset it instead.")])
            self.chosen = self.chosen if self.chosen in others else next(iter(others))
            self.scenarios = others

    def result_of(self, case: Case) -> Result | None:
        return self.results.get(fingerprint(case))

    def latest(self, scenario: str) -> Result | None:
        """The scenario's plan, else the last one that it had before its inputs changed."""
        candidates = (
            self.result_of(self.case_of(scenario)),
            self.results.get(self.scenarios[scenario].solved or ""),
        )
        return next((result for result in candidates if result and result.plan.objective is not None), None)

    def remember(self, case: Case, plan: Plan) -> None:
        self._take(Result(case, plan))

    def solve_of(self, case: Case) -> Solve | None:
        return self.solves.get(fingerprint(case))

    def active_solves(self) -> list[Solve]:
        return [solve for solve in self.solves.values() if solve.active]

    def stop_solves(self) -> None:
        """The last first, so that no waiting one starts only to be stopped."""
        for solve in reversed(self.active_solves()):
            solve.stop()

    def solve_scenario(self, scenario: str) -> Solve:
        latest = self.latest(scenario)
        return self.solve(self.case_of(scenario), latest.plan if latest else None, scenario=scenario)

    def solve(self, case: Case, start: Plan | None = None, scenario: str | None = None) -> Solve:
        """Queue a solve, or join the one that is at work on this case. Raises `InputError`."""
        raise_errors(study_problems(case))
        time_limit, gap = self.time_limit, self.gap

        def start_job() -> StudyJob:
            return StudyJob(case, time_limit, gap, start=start)

        with self._lock:
            solve = self.solve_of(case)
            if solve is None or not solve.active:
                solve = Solve(case, self.owner, start_job, lambda result: self._take(result, scenario))
                current = {fingerprint(self.case_of(name)) for name in self.scenarios}
                others = {key: other for key, other in self.solves.items() if other.active or key in current}
                self.solves = {**others, fingerprint(case): solve}
            return solve

    def _take(self, result: Result, scenario: str | None = None) -> None:
        key = fingerprint(result.case)
        with self.changing():
            earlier = self.results.get(key)
            results = {other: kept for other, kept in self.results.items() if other != key}
            results[key] = earlier if earlier and _is_better(earlier.plan, result.plan) else result
            current = {name: fingerprint(self.case_of(name)) for name in self.scenarios}
            for name in self.scenarios:
                if results[key].plan.objective is not None and (name == scenario or current[name] == key):
                    self._set_scenario(name, solved=key)
            in_use = {*current.values(), *(scenario.solved for scenario in self.scenarios.values())}
            dropped = [other for other in results if other not in in_use][:-_MOST_SPARE_RESULTS]
            self.results = {other: kept for other, kept in results.items() if other not in dropped}

    def _set_scenario(self, name: str, **fields: Any) -> None:
        """Whatever plan the scenario shows now is the one that it remembers."""
        shown = self.base and self.latest(name)
        solved: dict[str, Any] = {"solved": fingerprint(shown.case)} if shown else {}
        self.scenarios = {**self.scenarios, name: replace(self.scenarios[name], **solved | fields)}


# Pages ask for a scenario's case many times, and its fingerprint takes a pass over all the data.
_CASES: "WeakKeyDictionary[Scenario, tuple[Case, Case]]" = WeakKeyDictionary()


def _scenario_case(base: Case, scenario: Scenario) -> Case:
    known = _CASES.get(scenario)
    if known is None or known[0] is not base:
        known = _CASES[scenario] = base, variant(base, scenario.settings, scenario.forced)
    return known[1]


def _is_better(earlier: Plan, later: Plan) -> bool:
    """A second solve that is cut short must not cost the first one's plan, or its proof."""
    if earlier.objective is None or later.objective is None:
        return earlier.objective is not None
    return earlier.gap is not None and (later.gap is None or earlier.gap < later.gap)


def checked_name(name: str) -> str:
    tidy = " ".join(name.split())[:LONGEST_NAME]
    if not tidy:
        raise InputError([Problem("The name is empty.", "Type one.")])
    return tidy


def unused_name(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name} ({number})" for number in itertools.count(2))
    return next(candidate for candidate in itertools.chain([name], numbered) if candidate not in taken)
