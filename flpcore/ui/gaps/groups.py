"""Grouping very many customers, with its error shown before it is taken."""

import streamlit as st

from flpcore import words
from flpcore.case.case import Case
from flpcore.intake.gaps.group_error import displacement
from flpcore.intake.gaps.grouping import MOST_GROUPS, group_customers, is_grouped, ungroup_customers
from flpcore.ui.gaps.memory import key, once, store
from flpcore.ui.state import workspace
from flpcore.ui.text import escape

_OFFERED_FROM, _URGED_FROM, _USUAL_GROUPS = 50, 2000, 300
_ICON = ":material/bubble_chart:"


def show_grouping(case: Case) -> None:
    customers = len(case.table("customers"))
    if is_grouped(case):
        title = f"{len(case.table('members')):,} customers are planned as {words.count(customers, 'group')}"
        with st.expander(title, True, icon=_ICON):
            _show_grouped(case)
    elif customers >= _OFFERED_FROM:
        many = customers >= _URGED_FROM
        title = (
            f"{customers:,} customers: group them for a quicker plan" if many else "Group nearby customers"
        )
        with st.expander(title, many, icon=_ICON):
            _show_offer(case, customers)


def _show_offer(case: Case, customers: int) -> None:
    st.caption(
        "Nearby customers are planned as one, at their centre of demand. "
        "The results still give each customer its site, and you can undo this."
    )
    most = min(customers - 1, MOST_GROUPS)
    count = st.number_input(
        "Groups", 1, most, min(_USUAL_GROUPS, customers // 2), 10, key=key("count"), width=200
    )
    if st.button("Show the error"):
        st.session_state[key("previewed")] = True
    if st.session_state.get(key("previewed")):
        with st.spinner("Grouping"):
            grouped = once("grouped", case, lambda: group_customers(case, count), count)
        _show_error(grouped)
        if st.button(f"Use {words.count(len(grouped.table('customers')), 'group')}", type="primary"):
            del st.session_state[key("previewed")]
            store(grouped)


def _show_grouped(case: Case) -> None:
    _show_error(case)
    st.caption(
        "The results give each original customer its site. Ungrouping drops any edits made to the groups."
    )
    if st.button("Ungroup"):
        store(ungroup_customers(case))


def _show_error(grouped: Case) -> None:
    """Under the chosen scenario's rates, which the data alone may lack."""
    project, scenario = workspace().project, workspace().scenario
    case = grouped.with_settings(**project.scenarios[scenario].settings)
    st.info(escape(once("error", case, lambda: displacement(case).text)), icon=":material/straighten:")
