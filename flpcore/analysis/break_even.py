"""How far each setting can move before a plan stops paying, or stops fitting."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from flpcore.analysis import axes, measure
from flpcore.analysis.revaluing import revalued
from flpcore.analysis.schedules import Schedule, has_sites_today, unbound
from flpcore.analysis.tasks import Outcome, Task
from flpcore.case.case import Case
from flpcore.case.schema import Field
from flpcore.plan import Plan, evaluated_plan
from flpcore.solver.run import Run
from flpcore.views.blocks import ResultView, Section, Table
from flpcore.views.settings import field_label, value_text

# A setting is followed up to this many times its value, or to the end of its slider.
_REACH = 3
_FIRST_STEPS, _PRECISION = 3, 2e-5
_HURDLES = {"today": "is no better than today's network", "zero": "is worth 0"}


@dataclass(frozen=True, eq=False)
class BreakEven:
    case: Case
    plan: Plan
    names: Sequence[str]
    title: ClassVar[str] = "Break-even values"

    def tasks(self) -> list[Task]:
        return [Task(self.case, self.plan, True, method=follow, arguments=(name,)) for name in self.names]

    def view(self, outcomes: Sequence[Outcome | None]) -> ResultView:
        case = self.case
        found = {
            name: outcome.plan.summary
            for name, outcome in zip(self.names, outcomes, strict=True)
            if outcome and outcome.plan.objective is not None
        }
        rows = [
            _row(case, name, found.get(name), outcome)
            for name, outcome in zip(self.names, outcomes, strict=True)
        ]
        note = (
            "One setting moves at a time, and the plan stays as it is. Re-planning may stretch these limits."
        )
        table = Table(self.title, pd.DataFrame(rows), note=note)
        return ResultView(list(_sentences(case, found)), [], [Section(self.title, [table])])


def follow(case: Case, run: Run, name: str) -> Plan:
    """Runs in a worker. The findings are the summary of a plan with no tables."""
    plan, field, now = run.start, axes.field_of(case, name), case.setting(name)
    assert plan
    today, sign = _today(case, plan, run), measure.sign(case.study)

    @cache
    def worth(value: float) -> float | None:
        return measure.worth(revalued(case.with_settings(**{name: value}), plan).plan)

    def pays(value: float) -> bool:
        own = worth(value)
        rival = (
            measure.worth(revalued(unbound(case.with_settings(**{name: value})), today).plan)
            if today
            else 0.0
        )
        return own is not None and (rival is None or sign * (own - rival) > 0)

    lowest, highest = field.slider[:2] or (0, 0)
    reach = [
        axes.within_limits(field, end) for end in (min(0, lowest, _REACH * now), max(highest, _REACH * now))
    ]
    limits = [_edge(field, lambda value: worth(value) is not None, now, end) for end in reach]
    hurdle, pays_now = "today" if today else "zero" if sign > 0 else None, pays(now)
    ends = [end if limit is None else limit for end, limit in zip(reach, limits, strict=True)]
    evens = [
        _edge(field, lambda value: pays(value) == pays_now, now, end) if hurdle else None for end in ends
    ]
    findings = {"reach": reach, "limits": limits, "evens": evens, "hurdle": hurdle, "pays": pays_now}
    return evaluated_plan(case.study, plan.objective or 0.0, findings, {})


def _today(case: Case, plan: Plan, run: Run) -> Plan | None:
    """None if there is none that can meet the case, or if it is the plan itself."""
    if not has_sites_today(case):
        return None
    (task,) = Schedule(case).tasks()
    today = task.method(task.case, Run(run.seconds_left / 4, run.gap, start=task.start, keep_sites=True))
    if today is None or today.objective is None:
        return None
    return None if today.sites["size"].tolist() == plan.sites["size"].tolist() else today


def _edge(field: Field, holds: Callable[[float], bool], inside: float, end: float) -> float | None:
    """The last value that holds on the way from `inside` to `end`; None if all that were tried hold."""
    tolerance = 1 if field.kind == "whole" else _PRECISION * abs(end - inside)
    for step in np.linspace(inside, end, _FIRST_STEPS + 1)[1:] if end != inside else ():
        outside = axes.within_limits(field, step)
        if holds(outside):
            inside = outside
            continue
        while abs(outside - inside) > tolerance:
            middle = axes.within_limits(field, (inside + outside) / 2)
            inside, outside = (middle, outside) if holds(middle) else (inside, middle)
        return inside
    return None


def _text(field: Field, value: float) -> str:
    return value_text(field, value if field.kind == "whole" else float(f"{value:.4g}"))


def _row(case: Case, name: str, found: Any, outcome: Outcome | None) -> dict[str, str]:
    field = axes.field_of(case, name)
    row = {
        "Setting": field_label(field, case.setting("currency")),
        "Now": value_text(field, case.setting(name)),
    }
    if found is None:
        why = "not run" if outcome is None else outcome.reason if outcome.fault else "not found in time"
        return row | {"Breaks even at": why}
    evens = [_text(field, value) for value in found["evens"] if value is not None]
    sides = zip(("below", "above"), found["limits"], strict=True)
    limits = [f"{side} {_text(field, value)}" for side, value in sides if value is not None]
    return row | {
        "Breaks even at": " and ".join(evens) or ("not while it fits" if found["hurdle"] else "–"),
        "Stops being feasible": " or ".join(limits) or "not in this range",
        "Range searched": " to ".join(_text(field, end) for end in found["reach"]),
    }


def _sentences(case: Case, found: dict[str, Any]) -> Iterator[str]:
    if not found:
        return
    for kind, verb in (
        ("evens", "The nearest break-even"),
        ("limits", "The plan first stops being feasible"),
    ):
        values = [(name, value) for name, one in found.items() for value in one[kind] if value is not None]
        if values:
            name, value = min(values, key=lambda each: _move(case, *each))
            field = axes.field_of(case, name)
            now = value_text(field, case.setting(name))
            joint = "is" if kind == "evens" else "past"
            yield f"{verb} {joint} {field.label.lower()} at {_text(field, value)} (now {now})."
    first = next(iter(found.values()))
    if first["hurdle"] is None:
        yield "There is no other network of today that can meet these inputs, so the costs have nothing to beat."
    else:
        behind = "" if first["pays"] else " As things are, it is no better than that."
        yield f"At a break-even value the plan {_HURDLES[first['hurdle']]}.{behind}"


def _move(case: Case, name: str, value: float) -> float:
    now = case.setting(name)
    return abs(value / now - 1) if now else math.inf
