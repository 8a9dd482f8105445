"""A report as a workbook: the summary, a sheet for each table and chart, the assumptions, then the inputs."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import cache
from io import BytesIO
from typing import Any

import pandas as pd

from flpcore.case.build import input_tables
from flpcore.case.case import Case, given_settings
from flpcore.case.schema import STUDY_SETTINGS, TABLES
from flpcore.plan import Plan
from flpcore.reports.document import Report, plan_report
from flpcore.reports.excel_charts import SheetChart, chart_cells
from flpcore.reports.sheets import MOST_ROWS, column_width, new_workbook, write_cell, write_input_sheets
from flpcore.views.blocks import Chart, Format, Note, ResultView, Section, Table
from flpcore.views.formats import NOTHING, decimals, holds_numbers
from flpcore.views.palette import BLUE, PALE, SKY, SLATE, WHITE
from flpcore.views.settings import assumptions, field_label

_LONGEST_NAME, _HEADINGS_ROW = 31, 2
_ROWS_A_SHEET = MOST_ROWS - _HEADINGS_ROW - 1
_SUMMARY_WIDTHS = (36, 30, 62)
_MOST_WARNINGS = 20
_TITLE = {"bold": True, "size": 14, "font_color": BLUE}
_QUIET = {"font_color": SLATE}
_HEADING = {"bold": True, "font_color": WHITE, "bg_color": BLUE, "text_wrap": True, "valign": "vcenter"}


def plan_workbook(case: Case, plan: Plan) -> bytes:
    return report_workbook(plan_report(case, plan))


def report_workbook(report: Report) -> bytes:
    target = BytesIO()
    with new_workbook(target) as book:
        book.set_properties({"title": report.title, "comments": report.origin})
        _Workbook(book, report).write()
    return target.getvalue()


def _number_format(cells: pd.Series, kind: Format) -> str:
    digits = f"#,##0.{'0' * decimals(cells, kind)}".rstrip(".")
    return f"{digits}%" if kind == "percent" else digits


class _Workbook:
    def __init__(self, book: Any, report: Report) -> None:
        self.book, self.report, self.colours = book, report, report.colours
        self.style = cache(lambda **look: book.add_format(look))
        # Excel takes names that differ only in case for the same.
        self.taken = {*TABLES, "settings", "history"}
        self.contents: list[tuple[str, str, str]] = []
        self.breakdown: SheetChart | None = None

    def write(self) -> None:
        report = self.report
        summary = self._sheet("Summary")
        row = self._write_findings(summary, report.title, report.case, report.view)
        notes = list(self._write_sections([*report.records, *report.view.sections, *report.details]))
        row = self._write_lines(summary, row, "Warnings", report.warnings[:_MOST_WARNINGS])
        if self.breakdown:
            summary.insert_chart(row, 0, self.breakdown.drawn(self.book, self.colours))
            row += 21
        row = self._write_lines(summary, row, "Notes", notes)
        for title, case, view in report.chapters:
            sheet = self._sheet(title, title)
            end = self._write_findings(sheet, title, case, view)
            self._write_lines(sheet, end, "Notes", list(self._write_sections(view.sections, title)))
        self._write_assumptions()
        row = self._write_contents(summary, row)
        tables = input_tables(report.case)
        if all(len(table) < MOST_ROWS for table in tables.values()):
            write_input_sheets(self.book, tables)
            inputs = f"The last sheets ({', '.join(tables)}) hold the inputs. Upload this file to get the same case."
        else:
            inputs = (
                "The inputs have more rows than a sheet takes, and are left out. The project file has them."
            )
        self._write_lines(summary, row, "Inputs", [inputs])

    def _sheet(self, title: str, part: str = "") -> Any:
        """With a `part`, it is listed in the contents."""
        stem = " ".join(re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", title).replace("'", "’").split()) or "Results"
        if len(stem) > _LONGEST_NAME:
            stem = stem[: _LONGEST_NAME + 1].rsplit(" ", 1)[0][:_LONGEST_NAME]
        name, number = stem, 1
        while name.lower() in self.taken:
            number += 1
            name = f"{stem[: _LONGEST_NAME - 6].strip()} ({number})"
        self.taken.add(name.lower())
        if part:
            self.contents.append((part, name, title))
        sheet = self.book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_paper(9)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&L{self.report.origin}&R&A, page &P")
        write_cell(sheet, 0, 0, title, self.style(**_TITLE))
        return sheet

    def _write_findings(self, sheet: Any, title: str, case: Case, view: ResultView) -> int:
        """Like the other writers of the summary, it returns the next free row."""
        for column, width in enumerate(_SUMMARY_WIDTHS):
            sheet.set_column(column, column, width)
        write_cell(sheet, 0, 0, title, self.style(**_TITLE | {"size": 18}))
        write_cell(sheet, 1, 0, self.report.subject, self.style(**_QUIET))
        write_cell(
            sheet, 2, 0, f"{self.report.origin}; the settings are under Assumptions.", self.style(**_QUIET)
        )
        heading = self.report.heading if view is self.report.view else "Findings"
        row = self._write_lines(sheet, 4, heading, view.sentences)
        if not view.key_figures:
            return row
        self._write_band(sheet, row, "Key figures")
        for at, figure in enumerate(view.key_figures, start=row + 1):
            currency = case.setting("currency") if figure.format == "money" else None
            write_cell(sheet, at, 0, f"{figure.label} ({currency})" if currency else figure.label)
            look: dict[str, Any] = {"bold": True, "align": "right"}
            if figure.value is not None and not isinstance(figure.value, str):
                look["num_format"] = _number_format(pd.Series([figure.value]), figure.format)
            write_cell(sheet, at, 1, figure.value, self.style(**look))
            write_cell(sheet, at, 2, figure.help, self.style(**_QUIET, indent=1))
        return row + len(view.key_figures) + 2

    def _write_band(self, sheet: Any, row: int, heading: str) -> None:
        sheet.write_row(row, 0, [heading, "", ""], self.style(**_HEADING))

    def _write_lines(self, sheet: Any, row: int, heading: str, lines: Sequence[str]) -> int:
        if not lines:
            return row
        self._write_band(sheet, row, heading)
        style = self.style(text_wrap=True, valign="top")
        for at, line in enumerate(lines, start=row + 1):
            sheet.merge_range(at, 0, at, 2, "", style)
            write_cell(sheet, at, 0, line, style)
            # Excel does not fit the height of merged cells.
            sheet.set_row(at, 15 * math.ceil(len(line) / sum(_SUMMARY_WIDTHS)) + 2)
        return row + len(lines) + 2

    def _write_contents(self, sheet: Any, row: int) -> int:
        self._write_band(sheet, row, "Contents")
        for at, (part, name, title) in enumerate(self.contents, start=row + 1):
            write_cell(sheet, at, 0, part, self.style(**_QUIET))
            sheet.write_url(at, 1, f"internal:'{name}'!A1")
            write_cell(sheet, at, 1, title, self.book.get_default_url_format())
        return row + len(self.contents) + 2

    def _write_sections(self, sections: Iterable[Section], chapter: str = "") -> Iterable[str]:
        """Yields the notes, which have no sheet."""
        for section in sections:
            part = chapter or section.title
            for block in section.blocks:
                if isinstance(block, Note):
                    yield f"{section.title}: {block.text}"
                elif isinstance(block, Chart):
                    self._write_chart(block, part)
                else:
                    for first in range(0, len(block.rows) or 1, _ROWS_A_SHEET):
                        rows = block.rows.iloc[first : first + _ROWS_A_SHEET]
                        self._write_table(Table(block.title, rows, block.formats, block.note), part)

    def _write_table(self, table: Table, part: str) -> Any:
        sheet, rows = self._sheet(table.title, part), table.rows
        write_cell(sheet, 1, 0, NOTHING if rows.empty else table.note, self.style(**_QUIET))
        for column, (heading, cells) in enumerate(rows.items()):
            numeric, kind = holds_numbers(cells), table.formats.get(str(heading), "number")
            align = {"align": "right"} if numeric else {"align": "left", "indent": min(column, 1)}
            write_cell(sheet, _HEADINGS_ROW, column, str(heading), self.style(**_HEADING, **align))
            style = self.style(num_format=_number_format(cells, kind)) if numeric else self.style(**align)
            sheet.set_column(column, column, column_width(str(heading), cells, widest=100))
            for row, cell in enumerate(cells.tolist(), start=_HEADINGS_ROW + 1):
                write_cell(sheet, row, column, cell, style)
        sheet.set_row(_HEADINGS_ROW, 32)
        sheet.freeze_panes(_HEADINGS_ROW + 1, 0)
        sheet.repeat_rows(_HEADINGS_ROW)
        if len(rows) > 20:
            sheet.autofilter(_HEADINGS_ROW, 0, _HEADINGS_ROW + len(rows), rows.shape[1] - 1)
        return sheet

    def _write_chart(self, chart: Chart, part: str) -> None:
        cells = chart_cells(chart)
        labels = (chart.y_title if chart.kind == "heatmap" else chart.x_title) or " "
        rows = cells.rename_axis(labels).reset_index(allow_duplicates=True)
        formats = dict.fromkeys(map(str, cells.columns), chart.format)
        sheet = self._write_table(Table(chart.title, rows, formats, chart.note), part)
        if chart.data.empty:
            return
        last = _HEADINGS_ROW + len(cells)
        if chart.kind == "heatmap":
            scale = {"type": "2_color_scale", "min_color": PALE, "max_color": SKY}
            sheet.conditional_format(_HEADINGS_ROW + 1, 1, last, cells.shape[1], scale)
            return
        placed = SheetChart(chart, sheet.name, _HEADINGS_ROW, _number_format(cells.abs().max(), chart.format))
        corner = (last + 2, 0) if len(cells) <= 12 else (_HEADINGS_ROW + 1, rows.shape[1] + 1)
        sheet.insert_chart(*corner, placed.drawn(self.book, self.colours))
        if chart.kind == "waterfall" and self.breakdown is None:
            self.breakdown = placed

    def _write_assumptions(self) -> None:
        """As on the page, but with numbers as numbers."""
        case, table = self.report.case, assumptions(self.report.case)
        fields = {field_label(f, case.setting("currency")): f for f in STUDY_SETTINGS[case.study].values()}
        shown = [fields[label] for label in table.rows["Setting"]]
        rows = table.rows.assign(Name=[field.name for field in shown])
        rows.insert(2, "Source", ["given" if f.name in given_settings(case) else "default" for f in shown])
        sheet = self._write_table(Table(table.title, rows), "Assumptions")
        for row, field in enumerate(shown, start=_HEADINGS_ROW + 1):
            if field.is_numeric and case.setting(field.name) is not None:
                digits = "0.0##%" if field.kind == "fraction" else "General"
                style = self.style(num_format=digits, align="left", indent=1)
                write_cell(sheet, row, 1, case.setting(field.name), style)
        self._write_table(self.report.basis(), "Assumptions")
