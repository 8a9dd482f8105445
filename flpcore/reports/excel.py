"""A plan as a workbook: the summary, a sheet for each section of its results, then the inputs."""

import math
import re
from io import BytesIO
from typing import Any

import pandas as pd
import xlsxwriter

import flpcore
from flpcore.case.build import input_tables
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.reports.sheets import new_workbook, write_input_sheets
from flpcore.studies.registry import study
from flpcore.views.blocks import Chart, Format, Note, ResultView, Section, Table
from flpcore.views.formats import decimals, holds_numbers
from flpcore.views.result import result_view
from flpcore.views.settings import assumptions

_LONGEST_SHEET_NAME = 31


def plan_workbook(case: Case, plan: Plan) -> bytes:
    view, target = result_view(case, plan), BytesIO()
    with new_workbook(target) as book:
        _write_summary(book, case, view)
        for number, section in enumerate(
            [*view.sections, Section("Assumptions", [assumptions(case)])], start=1
        ):
            # Numbered, because a section may have the name of an input sheet.
            name = re.sub(r"[\[\]:*?/\\']", " ", f"{number} {section.title}")[:_LONGEST_SHEET_NAME]
            _write_section(book, book.add_worksheet(name), section)
        write_input_sheets(book, input_tables(case))
    return target.getvalue()


def _write_summary(book: xlsxwriter.Workbook, case: Case, view: ResultView) -> None:
    sheet, chosen = book.add_worksheet("Summary"), study(case.study)
    sheet.write_string(
        0, 0, f"{chosen.title} study: {chosen.question}", book.add_format({"bold": True, "size": 14})
    )
    for row, sentence in enumerate(view.sentences, start=2):
        sheet.write_string(row, 0, sentence)
    top = len(view.sentences) + 3
    for row, figure in enumerate(view.key_figures, start=top):
        currency = case.setting("currency") if figure.format == "money" else None
        sheet.write_string(row, 0, f"{figure.label} ({currency})" if currency else figure.label)
        style = _style(book, pd.Series([figure.value]), figure.format)
        _write_cell(sheet, row, 1, figure.value, style)
        sheet.write_string(row, 2, figure.help, book.add_format({"indent": 1, "font_color": "#666666"}))
    sheet.write_string(
        top + len(view.key_figures) + 1, 0, f"Made with Facility Planner {flpcore.__version__}."
    )
    sheet.set_column(0, 0, 36)
    sheet.set_column(1, 1, 18)


def _write_section(book: xlsxwriter.Workbook, sheet: Any, section: Section) -> None:
    bold, heading = (
        book.add_format({"bold": True}),
        book.add_format({"bold": True, "bottom": 1, "text_wrap": True}),
    )
    row = 0
    for block in section.blocks:
        if isinstance(block, Note):
            sheet.write_string(row, 0, block.text)
            row += 2
            continue
        table = _as_table(block) if isinstance(block, Chart) else block
        sheet.write_string(row, 0, table.title, bold)
        sheet.write_string(row + 1, 0, table.note)
        for column, (name, cells) in enumerate(table.rows.items()):
            sheet.write_string(row + 2, column, str(name), heading)
            style = _style(book, cells, table.formats.get(str(name), "number"))
            for at, cell in enumerate(cells.tolist(), start=row + 3):
                _write_cell(sheet, at, column, cell, style)
        row += len(table.rows) + 4
    sheet.set_column(0, 0, 32)
    sheet.set_column(1, 60, 16)


def _as_table(chart: Chart) -> Table:
    data = pd.concat([chart.data, chart.overlay], axis="columns")
    rows = data.rename_axis(chart.x_title or " ").reset_index(allow_duplicates=True)
    return Table(chart.title, rows, dict.fromkeys(map(str, data.columns), chart.format), chart.note)


def _style(book: xlsxwriter.Workbook, cells: pd.Series, kind: Format) -> Any:
    if not holds_numbers(cells):
        return None
    digits = f"#,##0.{'0' * decimals(cells, kind)}".rstrip(".")
    return book.add_format({"num_format": f"{digits}%" if kind == "percent" else digits})


def _write_cell(sheet: Any, row: int, column: int, cell: Any, style: Any) -> None:
    if isinstance(cell, str):
        sheet.write_string(row, column, cell)
    elif not pd.isna(cell) and math.isfinite(cell):
        sheet.write(row, column, cell, style)
