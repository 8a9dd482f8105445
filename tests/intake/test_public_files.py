import json

import pytest
from typer.testing import CliRunner

from flpcore import read_case
from flpcore.cli import commands
from tests.reference import reference_path
from tests.solving import solve_here


def sheet(name):
    return str(reference_path(f"public/spreadsheets/{name}"))


def check(*arguments):
    result = CliRunner().invoke(commands, ["check", *arguments, "--json"])
    report = json.loads(result.stdout)
    counts = tuple(report[key] for key in ("customers", "sites", "periods", "total_demand"))
    return result.exit_code, counts, " ".join(problem["message"] for problem in report["problems"])


@pytest.mark.parametrize(
    ("file", "counts"),
    [
        ("daskin/daskin49.csv", (49, 49, 1, 247_051_601)),
        ("daskin/daskin88.csv", (88, 88, 1, 44_840_571)),
        ("spreadsheets/loghub_location_planning.xlsx", (98, 35, 1, 1_105_349)),
        ("spreadsheets/network_case_study.xlsx", (50, 4, 3, pytest.approx(1_247_186.054))),
        ("spreadsheets/aimms_dc_allocation.xls", (49, 11, 1, 4805)),
        ("spreadsheets/cog_semicolon.csv", (4, 2, 1, 13_000)),
    ],
)
def test_read_unaided(file, counts):
    assert check(str(reference_path(f"public/{file}")))[:2] == (0, counts)


def test_another_sheet_of_aimms():
    file = sheet("aimms_dc_allocation.xls")
    assert "Netherlands" in check(file)[2]
    assert check("--table", f"customers={file}#Netherlands")[:2] == (0, (75, 5, 1, 59_882))
    assert read_case(file).table("sites")["lat"].between(25, 50).all()


def test_campos_lists_what_it_cannot_match():
    files = sheet("campos_demand_by_year_pt.csv"), sheet("campos_coords_pt.csv")
    status, _, messages = check(*files)
    assert status == 2
    assert all(
        name in messages for name in ("Centro", "Donana", "Penha", "Taquara", "Pitangueiras", "Vila Tião")
    )
    case = read_case(*files, sum_duplicates=True, add_unknown=True)
    assert case.table("demand").groupby("period")["demand"].sum().tolist() == [9033, 9798, 10283, 0]


def test_london_says_what_is_missing_and_can_be_mapped():
    file = sheet("london_matrix.xlsx")
    status, _, messages = check(file)
    assert status == 2
    assert "20 × 20 matrix" in messages
    mapping = ["--column=customers.demand=rj", "--column=sites.capacity=ki", "--column=sites.fixed_cost=fi"]
    assert check(file, "--table", f"distances={file}#table", *mapping)[:2] == (0, (20, 20, 1, 63_210))


def test_the_case_study_keeps_postcodes_and_questions_its_distances():
    case = read_case(sheet("network_case_study.xlsx"))
    assert case.table("customers")["postcode"].iloc[0] == "08302"
    assert len(case.table("lanes")) == 200
    assert any("may be miles" in problem.message for problem in case.problems)


def test_loghub_needs_only_a_transport_rate():
    case = read_case(sheet("loghub_location_planning.xlsx"))
    assert case.table("sites")[["capacity", "fixed_cost"]].iloc[0].tolist() == [44_434_000, 833_137.5]
    plan = solve_here(case.with_settings(transport_rate=0.002))
    assert plan.flows["quantity"].sum() == pytest.approx(1_105_349)
