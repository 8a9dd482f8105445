"""Workbooks in which text stays text and numbers keep every digit, and the input tables as their sheets."""

import math
from collections.abc import Mapping
from io import BytesIO
from typing import Any

import pandas as pd
import xlsxwriter

MOST_ROWS = 1_048_576
_ROWS_MEASURED = 200


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, one short of what a float needs to come back the same."""

    def __format__(self, specification: str) -> str:
        return float.__repr__(self).upper().removesuffix(".0")


def new_workbook(target: BytesIO) -> xlsxwriter.Workbook:
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    return xlsxwriter.Workbook(target, options)


def write_cell(sheet: Any, row: int, column: int, cell: Any, style: Any = None) -> None:
    """Never `sheet.write`, which takes text in the form {=...} for a formula, whatever the options."""
    if isinstance(cell, str):
        if cell.startswith("<r>") and cell.endswith("</r>"):
            # XlsxWriter would copy it into the file as markup.
            sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], *filter(None, [style]))
        elif cell:
            sheet.write_string(row, column, cell, style)
    elif isinstance(cell, bool):
        sheet.write_boolean(row, column, cell, style)
    elif cell is not None and cell is not pd.NA and math.isfinite(cell):
        sheet.write_number(row, column, _Exact(cell), style)


def column_width(heading: str, cells: pd.Series, widest: int = 60) -> int:
    """Long headings wrap, so they count by half."""
    texts = [f"{cell:,.2f}" if isinstance(cell, float) else str(cell) for cell in cells.head(_ROWS_MEASURED)]
    words = [len(word) + 2 for word in heading.split()]
    return min(widest, max([8, len(heading) // 2 + 3, *words, *map(len, texts)]) + 2)


def write_input_sheets(book: xlsxwriter.Workbook, tables: Mapping[str, pd.DataFrame]) -> None:
    """A sheet for each table, under the name and headers by which the reader knows it."""
    heading = book.add_format({"bold": True, "bottom": 1})
    for name, table in tables.items():
        sheet = book.add_worksheet(name)
        for place, (header, cells) in enumerate(table.items()):
            write_cell(sheet, 0, place, str(header), heading)
            sheet.set_column(place, place, column_width(str(header), cells))
            for row, cell in enumerate(cells.tolist(), start=1):
                write_cell(sheet, row, place, cell)
        sheet.freeze_panes(1, 0)
