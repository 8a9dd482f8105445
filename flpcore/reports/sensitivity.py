"""The plan revalued with each lever a tenth lower and higher, in as much time as a report can spare."""

from functools import partial

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.analysis import measure
from flpcore.analysis.revaluing import revalued
from flpcore.case.case import Case
from flpcore.case.schema import STUDY_SETTINGS
from flpcore.plan import Plan, extended
from flpcore.solver.job import Job
from flpcore.solver.run import Run
from flpcore.views.blocks import Chart, Format, Note, Section, Table
from flpcore.views.common import money, money_unit

MOST_SECONDS = 30.0
# Those that usually matter most come first, since time may run out.
_LEVERS = (
    *("price_scale", "demand_scale", "transport_scale", "fixed_cost_scale"),
    *("unit_cost_scale", "opening_cost_scale", "capacity_scale"),
)
_STEPS = {"10% lower": 0.9, "10% higher": 1.1}
_TITLE, _AS_PLANNED = "Sensitivity", "as planned"


class LeverJob(Job):
    """Starts at once. A worker process does the work, because only that can be ended on time."""

    def __init__(self, case: Case, plan: Plan, seconds: float = MOST_SECONDS) -> None:
        self._case = case
        super().__init__(partial(_revalue_levers, case, plan), min(seconds, MOST_SECONDS), 0.0)

    def section(self) -> Section:
        """Waits for the end."""
        self.wait()
        return lever_section(self._case, self.plan.summary["levers"] if self.plan else [])


def _levers(case: Case) -> dict[str, str]:
    settings = STUDY_SETTINGS[case.study]
    return {name: settings[name].label for name in _LEVERS if name in settings}


def _revalue_levers(case: Case, plan: Plan, run: Run) -> None:
    """A row is a lever, a step, and the plan's worth or the reason why it has none."""
    rows = [(_AS_PLANNED, "", *_worth(case, plan))]
    for name, label in _levers(case).items():
        for step, factor in _STEPS.items():
            rows.append(
                (label, step, *_worth(case.with_settings(**{name: case.setting(name) * factor}), plan))
            )
        run.publish(extended(Plan(case.study), {"levers": rows}))


def _worth(case: Case, plan: Plan) -> tuple[float | None, str]:
    found = revalued(case, plan)
    return measure.worth(found.plan), " ".join(problem.message for problem in found.problems[:2])


def lever_section(case: Case, found: list[tuple[str, str, float | None, str]]) -> Section:
    rows = pd.DataFrame(found[1:], columns=["Lever", "Change", "worth", "Why"]).astype({"worth": float})
    blocks: list[Chart | Table | Note] = []
    if found and (base := found[0][2]) is not None:
        blocks += _effects(case, rows, base)
    if len(misfits := rows[rows["worth"].isna()]):
        note = "These changes call for a new plan, so this one has no figure for them."
        blocks.append(Table("Where the plan no longer fits", misfits.drop(columns="worth"), note=note))
    if missing := [label.lower() for label in _levers(case).values() if label not in set(rows["Lever"])]:
        text = f"Not worked out in the time available: {words.listing(missing)}."
        blocks.append(Note(f"{text} The dashboard's Sensitivity page has them all."))
    return Section(_TITLE, blocks)


def _effects(case: Case, rows: pd.DataFrame, base: float) -> list[Chart | Table | Note]:
    label = measure.label(case)
    worth = rows.pivot(index="Lever", columns="Change", values="worth")[list(_STEPS)].rename_axis(
        columns=None
    )
    change = (worth - base).mask(np.isclose(worth, base, rtol=1e-6), 0.0)
    idle = change.eq(0).all(axis="columns")
    reach = change[~idle].abs().max(axis="columns").dropna().sort_values(ascending=False)
    notes = [Note(f"No effect on this plan: {words.listing(idle.index[idle].str.lower())}.")] * bool(
        idle.any()
    )
    if reach.empty:
        return list(notes)
    lead = (
        f"The plan's sites stay as they are while one input at a time moves by 10%. {label} starts from "
        f"{money(case, base)}, and of the inputs below it depends most on {reach.index[0].lower()}: "
        f"it moves by up to {money(case, reach.iloc[0])}."
    )
    worth, change = worth.loc[reach.index], change.loc[reach.index]
    texts = change.map(
        lambda step: "no longer fits" if pd.isna(step) else f"{'+' * (step > 0)}{words.compact(step)}"
    )
    chart = Chart(
        f"{label}: what moves it", "tornado", change, y_title=f"Change ({money_unit(case)})", cell_text=texts
    )
    figures = pd.concat([worth, change.add_prefix("Change, ")], axis="columns")
    formats: dict[str, Format] = dict.fromkeys(figures, "money")
    return [Note(lead), chart, Table(f"{label} by lever", figures.reset_index(), formats), *notes]
