"""The futures that a plan must do well in, made from one forecast with a few sliders."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from flpcore import words
from flpcore.case.case import Case
from flpcore.case.schema import TABLES
from flpcore.studies.entry import futures
from flpcore.ui.blocks import show_chart
from flpcore.ui.bound import bound
from flpcore.ui.fields import setting_widget
from flpcore.ui.state import workspace
from flpcore.ui.text import escape
from flpcore.views.blocks import Chart
from flpcore.views.common import quantity_unit

_IN_A_ROW = 3
_LONGEST_NAME = 60


def show_futures() -> None:
    ws = workspace()
    assert ws.base and ws.case
    rows = futures.futures(ws.base)
    if rows.empty:
        st.markdown(
            "Your data holds one forecast. Set a better and a worse future beside it, and the study finds the one "
            "design that does well in all of them."
        )
        st.button("Make three futures", type="primary", on_click=_press, args=(futures.proposed,))
        return
    st.caption(
        "Each future is your data, moved by its sliders. The cost factor is on purchases and on costs abroad. "
        "Futures are part of the data, so all named scenarios share them."
    )
    _show_doubts(ws.case, rows)
    exact = st.toggle("Type exact values in place of sliders", key="exact", persist_state="session")
    for first in range(0, len(rows), _IN_A_ROW):
        for column, name in zip(st.columns(_IN_A_ROW), rows.index[first:], strict=False):
            place = rows.index.get_loc(name)
            with column.container(border=True, key=f"future-{place}"):
                _show_future(ws.base, name, rows, f"future.{ws.project.id}.{place}", exact)
    demand = futures.demand_by_future(ws.case)
    chart = Chart(
        "Demand in each future",
        "lines" if len(demand) > 1 else "bars",
        demand,
        "Period",
        f"Demand ({quantity_unit(ws.case)})",
        "number",
    )
    show_chart(chart, "futures-demand")


def _show_doubts(case: Case, rows: pd.DataFrame) -> None:
    if abs(rows["probability"].sum() - 1) > 1e-6:
        total = words.percent(rows["probability"].sum())
        st.warning(escape(f"The probabilities sum to {total}. Move one, and the others make room."))
    if alone := case.setting("scenario"):
        st.info(
            escape(f"The settings plan for '{alone}' alone. Empty 'Demand scenario' there to weigh them all.")
        )


def _show_future(base: Case, name: str, rows: pd.DataFrame, key: str, exact: bool) -> None:
    rename = partial(_edit, futures.renamed, name)
    st.text_input("Name", max_chars=_LONGEST_NAME, **bound(f"{key}.name", name, rename))
    for column in ("probability", *futures.LEVERS):
        # Shares that made room for another have more digits than a slider can show.
        value, change = round(float(rows.loc[name, column]), 4), partial(_edit, futures.changed, name, column)
        setting_widget(TABLES["scenarios"].columns[column], value, f"{key}.{column}", change, exact=exact)
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Copy", key=f"{key}.copy", on_click=_press, args=(futures.copied, name))
        # A new key closes the popover once a future has gone.
        with st.popover("Remove", key=f"{key}.ask.{len(rows)}"):
            own = futures.own_rows(base, name) if len(rows) > 1 else 0
            loss = f" The data's {words.count(own, 'row')} for it will go too." if own else ""
            st.markdown(escape(f"Remove '{name}'?{loss}"))
            st.button("Remove future", key=f"{key}.remove", on_click=_press, args=(futures.removed, name))


def _edit(action: Callable[..., Case], *arguments: Any) -> None:
    ws = workspace()
    ws.set_case(action(ws.base, *arguments), ws.name)


def _press(action: Callable[..., Case], *arguments: Any) -> None:
    with workspace().noticing():
        _edit(action, *arguments)
