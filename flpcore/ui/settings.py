"""The chosen scenario's settings as widgets."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from flpcore import words
from flpcore.case.case import Case, has_demand_by_period
from flpcore.case.demand import scenario_probabilities
from flpcore.case.schema import STUDY_NAMES, STUDY_SETTINGS, Field
from flpcore.problems import InputError, Problem
from flpcore.studies.registry import study
from flpcore.ui.bound import bound
from flpcore.ui.fields import setting_widget
from flpcore.ui.state import workspace
from flpcore.ui.text import escape
from flpcore.views.settings import value_text


def show_study_choice(case: Case) -> None:
    st.selectbox(
        "Question",
        STUDY_NAMES,
        format_func=lambda name: f"{study(name).title}: {study(name).question}",
        **bound("study", case.study, lambda name: workspace().change(study=name)),
    )


def settings_by_group(case: Case) -> dict[str, list[str]]:
    """Those of the case's study that have a meaning for its data."""
    idle = {"study": True, "periods": has_demand_by_period(case)}
    idle["scenario"] = not (scenario_probabilities(case) or case.setting("scenario"))
    groups: dict[str, list[str]] = {}
    for name, field in STUDY_SETTINGS[case.study].items():
        if not idle.get(name):
            groups.setdefault(field.group, []).append(name)
    # The study's main group, then the network, which holds the transport rate, then the finer points.
    return {group: groups[group] for group in (next(iter(groups)), "Network", *groups)}


def settings_at_fault(case: Case, problems: Iterable[Problem]) -> list[str]:
    named = (problem.column for problem in problems if problem.table == "settings")
    return [name for name in dict.fromkeys(named) if name and name in STUDY_SETTINGS[case.study]]


def show_settings(names: Iterable[str], columns: int = 3, exact: bool = False, key: str = "setting") -> None:
    """In a grid, each with its line of help. A setting shown twice on a page needs two keys."""
    ws, names = workspace(), list(names)
    case = ws.case
    assert case
    for first in range(0, len(names), columns):
        for name, column in zip(
            names[first : first + columns], st.columns(columns, gap="medium"), strict=False
        ):
            field = _field(case, name)
            with column.container(gap="xxsmall", key=f"{key}-{name}"):
                setting_widget(
                    field,
                    case.setting(name),
                    f"{key}.{ws.project.id}.{case.study}.{name}",
                    partial(_change, field),
                    case.setting("currency"),
                    exact,
                )
                has_default = field.default is not None and field.kind != "flag"
                st.caption(
                    escape(field.help + (f" Default:\u00a0{value_text(field, field.default)}." * has_default))
                )


def _field(case: Case, name: str) -> Field:
    field = STUDY_SETTINGS[case.study][name]
    if name != "scenario":
        return field
    known = dict.fromkeys([*scenario_probabilities(case), case.setting(name)])
    return replace(field, kind="choice", choices=tuple(filter(None, known)))


def _change(field: Field, value: Any) -> None:
    try:
        workspace().change(**{field.name: value})
    except InputError:
        # The reader's message speaks of cells and fractions; here the planner sees a label and percentages.
        limits = {
            "at least": field.minimum,
            "above": field.above,
            "at most": field.maximum,
            "below": field.below,
        }
        allowed = [
            f"{word} {value_text(field, limit)}" for word, limit in limits.items() if limit is not None
        ]
        remedy = (
            f"It must be {words.listing(allowed)}, so it stays as it was."
            if allowed
            else "It stays as it was."
        )
        raise InputError([Problem(f"{field.label} cannot be {value_text(field, value)}.", remedy)]) from None
