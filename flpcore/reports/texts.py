"""Tables and key figures as text, for the reports that are read rather than calculated with."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from flpcore.case.case import Case
from flpcore.views.blocks import Format, KeyFigure, Table
from flpcore.views.formats import decimals, formatted, holds_numbers


def figure_texts(figures: Sequence[KeyFigure], case: Case) -> list[dict[str, str]]:
    currency = case.setting("currency")
    return [
        {
            "label": figure.label,
            "value": formatted(figure.value, figure.format, currency),
            "help": figure.help,
        }
        for figure in figures
    ]


def table_texts(table: Table, most_rows: int, rows_when_cut: int) -> dict[str, Any]:
    """`columns` each have a heading, cells, and whether they hold numbers."""
    rows, note = table.rows, table.note
    if len(rows) > most_rows:
        note = f"The first {rows_when_cut:,} of {len(rows):,} rows; the Excel report has them all. {note}"
        rows = rows.head(rows_when_cut)
    columns = [
        {
            "heading": str(heading),
            "numeric": holds_numbers(cells),
            "cells": _cell_texts(cells, table.formats.get(str(heading), "number")),
        }
        for heading, cells in rows.items()
    ]
    return {"kind": "table", "title": table.title, "note": note.strip(), "columns": columns}


def _cell_texts(cells: pd.Series, kind: Format) -> list[str]:
    if not holds_numbers(cells):
        return [
            ("yes" if cell else "no") if isinstance(cell, bool) else formatted(cell, kind)
            for cell in cells.tolist()
        ]
    places, scale, sign = decimals(cells, kind), *((100, "%") if kind == "percent" else (1, ""))
    # Adding zero turns the -0 of a rounding error into 0.
    return [
        f"{round(cell * scale, places) + 0.0:,.{places}f}{sign}"
        if math.isfinite(cell)
        else formatted(cell, "number")
        for cell in cells.astype(float).tolist()
    ]
