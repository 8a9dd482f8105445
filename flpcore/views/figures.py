"""Charts drawn with plotly. Backgrounds and text colours are left to the theme."""

import html
from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from flpcore.views.blocks import Chart, Format
from flpcore.views.formats import cell_texts, formatted
from flpcore.views.palette import BLUE, GREEN, INK, PALE, RED, SERIES, SKY, series_colours

_OVERLAY = "#858B94"
_MOST_IN_LEGEND, _MOST_BARS_WITH_TEXT = 24, 12


def escape(text: object) -> str:
    """Plotly reads a little HTML in any text, and TeX between dollar signs."""
    safe = html.escape(str(text), quote=False).replace("$", "&#36;").replace("%{", "%&#123;")
    return safe.replace("\n", "<br>")


def chart_figure(chart: Chart, colours: Mapping[str, str] | None = None) -> go.Figure:
    """`colours` is by series name; other series take the palette in turn."""
    if chart.kind == "tornado":
        return _tornado(chart)
    if chart.kind == "heatmap":
        figure = go.Figure(_heatmap(chart))
        figure.update_yaxes(type="category", autorange="reversed", showgrid=False)
        figure.update_xaxes(showgrid=False)
    else:
        figure = go.Figure(
            [_waterfall(chart)] if chart.kind == "waterfall" else _series(chart, colours or {})
        )
        figure.update_yaxes(**number_axis(chart.format))
    figure.update_xaxes(type="category", title=escape(chart.x_title), automargin=True)
    figure.update_yaxes(title=escape(chart.y_title), automargin=True)
    return figure.update_layout(
        barmode="relative" if chart.kind == "stacked" else "group",
        bargap=0.3 if len(chart.data) > 2 else 0.6,
        showlegend=chart.kind != "heatmap" and 1 < len(figure.data) <= _MOST_IN_LEGEND,
        legend={"orientation": "h", "y": 1.02, "yanchor": "bottom", "x": 0, "traceorder": "normal"},
        margin={"l": 0, "r": 10, "t": 30, "b": 0},
        height=380,
    )


def number_axis(kind: Format) -> dict[str, Any]:
    if kind == "percent":
        return {"tickformat": ".1~%"}
    return {"exponentformat": "B", "minexponent": 4, "separatethousands": True}


def _labels(index: pd.Index) -> list[str]:
    return [escape(label) for label in index]


def _texts(cells: pd.Series, chart: Chart) -> list[str]:
    return [escape(formatted(cell, chart.format)) for cell in cells]


def _trace(name: object, cells: pd.Series, chart: Chart) -> dict[str, Any]:
    labels = _labels(cells.index)
    hover = [f"<b>{escape(name)}</b><br>{x}: {y}" for x, y in zip(labels, _texts(cells, chart), strict=True)]
    return {"name": escape(name), "x": labels, "y": cells.tolist(), "hovertext": hover, "hoverinfo": "text"}


def _series(chart: Chart, colours: Mapping[str, str]) -> list[go.Scatter | go.Bar]:
    traces = []
    for (name, cells), colour in zip(chart.data.items(), series_colours(chart, colours), strict=True):
        common = _trace(name, cells, chart)
        if chart.kind == "lines":
            traces.append(go.Scatter(**common, mode="lines+markers", line={"color": colour}))
            continue
        if chart.kind == "bars" and chart.data.size <= _MOST_BARS_WITH_TEXT:
            common |= {"text": _texts(cells, chart), "textposition": "outside", "cliponaxis": False}
        by_site = chart.data.shape[1] == 1 and all(label in colours for label in cells.index)
        traces.append(
            go.Bar(**common, marker_color=[colours[at] for at in cells.index] if by_site else colour)
        )
    overlay = pd.DataFrame() if chart.overlay is None else chart.overlay
    for (name, cells), dash in zip(overlay.items(), cycle(("dash", "dot", "dashdot"))):
        line = {"color": _OVERLAY, "dash": dash, "width": 2.5}
        marker = {"size": 8, "line": {"color": "white", "width": 1.5}}
        traces.append(
            go.Scatter(**_trace(name, cells, chart), mode="lines+markers", line=line, marker=marker)
        )
    return traces


def _waterfall(chart: Chart) -> go.Waterfall:
    cells = chart.data.iloc[:, 0]
    return go.Waterfall(
        **_trace(cells.name, cells, chart),
        measure=["absolute" if label in chart.totals else "relative" for label in cells.index],
        text=_texts(cells, chart),
        textposition="outside",
        cliponaxis=False,
        increasing={"marker": {"color": GREEN}},
        decreasing={"marker": {"color": RED}},
        totals={"marker": {"color": BLUE}},
        connector={"line": {"color": _OVERLAY, "width": 1}},
    )


def _tornado(chart: Chart) -> go.Figure:
    figure, cells = go.Figure(), chart.data.to_numpy(float, na_value=np.nan)
    for (name, changes), colour in zip(chart.data.items(), SERIES, strict=False):
        trace = _trace(name, changes, chart)
        texts = _texts(changes, chart) if chart.cell_text is None else _labels(chart.cell_text[name])
        # A run without a figure keeps its label, on a bar of no length.
        sideways = {"x": changes.fillna(0.0).tolist(), "y": trace["x"], "orientation": "h", "text": texts}
        figure.add_bar(**trace | sideways, marker_color=colour, textposition="outside", cliponaxis=False)
    reach = 1.5 * np.abs(np.nan_to_num(cells)).max(initial=0.0) or 1.0
    zero = {"zeroline": True, "zerolinecolor": _OVERLAY, "showgrid": True}
    figure.update_xaxes(
        title=escape(chart.y_title), range=[-reach, reach], **zero, **number_axis(chart.format)
    )
    figure.update_yaxes(type="category", autorange="reversed", automargin=True)
    return figure.update_layout(
        barmode="group",
        bargap=0.25,
        legend={"orientation": "h", "y": 1.02, "yanchor": "bottom", "x": 0},
        margin={"l": 0, "r": 10, "t": 30, "b": 0},
        height=110 + 50 * len(chart.data),
    )


def _heatmap(chart: Chart) -> go.Heatmap:
    return go.Heatmap(
        x=_labels(chart.data.columns),
        y=_labels(chart.data.index),
        z=chart.data.to_numpy(float, na_value=np.nan).tolist(),
        text=cell_texts(chart).map(escape).to_numpy().tolist(),
        texttemplate="%{text}",
        hovertemplate="%{y}<br>%{x}: %{text}<extra></extra>",
        colorscale=[PALE, SKY],
        textfont={"color": INK},
        colorbar={**number_axis(chart.format), "thickness": 12},
        showscale=chart.cell_text is None,
        xgap=2,
        ygap=2,
    )
