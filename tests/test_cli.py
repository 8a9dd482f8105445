import json

import pytest
from typer.testing import CliRunner

import flpcore
from flpcore.case.case import fingerprint
from flpcore.cli import commands
from flpcore.studies.registry import all_studies

CUSTOMERS = "id,x,y,demand,price\n007,6,8,100,10\n"
SITES = "id,x,y,capacity,opening_cost,fixed_cost\nPlant,0,0,120,1000,100\n"


def flp(*arguments):
    result = CliRunner().invoke(commands, [str(argument) for argument in arguments], catch_exceptions=False)
    assert "Traceback" not in result.output
    return result


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "customers.csv").write_text(CUSTOMERS)
    (tmp_path / "sites.csv").write_text(SITES)
    return tmp_path


def test_solve_prints_the_plan_as_json_and_the_api_agrees(folder):
    result = flp("solve", folder, "--study", "value", "--set", "tax_rate=25%", "--set", "periods=3", "--json")
    plan = json.loads(result.stdout)
    assert (result.exit_code, plan["format"], plan["study"], plan["status"]) == (0, 1, "value", "optimal")
    assert set(plan["summary"]) >= {
        "apv",
        "ogv",
        "fgv",
        "tax_shield",
        "bankruptcy_cost",
        "default_probability",
    }
    assert [row["period"] for row in plan["sites"]] == [row["period"] for row in plan["finance"]] == [1, 2, 3]
    assert set(plan["finance"][0]) >= {"borrow", "rate", "internal_equity", "external_equity"}
    assert plan["flows"][0] == {"from": "Plant", "to": "007", "period": 1, "quantity": 100}
    by_api = flpcore.solve(flpcore.read_case(folder), study="value", tax_rate=0.25, periods=3)
    assert by_api.summary["apv"] == pytest.approx(plan["objective"])


def test_all_problems_are_reported_together_by_cell(folder):
    (folder / "customers.csv").write_text(CUSTOMERS + "B,1,1,-5,10\nC,2,2,4,ten\n")
    result = flp("check", folder, "--json")
    problems = [
        problem for problem in json.loads(result.stdout)["problems"] if problem["severity"] == "error"
    ]
    assert result.exit_code == 2
    assert {(p["table"], p["row"], p["column"]) for p in problems} == {
        ("customers", 3, "demand"),
        ("customers", 4, "price"),
    }


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--set", "tax_rat=0.2"], "tax_rate"),
        (["--set", "tax_rate=2"], "tax_rate"),
        (["--set", "tax_rate"], "NAME=VALUE"),
        (["--study", "valu"], "value"),
        (["--time-limit", "0"], "time limit"),
        (["--gap", "-1"], "gap"),
        (["--out", "plan.doc"], ".xlsx"),
        (["missing.csv"], "missing.csv"),
    ],
)
def test_bad_options_exit_with_2_and_a_remedy(folder, options, words):
    result = flp("solve", folder, *options)
    assert result.exit_code == 2
    assert words in result.stderr


def test_an_impossible_case_exits_with_3_and_no_plan(folder):
    (folder / "sites.csv").write_text(SITES.replace("120", "90"))
    result = flp("solve", folder, "--json")
    plan = json.loads(result.stdout)
    assert (result.exit_code, plan["status"], plan["objective"], plan["flows"]) == (3, "infeasible", None, [])
    assert "by 10" in plan["problems"][0]["message"]


def test_no_plan_in_time_exits_with_4(folder, monkeypatch):
    monkeypatch.setattr("flpcore.solver.job._GRACE_SECONDS", 0.0)
    result = flp("solve", folder, "--time-limit", "0.000001", "--json")
    assert (result.exit_code, json.loads(result.stdout)["status"]) == (4, "no_plan")


@pytest.mark.parametrize("study", all_studies(), ids=lambda study: study.name)
def test_a_template_reads_as_its_sample_and_is_never_overwritten(study, tmp_path):
    path = tmp_path / "start.xlsx"
    assert flp("template", study.name, path).exit_code == 0
    case = flpcore.read_case(path)
    assert (case.study, case.problems) == (study.name, ())
    assert fingerprint(case) == fingerprint(flpcore.read_case(study.sample))
    assert flp("template", study.name, path).exit_code == 2


def test_the_api_reads_a_project_that_the_command_wrote(folder, tmp_path_factory):
    project = tmp_path_factory.mktemp("out") / "network.flp"
    assert flp("solve", folder, "--out", project).exit_code == 0
    assert fingerprint(flpcore.read_case(str(project))) == fingerprint(flpcore.read_case(folder))
