"""A project's analyses: the last of each kind, saved with its finished runs, and running in the background."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import lru_cache, partial
from typing import Any

from flpcore.analysis import places
from flpcore.analysis.batch import Batch
from flpcore.analysis.break_even import BreakEven
from flpcore.analysis.compare import Scenarios, compare_view
from flpcore.analysis.schedules import TODAY, Schedule
from flpcore.analysis.stress import Stress
from flpcore.analysis.sweeps import Sweep
from flpcore.analysis.tasks import Limits, Outcome, Task
from flpcore.analysis.valuation import value_plan
from flpcore.analysis.valuation_view import valuation_view
from flpcore.analysis.why_not import WhyNot
from flpcore.case.case import Case, fingerprint
from flpcore.plan import Plan
from flpcore.problems import ProblemsError
from flpcore.projects.project import Project, unused_name
from flpcore.projects.queue import Result
from flpcore.views.blocks import ResultView

Analysis = Sweep | BreakEven | WhyNot | Stress | Schedule | Scenarios
KINDS: Mapping[str, type[Analysis]] = {
    "sweep": Sweep,
    "tornado": Sweep,
    "break_even": BreakEven,
    "why_not": WhyNot,
    "stress": Stress,
    "today": Schedule,
    "schedule": Schedule,
    "scenarios": Scenarios,
}
TYPED = "Typed schedule"
# What the planner chose under "Value a plan": `plan` (a name), `settings` and `price`.
VALUATION = "analysis.valuation"
_REPORTED = ("sweep", "tornado", "break_even", "stress", "why_not")


@dataclass(frozen=True)
class Kept:
    """`batch` is None for an analysis that was begun before the server last started."""

    analysis: Any
    outcomes: list[Outcome | None]
    batch: Batch | None
    active: bool

    @property
    def unanswered(self) -> int:
        return sum(not (outcome and outcome.is_answer) for outcome in self.outcomes)


def start(project: Project, kind: str, analysis: Analysis) -> Batch:
    """Replaces the last analysis of its kind, and reuses any run that the project has. Raises `InputError`."""
    tasks, limits = analysis.tasks(), Limits(project.time_limit, project.gap)
    keys, address = [task.key(limits) for task in tasks], places.server_scheduler()
    with project.live.setdefault("analysis.starting", threading.Lock()):
        if earlier := project.live.get(_name(kind)):
            earlier.stop()
        known = {key: run for other in KINDS for key, run in _record(project, other).get("runs", {}).items()}
        recipe = {field.name: getattr(analysis, field.name) for field in fields(analysis)}
        runs = {key: known[key] for key in keys if key in known and Outcome(**known[key]).is_answer}
        project.keep(_name(kind), {"recipe": recipe, "keys": keys, "runs": runs})
        by_key = dict(zip(keys, tasks, strict=True))
        for key, run in runs.items():
            _remember(project, kind, by_key[key], Outcome(**run))
        batch = project.live[_name(kind)] = Batch(
            tasks,
            limits,
            places.cluster(address) if address else places.local(project.owner),
            lambda key: Outcome(**runs[key]) if key in runs else None,
            partial(_keep_run, project, kind, by_key),
        )
    return batch


def solve_scenarios(project: Project, names: list[str]) -> Batch:
    starts = {name: latest.plan for name in names if (latest := project.latest(name))}
    return start(project, "scenarios", Scenarios({name: project.case_of(name) for name in names}, starts))


def scenarios_at_work(project: Project) -> list[str]:
    found = kept(project, "scenarios")
    if found is None or not found.active:
        return []
    return [name for name, outcome in zip(found.analysis.cases, found.outcomes, strict=True) if not outcome]


def _keep_run(project: Project, kind: str, tasks: Mapping[str, Task], key: str, outcome: Outcome) -> None:
    _remember(project, kind, tasks[key], outcome)
    if record := _record(project, kind):
        project.keep(_name(kind), {**record, "runs": {**record["runs"], key: vars(outcome)}})


def _remember(project: Project, kind: str, task: Task, outcome: Outcome) -> None:
    """A whole solve of a case is a result like any other."""
    if kind in ("scenarios", "why_not") and not outcome.fault:
        project.remember(task.case, outcome.plan)


def kept(project: Project, kind: str) -> Kept | None:
    batch = project.live.get(_name(kind))
    # Asked before the runs are read, so that a batch that ends in between is not taken for one cut short.
    active, record = batch is not None and batch.active, _record(project, kind)
    if not record:
        return None
    runs = {key: Outcome(**run) for key, run in record["runs"].items()}
    outcomes = [runs.get(key) for key in record["keys"]]
    # Built once for each recipe, so that what is worked out from it can be cached.
    recipe, analysis = project.live.get(f"{_name(kind)}.built", (None, None))
    if recipe is not record["recipe"]:
        analysis = KINDS[kind](**record["recipe"])
        project.live[f"{_name(kind)}.built"] = record["recipe"], analysis
    return Kept(analysis, outcomes, batch, active)


def _name(kind: str) -> str:
    return f"analysis.{kind}"


def _record(project: Project, kind: str) -> Mapping[str, Any]:
    return project.extras.get(_name(kind)) or {}


def is_current(project: Project, case: Case) -> bool:
    """Whether the case is still that of one of the project's scenarios."""
    return any(fingerprint(project.case_of(name)) == fingerprint(case) for name in project.scenarios)


def schedule_result(project: Project, kind: str) -> Result | None:
    """Today's network or the typed schedule, if it has been run on current inputs."""
    found = kept(project, kind)
    if found is None or found.outcomes[0] is None or not is_current(project, found.analysis.case):
        return None
    return _result(found.analysis.case, tuple(map(tuple, found.analysis.rows)), found.outcomes[0].plan)


@lru_cache(maxsize=16)
def _result(case: Case, rows: tuple[tuple[Any, ...], ...], plan: Plan) -> Result:
    """The same object each time, so that what is worked out from it can be cached."""
    return Result(Schedule(case, rows).tasks()[0].case, plan)


def project_entries(project: Project, typed: bool = False) -> dict[str, Result]:
    """The solved scenarios, then today's network and perhaps the typed schedule."""
    results = {name: project.result_of(project.case_of(name)) for name in project.scenarios}
    entries = {
        name: result for name, result in results.items() if result and result.plan.objective is not None
    }
    for kind, name in (("today", TODAY), *[("schedule", TYPED)] * typed):
        if result := schedule_result(project, kind):
            entries[unused_name(name, entries)] = result
    return entries


def project_views(project: Project) -> list[tuple[str, Case, ResultView]]:
    """All that a report can add after the plan, leaving out what was made for earlier inputs."""
    return [] if project.base is None else list(_views(project))


def _views(project: Project) -> Iterator[tuple[str, Case, ResultView]]:
    entries = project_entries(project)
    if len(entries) > 1:
        yield "Comparison", next(iter(entries.values())).case, compare_view(entries)
    for found in filter(None, (kept(project, kind) for kind in _REPORTED)):
        analysis = found.analysis
        if any(found.outcomes) and is_current(project, analysis.case):
            yield analysis.title, analysis.case, analysis.view(found.outcomes)
    chosen = project.extras.get(VALUATION) or {}
    result = project_entries(project, typed=True).get(chosen.get("plan", ""))
    if result and len(result.plan.sites):
        with suppress(ProblemsError):
            valuation = value_plan(result.case, result.plan, chosen.get("settings"), chosen.get("price"))
            yield (
                f"Value of {chosen['plan']}",
                result.case,
                valuation_view(result.case, result.plan, valuation),
            )
