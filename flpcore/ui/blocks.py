"""Key figures, charts, tables and notes on a page."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.ui.text import escape
from flpcore.views.blocks import Chart, KeyFigure, Note, Table
from flpcore.views.figures import chart_figure
from flpcore.views.formats import NOTHING, decimals, formatted, holds_numbers
from flpcore.views.palette import site_colours

PLOTLY_CONFIG = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"]}
_MOST_FIGURES_IN_A_ROW, _MOST_ROWS_UNSCROLLED = 5, 22


def show_key_figures(figures: Sequence[KeyFigure], case: Case) -> None:
    """In rows of equal length."""
    if not figures:
        return
    across = math.ceil(len(figures) / math.ceil(len(figures) / _MOST_FIGURES_IN_A_ROW))
    for first in range(0, len(figures), across):
        for figure, column in zip(figures[first : first + across], st.columns(across), strict=False):
            with column:
                show_key_figure(figure, case)


def show_key_figure(figure: KeyFigure, case: Case) -> None:
    text = formatted(figure.value, figure.format, case.setting("currency"))
    st.metric(
        escape(figure.label), escape(text), help=escape(figure.help) or None, border=True, height="stretch"
    )


def show_blocks(blocks: Sequence[Chart | Table | Note], case: Case, plan: Plan | None, key: str) -> None:
    """With a plan, series that are named as its sites take their colours on the map."""
    colours = site_colours(case, plan) if plan else {}
    for place, block in enumerate(blocks):
        if isinstance(block, Note):
            st.markdown(escape(block.text))
            continue
        with st.container(gap="xsmall"):
            st.markdown(f"#### {escape(block.title)}", anchors=False)
            if isinstance(block, Chart):
                show_chart(block, f"{key}.{place}", colours)
            else:
                show_table(block)
            if block.note:
                st.caption(escape(block.note))


def show_chart(chart: Chart, key: str, colours: Mapping[str, str] | None = None) -> None:
    if chart.data.empty:
        st.caption(NOTHING)
    else:
        st.plotly_chart(chart_figure(chart, colours), key=key, config=PLOTLY_CONFIG, height=400)


def show_table(table: Table) -> None:
    """Numbers stay numbers, so that they sort and copy as such."""
    rows = table.rows.rename(columns=str).reset_index(drop=True)
    if rows.empty:
        st.caption(NOTHING)
        return
    columns: dict[str, Any] = {}
    for heading, cells in rows.items():
        kind = table.formats.get(heading, "number")
        if not holds_numbers(cells):
            if cells.dtype == object:
                rows[heading] = cells.map(lambda cell, kind=kind: formatted(cell, kind))
            continue
        places, scale = decimals(cells, kind), 100 if kind == "percent" else 1
        # Adding zero turns the -0 of a rounding error into 0.
        rows[heading] = (cells.astype(float) * scale).round(places) + 0.0
        columns[heading] = st.column_config.NumberColumn(format=f"%,.{places}f{'%%' * (kind == 'percent')}")
    height: Any = "content" if len(rows) <= _MOST_ROWS_UNSCROLLED else 460
    st.dataframe(
        rows, hide_index=True, column_config=columns, height=height, placeholder="–", alt=table.title
    )
