"""Charts that Excel draws itself from a sheet's cells. Every name comes from a cell, so none is a formula."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from flpcore.reports.plotting import GRID, OVERLAY, waterfall_bars
from flpcore.views.blocks import Chart
from flpcore.views.palette import series_colours

_MOST_SERIES, _MOST_IN_LEGEND = 250, 24
_TYPES = {
    "bars": {"type": "column"},
    "stacked": {"type": "column", "subtype": "stacked"},
    "waterfall": {"type": "column", "subtype": "stacked"},
    "lines": {"type": "line"},
    "tornado": {"type": "bar"},
}
_GRID = {"visible": True, "line": {"color": GRID}}


def chart_cells(chart: Chart) -> pd.DataFrame:
    """The chart's data and overlay. A waterfall adds the floating bars that draw it."""
    if chart.kind != "waterfall":
        return pd.concat([chart.data, chart.overlay], axis="columns")
    start, end, _ = waterfall_bars(chart)
    low, high = np.minimum(start, end), np.maximum(start, end)
    parts = {
        "Bar starts at": low.clip(min=0) + high.clip(max=0),
        "Bar above zero": high.clip(min=0) - low.clip(min=0),
        "Bar below zero": low.clip(max=0) - high.clip(max=0),
    }
    return chart.data.iloc[:, :1].assign(**parts)


@dataclass(frozen=True)
class SheetChart:
    """A chart whose `chart_cells` are on `sheet`, with their headings in row `top` and its title in A1."""

    chart: Chart
    sheet: str
    top: int
    number_format: str

    def drawn(self, book: Any, colours: Mapping[str, str]) -> Any:
        chart = self.chart
        drawn = book.add_chart(_TYPES[chart.kind])
        if chart.kind == "waterfall":
            self._add_steps(drawn)
        else:
            self._add_series(drawn, colours)
        if chart.overlay is not None:
            self._add_overlay(drawn if chart.kind == "lines" else book.add_chart({"type": "line"}), drawn)
        count = chart_cells(chart).shape[1]
        has_legend = chart.kind != "waterfall" and 1 < count <= _MOST_IN_LEGEND
        drawn.set_legend({"position": "bottom"} if has_legend else {"none": True})
        drawn.set_title({"name": [self.sheet, 0, 0], "name_font": {"size": 12}})
        labels = {"label_position": "low", "line": {"color": OVERLAY}}
        values = {"num_format": self.number_format, "major_gridlines": _GRID, "line": {"none": True}}
        if chart.kind == "tornado":
            drawn.set_x_axis(values | _axis_title(chart.y_title) | {"label_position": "high"})
            drawn.set_y_axis(labels | {"reverse": True})
        else:
            drawn.set_x_axis(labels | _axis_title(chart.x_title))
            drawn.set_y_axis(values | _axis_title(chart.y_title))
        drawn.set_size({"width": 760, "height": 380})
        return drawn

    def _series(self, column: int, **look: Any) -> dict[str, Any]:
        first, last = self.top + 1, self.top + len(self.chart.data)
        return {
            "name": [self.sheet, self.top, column],
            "categories": [self.sheet, first, 0, last, 0],
            "values": [self.sheet, first, column, last, column],
            **look,
        }

    def _add_steps(self, drawn: Any) -> None:
        points = [{"fill": {"color": colour}} for colour in waterfall_bars(self.chart)[2]]
        drawn.add_series(self._series(2, fill={"none": True}, gap=50))
        for column in (3, 4):
            drawn.add_series(self._series(column, points=points))

    def _add_series(self, drawn: Any, colours: Mapping[str, str]) -> None:
        for column, colour in enumerate(series_colours(self.chart, colours)[:_MOST_SERIES], start=1):
            look: dict[str, Any] = {"fill": {"color": colour}, "gap": 50}
            if self.chart.kind == "lines":
                marker = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
                look = {"line": {"color": colour, "width": 2}, "marker": marker}
            elif self.chart.kind == "tornado":
                look["overlap"] = 0
            drawn.add_series(self._series(column, **look))

    def _add_overlay(self, lines: Any, drawn: Any) -> None:
        columns = range(self.chart.data.shape[1] + 1, chart_cells(self.chart).shape[1] + 1)
        for column in columns:
            marker = {"type": "circle", "size": 5, "fill": {"color": OVERLAY}, "border": {"color": "white"}}
            lines.add_series(
                self._series(column, line={"color": OVERLAY, "dash_type": "dash"}, marker=marker)
            )
        if lines is not drawn and columns:
            drawn.combine(lines)


def _axis_title(text: str) -> dict[str, Any]:
    """A title with an exclamation mark could be taken for a cell's address."""
    return {"name": text.replace("!", "\uff01"), "name_font": {"bold": False}} if text else {}
