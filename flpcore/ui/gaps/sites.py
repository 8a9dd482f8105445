"""Candidate sites for a case that has none, or too few."""

import streamlit as st

from flpcore.case.case import Case
from flpcore.case.schema import STUDY_SETTINGS, TABLES, Field
from flpcore.intake.gaps.proposals import MOST_PROPOSED, propose_sites, proposed_sites, usual_count
from flpcore.ui.gaps.memory import key, store
from flpcore.ui.state import workspace

_SITE_VALUES = ("fixed_cost", "opening_cost", "unit_cost", "capacity")
_SETTINGS = ("transport_rate", "max_sites")


def show_proposing(case: Case) -> None:
    none_yet, earlier = case.table("sites").empty, proposed_sites(case)
    title = "No sites yet: have candidates proposed" if none_yet else "Propose candidate sites"
    panel = st.expander(title, none_yet, icon=":material/add_location_alt:")
    with panel, st.form(key("propose"), border=False):
        st.caption(
            "Candidates go to the centres of your customers' demand, in real towns where places are on the map. "
            "All get the costs below, and the plan chooses among them."
            + (" They replace those proposed before." if len(earlier) else "")
        )
        top = st.columns(1 + len(_SETTINGS))
        count = top[0].number_input(
            "Candidates", 1, MOST_PROPOSED, len(earlier) or usual_count(case), key=key("candidates")
        )
        current = workspace().case or case
        known = STUDY_SETTINGS[current.study]
        before = {name: current.setting(name) or None for name in _SETTINGS if name in known}
        settings = {}
        for column, name in zip(top[1:], before, strict=False):
            with column:
                settings[name] = _number(known[name], before[name])
        values = {}
        for column, name in zip(st.columns(len(_SITE_VALUES)), _SITE_VALUES, strict=True):
            with column:
                values[name] = _number(
                    TABLES["sites"].columns[name], next(iter(earlier[name].dropna()), None)
                )
        if st.form_submit_button("Propose sites", type="primary" if none_yet else "secondary"):
            with st.spinner("Finding the centres of demand"):
                proposed = propose_sites(case, count, values)
            store(proposed, **{name: value for name, value in settings.items() if value != before[name]})


def _number(field: Field, value: float | None) -> float | None:
    label, whole = field.label or field.name.replace("_", " ").capitalize(), field.kind == "whole"
    return st.number_input(
        f"{label} ({field.unit})" if field.unit else label,
        min_value=1 if whole else 0.0,
        value=value if value is None else int(value) if whole else float(value),
        format="%d" if whole else "%.12g",
        placeholder="No limit" if field.default != 0 else "0",
        help=field.help,
        key=key(f"{field.name}.{value}"),
    )
