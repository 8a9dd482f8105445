import zipfile
from io import BytesIO

import pandas as pd
import pytest

from flpcore.api import read_case
from flpcore.case.case import fingerprint
from flpcore.case.schema import STUDY_NAMES
from flpcore.reports import excel
from flpcore.reports.excel import plan_workbook
from flpcore.reports.excel_charts import chart_cells
from flpcore.views.blocks import Chart
from tests.reports.plans import ODD_NAMES, oddly_named, sample, two_towns, workbook
from tests.solving import solve_here


def uploaded(content, folder):
    (folder / "report.xlsx").write_bytes(content)
    return read_case(folder / "report.xlsx")


@pytest.mark.parametrize("name", STUDY_NAMES)
def test_it_uploads_as_the_same_case(name, tmp_path):
    case, plan = sample(name)
    again = uploaded(plan_workbook(case, plan), tmp_path)
    assert fingerprint(again) == fingerprint(case)
    assert len(again.problems) == len(case.problems)


def test_odd_names_and_every_digit_upload_again(tmp_path):
    case, plan = oddly_named()
    case = case.with_settings(transport_rate=0.1 + 0.2)
    again = uploaded(plan_workbook(case, plan), tmp_path)
    assert again.setting("transport_rate") == 0.30000000000000004
    assert fingerprint(again) == fingerprint(case)


def test_no_name_is_a_formula_in_a_cell_or_a_chart():
    content = plan_workbook(*oddly_named())
    cells = [cell for sheet in workbook(content) for row in sheet for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    assert set(ODD_NAMES) <= {cell.value for cell in cells}
    parts = zipfile.ZipFile(BytesIO(content))
    charts = b"".join(parts.read(name) for name in parts.namelist() if name.startswith("xl/charts/chart"))
    assert b"<c:v>=Summary!$A$1</c:v>" in charts
    assert b"<c:f>Summary!" not in charts


@pytest.mark.parametrize("name", STUDY_NAMES)
def test_tables_have_real_numbers_under_frozen_headings(name):
    case, plan = sample(name)
    book = workbook(plan_workbook(case, plan))
    assert book.sheetnames[:3] == ["Summary", "Sites by period", "Flows"]
    assert all(sheet.freeze_panes for sheet in book.worksheets[1:])
    heading, *quantities = list(book["Flows"].columns)[-1][2:]
    assert heading.value == "Quantity"
    assert [cell.value for cell in quantities] == plan.flows["quantity"].tolist()
    assert quantities[0].number_format.startswith("#,##0")
    assert book["Summary"]._charts


def test_a_value_plan_has_its_statements_loans_and_assumptions():
    case, plan = sample("value")
    book = workbook(plan_workbook(case, plan))
    assert {"Income statement", "Cash flow", "Balance sheet", "Each loan’s schedule"} <= set(book.sheetnames)
    assert pytest.approx(plan.objective) in [row[1] for row in book["Summary"].values]
    tax = next(row[1] for row in book["Assumptions"] if row[0].value == "Tax rate")
    assert (tax.value, tax.number_format[-1]) == (case.setting("tax_rate"), "%")


def test_a_waterfall_may_cross_zero():
    steps = pd.Series({"Revenue": 10.0, "Costs": -14.0, "Tax": -1.0, "Profit": -5.0}).to_frame("Value")
    bars = chart_cells(Chart("Profit", "waterfall", steps, totals=["Profit"])).iloc[:, 1:]
    assert bars.to_numpy().tolist() == [[0, 10, 0], [0, 10, -4], [-4, 0, -1], [0, 0, -5]]


def test_rows_beyond_a_sheet_go_on_or_are_said_to_be_missing(monkeypatch):
    monkeypatch.setattr(excel, "_ROWS_A_SHEET", 1)
    monkeypatch.setattr(excel, "MOST_ROWS", 2)
    case = two_towns()
    book = workbook(plan_workbook(case, solve_here(case)))
    assert [book[name]["B4"].value for name in ("Flows", "Flows (2)")] == ["A", "B"]
    assert "customers" not in book.sheetnames
    assert "are left out" in list(book["Summary"].values)[-1][0]
