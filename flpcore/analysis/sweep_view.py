"""What a sweep says: its curve, grid or tornado, where it breaks even, and which sites keep being chosen."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import pandas as pd

from flpcore import words
from flpcore.analysis import axes, measure
from flpcore.analysis.networks import site_changes, used_sites
from flpcore.analysis.tasks import Outcome
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.views.blocks import Chart, Note, ResultView, Section, Table
from flpcore.views.common import money, money_unit, name_by_id
from flpcore.views.formats import formatted
from flpcore.views.maps.scene import choice_scene
from flpcore.views.progress import distance_text
from flpcore.views.settings import field_label, value_text

Values = Mapping[str, Sequence[Any]]
_STATES = {"infeasible": "impossible", "no_plan": "no plan in time", "failed": "failed"}
_MOST_SWITCHES_TOLD = 4


@dataclass(frozen=True)
class Point:
    settings: Mapping[str, Any]
    outcome: Outcome | None

    @property
    def plan(self) -> Plan | None:
        return self.outcome.plan if self.outcome and self.outcome.plan.objective is not None else None

    @property
    def worth(self) -> float | None:
        return measure.worth(self.plan)

    @property
    def state(self) -> str:
        return state_of(self.outcome)


def state_of(outcome: Outcome | None) -> str:
    return _STATES.get(outcome.status, "solved") if outcome else "not run"


def sweep_view(
    case: Case, values: Values, points: Sequence[Point], one_at_a_time: bool, keep_sites: bool
) -> ResultView:
    solved = [point for point in points if point.plan]
    # A tornado is read against the case as it is, which comes first; so is a sweep that passes through it.
    reference = next((p for p in solved if _is_as_given(case, p)), solved[0] if solved else points[0])
    runs = Section("Runs", [_run_table(case, points, reference)])
    sentences = list(_missing(points))
    if not solved:
        return ResultView(sentences, [], [runs])
    if one_at_a_time:
        lead, chart = _tornado(case, values, points, reference)
    else:
        lead, chart = list(_range(case, solved)), _chart(case, values, points, reference)
        if len(values) == 1:
            lead += _crossings(case, next(iter(values)), points)
    if keep_sites:
        lead.append("Every run keeps the plan's sites, and optimises only their operation.")
    else:
        lead += _robust_sites(case, solved)
    sections = [Section("Chart", [chart]), Section("How often each site is chosen", _choices(case, solved))]
    proof = measure.proof((point.plan for point in solved if point.plan), keep_sites)
    maps = {"Map of the sites chosen": partial(choice_scene, case, _counts(case, solved))}
    return ResultView([*lead, *sentences, proof], [], [*sections[: 1 if keep_sites else 2], runs], maps=maps)


def _is_as_given(case: Case, point: Point) -> bool:
    return all(axes.value_in(case, name) == value for name, value in point.settings.items())


def _text(case: Case, name: str, value: Any) -> str:
    return value_text(axes.field_of(case, name), value)


def _name(case: Case, point: Point) -> str:
    parts = (f"{axes.field_of(case, n).label} {_text(case, n, v)}" for n, v in point.settings.items())
    return ", ".join(parts) or "As it is"


def _label(case: Case, points: Sequence[Point]) -> str:
    """Runs of several studies share no figure."""
    alike = all(point.plan.study == case.study for point in points if point.plan)
    return measure.label(case) if alike else "Each study's own figure"


def _missing(points: Sequence[Point]) -> Iterator[str]:
    states = Counter(point.state for point in points if not point.plan)
    if states:
        kinds = words.listing(f"{count} {state}" for state, count in states.items())
        yield f"No plan for {states.total()} of {words.count(len(points), 'run')}: {kinds}."


def _range(case: Case, solved: Sequence[Point]) -> Iterator[str]:
    low, high = (pick(solved, key=lambda point: point.worth or 0.0) for pick in (min, max))
    spread, label = measure.difference(low.plan, high.plan), _label(case, solved)
    if low.worth == high.worth:
        yield f"{label} is {money(case, low.worth or 0.0)} in every run that has a plan."
        return
    ends = [f"{money(case, point.worth or 0.0)} ({_name(case, point)})" for point in (low, high)]
    yield f"{label} ranges from {ends[0]} to {ends[1]}."
    if spread and spread.doubtful:
        yield "That whole range is smaller than the solves' gaps, so it shows no real effect."


def _crossings(case: Case, name: str, points: Sequence[Point]) -> list[str]:
    """Where the figure passes 0, and between which neighbouring values the best sites change."""
    field = axes.field_of(case, name)
    if not field.is_numeric:
        return []
    ordered = sorted((p for p in points if p.settings[name] is not None), key=lambda p: p.settings[name])
    zeros, switches = [], []
    for left, right in pairwise(ordered):
        low, high, before, after = left.settings[name], right.settings[name], left.worth, right.worth
        between = f"between {_text(case, name, low)} and {_text(case, name, high)}"
        if not (left.plan and right.plan) or before is None or after is None:
            continue
        if before * after < 0:
            about = _text(case, name, float(f"{low + (high - low) * before / (before - after):.3g}"))
            zeros.append(f"The break-even lies {between}: at about {about}, by a straight line.")
        elif (before == 0) != (after == 0):
            zeros.append(f"The break-even lies {between}.")
        if set(used_sites(left.plan)) != set(used_sites(right.plan)):
            switches.append(
                f"{words.capitalised(between)} the plan {site_changes(case, left.plan, right.plan)}."
            )
    return [*zeros, *switches[:_MOST_SWITCHES_TOLD]]


def _marked(point: Point, reference: Point) -> str:
    change = measure.difference(reference.plan, point.plan)
    return f"{measure.DOUBT_MARK} " * bool(change and change.doubtful)


def _doubt_note(points: Sequence[Point], reference: Point) -> str:
    return measure.DOUBT_NOTE * any(_marked(point, reference) for point in points)


def _chart(case: Case, values: Values, points: Sequence[Point], reference: Point) -> Chart:
    label, currency = _label(case, points), case.setting("currency")
    titles = [field_label(axes.field_of(case, name), currency) for name in values]
    note = _doubt_note(points, reference)
    if len(values) == 2:
        rows, columns = ([_text(case, name, value) for value in each] for name, each in values.items())

        def grid(cells: list[Any]) -> pd.DataFrame:
            return pd.DataFrame(pd.Series(cells).to_numpy().reshape(len(rows), -1), rows, columns)

        texts = [_marked(p, reference) + formatted(p.worth, "money") if p.plan else p.state for p in points]
        figures, title = (
            grid([point.worth for point in points]).astype(float),
            f"{label} ({money_unit(case)})",
        )
        return Chart(title, "heatmap", figures, titles[1], titles[0], note=note, cell_text=grid(texts))
    ticks = [
        _marked(p, reference) + ", ".join(_text(case, *each) for each in p.settings.items()) for p in points
    ]
    data = pd.DataFrame({label: [point.worth for point in points]}, ticks, dtype=float)
    is_curve = len(values) == 1 and _evenly_spaced(next(iter(values.values())))
    return Chart(label, "lines" if is_curve else "bars", data, ", ".join(titles), money_unit(case), note=note)


def _evenly_spaced(values: Sequence[Any]) -> bool:
    """The axis gives each value the same room, so only then is a line's slope true."""
    if len(values) < 3 or not all(isinstance(value, int | float) for value in values):
        return False
    return all(math.isclose(after - before, values[1] - values[0]) for before, after in pairwise(values))


def _tornado(
    case: Case, values: Values, points: Sequence[Point], reference: Point
) -> tuple[list[str], Chart | Note]:
    if not points[0].plan:
        return [], Note("The case as it is has no plan, so there is nothing to measure the changes from.")
    changes, texts = {}, {}
    for name in values:
        own = [point for point in points if name in point.settings]
        ends, label = (own[0], own[-1]), axes.field_of(case, name).label
        moved = [measure.difference(reference.plan, end.plan) for end in ends]
        changes[label] = [change and change.change for change in moved]
        texts[label] = [
            f"{_text(case, name, end.settings[name])}: {change.text(case) if change else end.state}"
            for end, change in zip(ends, moved, strict=True)
        ]
    data = pd.DataFrame(changes, ["Low", "High"], dtype=float).T
    swing = data.max(axis=1).clip(lower=0) - data.min(axis=1).clip(upper=0)
    order = swing.sort_values(ascending=False, kind="stable").index
    label = measure.label(case)
    lead = [f"{label} is {money(case, reference.worth or 0.0)} as it is."]
    if swing.max() > 0:
        lead.insert(0, f"What matters most: {order[0].lower()} ({'; '.join(texts[order[0]])}).")
    return lead, Chart(
        "What matters most",
        "tornado",
        data.loc[order],
        y_title=f"Change in {label.lower()} ({money_unit(case)})",
        note=_doubt_note(points, reference),
        cell_text=pd.DataFrame(texts, data.columns).T.loc[order],
    )


def _counts(case: Case, solved: Sequence[Point]) -> pd.Series:
    """By site name, most chosen first. Runs that ask the same question count once."""
    plans = {id(point.plan): point.plan for point in solved if point.plan}
    counts = Counter(site for plan in plans.values() for site in used_sites(plan))
    shares = {name: counts[site] / len(plans) for site, name in name_by_id(case, "sites").items()}
    return pd.Series(shares, dtype=float).sort_values(ascending=False, kind="stable")


def _robust_sites(case: Case, solved: Sequence[Point]) -> list[str]:
    shares = _counts(case, solved)
    always, sometimes = shares.index[shares == 1], shares.index[(shares > 0) & (shares < 1)]
    if len(solved) < 2 or not shares.any():
        return []
    told = (
        f"Chosen in every run: {words.listing(always)}." if len(always) else "No site is chosen in every run."
    )
    return [f"{told} Only in some: {words.listing(sometimes)}." if len(sometimes) else told]


def _choices(case: Case, solved: Sequence[Point]) -> list[Chart]:
    shares = _counts(case, solved)
    never = shares.index[shares == 0]
    note = f"Never chosen: {words.listing(never, most=12)}." * bool(len(never))
    data = shares[shares > 0].to_frame("Share of runs")
    return [Chart("How often each site is chosen", "bars", data, "", "Share of runs", "percent", note)]


def _run_table(case: Case, points: Sequence[Point], reference: Point) -> Table:
    label, sites = _label(case, points), name_by_id(case, "sites")
    rows = []
    for point in points:
        change, plan = measure.difference(reference.plan, point.plan), point.plan
        remark = point.outcome.reason if point.outcome else ""
        rows.append(
            {
                "Run": _name(case, point),
                label: point.worth,
                "Change": change and change.change,
                "Remark": "within the gaps" if change and change.doubtful else "",
                "From the best possible": distance_text(plan) if plan else point.state,
                "Sites": words.listing((sites[site] for site in used_sites(plan)), 12) if plan else remark,
            }
        )
    table = pd.DataFrame(rows).astype({label: float, "Change": float})
    if not any(table["Remark"]):
        table = table.drop(columns="Remark")
    note = f"Changes are from the run '{_name(case, reference)}'." * bool(reference.plan)
    return Table("Runs", table, {label: "money", "Change": "money"}, note)
