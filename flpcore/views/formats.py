"""A block's figures as text."""

import pandas as pd

from flpcore import words
from flpcore.views.blocks import Chart, Format

NOTHING = "There is nothing to show here for this plan."


def formatted(value: float | str | None, kind: Format, currency: str | None = None) -> str:
    if value is None or pd.isna(value):
        return "–"
    if isinstance(value, str) or kind == "text":
        return str(value)
    if kind == "percent":
        return words.percent(value)
    if kind == "whole":
        return words.amount(round(value, 0))
    return words.money(value, currency if kind == "money" else None)


def cell_texts(chart: Chart) -> pd.DataFrame:
    """What is written on each cell of a heat map, or bar of a tornado."""
    if chart.cell_text is None:
        return chart.data.map(lambda cell: formatted(cell, chart.format))
    return chart.cell_text.fillna("")


def decimals(cells: pd.Series, kind: Format) -> int:
    """How many a table's column needs, the same in all its rows."""
    if kind == "percent":
        return 1
    sizes = cells.astype(float).abs()
    if kind == "whole" or sizes.max() >= 10_000 or not (sizes - sizes.round()).abs().gt(1e-6).any():
        return 0
    return 2 if sizes.max() >= 1 else 4


def holds_numbers(cells: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells)
