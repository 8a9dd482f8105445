"""Workbooks in which text stays text, and the input tables as their sheets."""

from collections.abc import Mapping
from io import BytesIO

import pandas as pd
import xlsxwriter


def new_workbook(target: BytesIO) -> xlsxwriter.Workbook:
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    return xlsxwriter.Workbook(target, options)


def write_input_sheets(book: xlsxwriter.Workbook, tables: Mapping[str, pd.DataFrame]) -> None:
    """A sheet for each table, under the name and headers by which the reader knows it."""
    heading = book.add_format({"bold": True, "bottom": 1})
    for name, table in tables.items():
        sheet = book.add_worksheet(name)
        for place, (header, cells) in enumerate(table.items()):
            sheet.write_string(0, place, str(header), heading)
            for row, cell in enumerate(cells.tolist(), start=1):
                # `write` takes text in the form {=...} for a formula, whatever the options.
                if isinstance(cell, str):
                    sheet.write_string(row, place, cell)
                elif not pd.isna(cell):
                    sheet.write(row, place, cell)
        sheet.freeze_panes(1, 0)
        sheet.autofit()
