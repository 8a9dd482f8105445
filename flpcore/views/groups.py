"""What a plan for groups means for the original customers, and the error that grouping brought."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from flpcore import words
from flpcore.case.case import Case
from flpcore.case.schema import STUDY_SETTINGS
from flpcore.intake.gaps.assignments import assignments, members_as_customers
from flpcore.intake.gaps.group_error import cost_per_distance, displacement, distance_unit, with_distances
from flpcore.intake.gaps.grouping import is_grouped
from flpcore.plan import Plan
from flpcore.views.blocks import Note, ResultView, Section, Table
from flpcore.views.common import distance_heading, label_by_period, money, name_by_id

_TITLE = "Original customers"


def with_groups(case: Case, plan: Plan, view: ResultView) -> ResultView:
    section = group_section(case, plan)
    if section is None:
        return view
    counts = len(case.table("members")), words.count(len(case.table("customers")), "group")
    sentence = f"The figures are for {counts[0]:,} customers in {counts[1]}: '{_TITLE}' has the error and their sites."
    return replace(view, sentences=[*view.sentences, sentence], sections=[*view.sections, section])


def group_section(case: Case, plan: Plan) -> Section | None:
    """None if the customers are not grouped."""
    if not is_grouped(case):
        return None
    rows = with_distances(case, assignments(case, plan))
    notes = [displacement(case).text, *_measured_error(case, rows), *_broken_rules(case, rows)]
    return Section(_TITLE, [*map(Note, notes), _assignment_table(case, plan, rows)])


def _measured_error(case: Case, rows: pd.DataFrame) -> Iterator[str]:
    measured = rows.dropna(subset=["distance", "planned"])
    for scenario, part in (
        measured.groupby("scenario", sort=False) if "scenario" in rows else [("", measured)]
    ):
        real, planned = ((part["quantity"] * part[name]).sum() for name in ("distance", "planned"))
        if not real:
            continue
        lengths = [_length(case, total / part["quantity"].sum()) for total in (real, planned)]
        text = (
            f"In {f'the scenario {scenario}' if scenario else 'this plan'} a unit travels {lengths[0]} to the "
            f"original customers and {lengths[1]} to the groups, "
            f"an error of {words.percent(abs(1 - planned / real), 2)}."
        )
        if rate := cost_per_distance(case):
            text += (
                f" At the transport rate, serving them costs {money(case, rate * abs(real - planned))} "
                f"{'more' if real >= planned else 'less'} than the figures show, before discounting."
            )
        yield text


def _broken_rules(case: Case, rows: pd.DataFrame) -> Iterator[str]:
    """What holds for a group but not for each member."""
    limit = case.setting("max_distance")
    if limit is not None and (beyond := rows.loc[rows["distance"] > limit, "customer"].nunique()):
        yield (
            f"The longest delivery of {_length(case, limit)} holds for the groups, but not for "
            f"{words.count(beyond, 'original customer')}. Use more groups, or a shorter limit."
        )
    if "order_cost" in STUDY_SETTINGS[case.study]:
        yield "A group orders and keeps stock as one customer, so these costs are understated. Ungroup to get them."


def _assignment_table(case: Case, plan: Plan, rows: pd.DataFrame) -> Table:
    labels = label_by_period(plan)
    shown = {"Id": rows["customer"]}
    if "name" in case.table("members"):
        shown["Customer"] = rows["customer"].map(name_by_id(members_as_customers(case), "customers"))
    if "scenario" in rows:
        shown["Scenario"] = rows["scenario"]
    shown |= {
        "Group": rows["group"],
        "Site": rows["site"].map(name_by_id(case, "sites")).fillna("No delivery"),
    }
    if len(labels) > 1:
        shown |= {"From": rows["first_period"].map(labels), "Until": rows["last_period"].map(labels)}
    shown |= {"Quantity": rows["quantity"], "Share": rows["share"]}
    shown[distance_heading(case)] = rows["distance"]
    note = "What a group gets is shared by its members' demand. A customer has a row for each site that serves it."
    return Table("Site of each customer", pd.DataFrame(shown), {"Share": "percent"}, note)


def _length(case: Case, distance: float) -> str:
    return f"{words.amount(distance)} {distance_unit(case)}".strip()
