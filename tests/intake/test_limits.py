import pytest

from flpcore.case import limits
from flpcore.case.build import case_from_frames
from flpcore.studies.running import study_problems
from tests.intake.files import CUSTOMERS, case_of, column, errors, ods, patched, xlsx, zipped

BOOK = {"customers": [["id", "demand"], ["A", 7]]}


def refusal(files):
    (problem,) = errors(files)
    return problem.message


def test_a_file_too_large():
    assert "the limit is 50 MB" in refusal({"a.csv": bytes(limits.FILE_BYTES + 1)})


def test_a_zip_that_unpacks_too_far(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", limits.MEGABYTE)
    assert "unpacks to 2 MB" in refusal({"a.zip": zipped({"a.csv": bytes(2 * limits.MEGABYTE)})})


def test_too_many_rows_but_not_empty_ones():
    assert "the limit is 1,000,000" in refusal({"demand.csv": "id\n" + "a\n" * (limits.ROWS + 1)})
    assert len(case_of({"customers.csv": CUSTOMERS + ",,,\n" * (limits.ROWS + 1)}).table("customers")) == 3


@pytest.mark.parametrize(("table", "most"), [("customers", limits.CUSTOMERS), ("sites", limits.SITES)])
def test_too_many_places(table, most):
    rows = "id\n" + "".join(f"P{n}\n" for n in range(most + 1))
    assert f"{most + 1:,} {table}; the limit is {most:,}" in refusal(
        {"customers.csv": CUSTOMERS, f"{table}.csv": rows}
    )


def test_too_many_periods():
    demand = "customer,period,demand\n" + "".join(f"A,{n + 1},1\n" for n in range(limits.PERIODS + 1))
    assert "241 periods" in refusal({"customers.csv": CUSTOMERS, "demand.csv": demand})


def test_a_stray_cell_far_away_is_refused_before_a_grid_is_made():
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    assert "row 1,048,576 and column 16,384" in refusal({"a.xlsx": patched(xlsx(BOOK), b"</sheetData>", far)})


def test_cells_repeated_without_end_are_refused():
    cell = (
        '<table:table-cell table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
    )
    rows = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
    assert "the limit" in refusal({"a.ods": ods(BOOK, rows)})


def test_a_range_that_is_only_claimed_costs_nothing():
    book = patched(xlsx(BOOK), b'ref="A1:B2"', b'ref="A1:XFD1048576"')
    assert column(case_of({"a.xlsx": book}), "customers", "demand") == [7]


def test_a_model_too_large_is_refused_with_its_factors():
    places = {
        name: {"id": range(count), "x": 1, "y": 1} for name, count in (("customers", 5000), ("sites", 500))
    }
    (problem,) = study_problems(case_from_frames({"periods": 10}, **places))
    assert "5,000 customers × 500 sites × 10 periods" in problem.message
