"""The tabs that solve many times over: sweeps, the tornado and break-even values."""

import re
from typing import Any

import streamlit as st

from flpcore import words
from flpcore.analysis import axes, kept
from flpcore.analysis.break_even import BreakEven
from flpcore.analysis.sweeps import Sweep, paper_sweep, tornado
from flpcore.case.case import Case
from flpcore.case.schema import STUDY_SETTINGS, Field
from flpcore.problems import InputError, Problem
from flpcore.ui.needs import need_case
from flpcore.ui.state import workspace
from flpcore.ui.text import escape
from flpcore.ui.whatif.running import current_plan, need_current_result, show_analysis, start_button
from flpcore.views.settings import field_label

_PAPER = (
    "Tax 20, 30 and 40%; debt limit 70, 80 and 90%; bankruptcy cost 40, 50 and 60%; fixed cost 5, 7.5 and 10% of "
    "opening cost; transport costs at half, as they are, and half as much again. One at a time."
)
_TECHNICAL = "Results and method"


def _key(case: Case, *parts: object) -> str:
    return ".".join(map(str, (workspace().project.id, case.study, *parts)))


def show_sweep() -> None:
    case = need_case()
    with st.container(border=True):
        first = _show_axis(case, "Vary", None)
        second = _show_axis(case, "Against a second setting", next(iter(first)))
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            texts, button = first | second, st.container(width="content")
            keep_sites = _keep_sites_toggle(case, "sweep")
            with button:
                start_button(
                    "Run the sweep",
                    "sweep",
                    lambda: Sweep(
                        case,
                        {name: _values(axes.field_of(case, name), text) for name, text in texts.items()},
                        start=current_plan(),
                        keep_sites=keep_sites,
                    ),
                )
    show_analysis("sweep", case)


def _show_axis(case: Case, label: str, taken: str | None) -> dict[str, str]:
    """The setting chosen, with its values as typed. The second, which has one `taken`, is optional."""
    fields = STUDY_SETTINGS[case.study]
    choices = [
        n for n, f in fields.items() if f.kind in ("choice", "flag") and f.group not in ("Study", _TECHNICAL)
    ]
    extra = [axes.FIXED_SHARE.name] * ("opening_cost_scale" in axes.numeric_settings(case))
    left, right = st.columns([1, 1.6])
    name = left.selectbox(
        label,
        [name for name in (*axes.numeric_settings(case), *extra, *choices) if name != taken],
        index=None if taken else 0,
        format_func=lambda name: field_label(axes.field_of(case, name), case.setting("currency")),
        placeholder="None",
        key=_key(case, label),
        persist_state="session",
    )
    if name is None:
        return {}
    field = axes.field_of(case, name)
    scale = 100 if field.kind == "fraction" else 1
    values = axes.proposed_values(case, name, 3 if taken else 5)
    proposal = "; ".join(
        f"{value * scale:.10g}" if field.is_numeric else str(value).lower() for value in values
    )
    text = right.text_input(
        escape(f"Values of {field.label.lower()}{', %' * (scale == 100)}"),
        proposal,
        placeholder="100; 200; 300",
        key=_key(case, label, name),
        persist_state="session",
    )
    return {name: text}


def _values(field: Field, text: str) -> list[Any]:
    """Parted by semicolons or spaces, or by commas that can mean nothing else. Shares are typed as percentages."""
    parts = [part for part in re.split(r"\s*;\s*|,?\s+", re.sub(r"\s*%", "", text).strip()) if part]
    if len(parts) == 1 and not re.fullmatch(r"-?(\d+,\d+|\d{1,3}(,\d{3})+)", parts[0]):
        parts = [part for part in parts[0].split(",") if part]
    if doubtful := [part for part in parts if "," in part]:
        remedy = "Part the values by semicolons, with a point and no thousands mark: 0.5; 1200."
        raise InputError([Problem(f"{words.listing(doubtful)} can be read in two ways.", remedy)])
    return axes.parsed(field.name, [f"{part}%" if field.kind == "fraction" else part for part in parts])


def _keep_sites_toggle(case: Case, kind: str) -> bool:
    plan = current_plan()
    usable = plan is not None and plan.study == case.study
    explanation = "Off, every run chooses its own sites. On, only their operation is optimised again."
    key = _key(case, kind, "keep")
    return st.toggle("Keep the plan's sites", help=explanation, key=key, disabled=not usable) and usable


def _choose_settings(case: Case, kind: str) -> list[str]:
    return st.multiselect(
        "Settings",
        axes.scalable_settings(case),
        axes.main_settings(case),
        format_func=lambda name: axes.field_of(case, name).label,
        key=_key(case, kind, "settings"),
        persist_state="session",
    )


def show_tornado() -> None:
    case, ws = need_case(), workspace()
    with st.container(border=True):
        names = _choose_settings(case, "tornado")
        swing = st.slider(
            "Each down and up by", 5, 50, 10, 5, "%d%%", key="swing", width=420, persist_state="session"
        )
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            button = st.container(width="content")
            paper = axes.paper_axes(case) and st.button("Run the value paper's five", help=_PAPER)
            keep_sites = _keep_sites_toggle(case, "tornado")
            with button:
                start_button(
                    "Run the tornado",
                    "tornado",
                    lambda: tornado(case, names, swing / 100, current_plan(), keep_sites),
                    disabled=not names,
                )
    if paper:
        kept.start(ws.project, "tornado", paper_sweep(case, current_plan()))
    show_analysis("tornado", case)


def show_break_even() -> None:
    result = need_current_result()
    with st.container(border=True):
        st.markdown(
            "How far can each setting move before the current plan stops paying, or stops being feasible?"
        )
        names = _choose_settings(result.case, "break_even")
        start_button(
            "Find the break-even values",
            "break_even",
            lambda: BreakEven(result.case, result.plan, names),
            not names,
        )
    show_analysis("break_even", result.case)
