import json
import sys

import pytest
from typer.testing import CliRunner

from benchmarks.harness import as_folder
from flpcore.analysis import places
from flpcore.cli import commands
from flpcore.projects.archive import project_bytes
from flpcore.projects.project import Project
from tests.analysis.support import here, two_towns


@pytest.fixture
def sweep(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_: tmp_path)
    monkeypatch.delenv("FLP_SCHEDULER", raising=False)
    with as_folder(two_towns()) as folder:
        yield lambda *options, case=folder: CliRunner().invoke(
            commands, ["sweep", str(case), *map(str, options)]
        )


@pytest.fixture
def ran(monkeypatch):
    tasks = []
    monkeypatch.setattr(places, "local", lambda queue: here(tasks))
    return tasks


def test_runs_come_in_the_order_given_and_one_that_fails_leaves_the_others(sweep):
    done = sweep("--study", "value", "--vary", "asset_life=2,10", "--json")
    failed, solved = json.loads(done.stdout)["runs"]
    assert done.exit_code == 0
    assert (failed["settings"], failed["status"], failed["objective"]) == ({"asset_life": 2}, "failed", None)
    assert "too short" in failed["problems"][0]["message"]
    assert (solved["settings"], solved["status"], solved["open_sites"]) == (
        {"asset_life": 10},
        "optimal",
        ["w", "e"],
    )
    assert solved["gap"] <= 0.001
    assert sweep("--study", "value", "--vary", "asset_life=2").exit_code == 2


def test_two_settings_files_and_resuming(sweep, ran, tmp_path):
    options = (
        "--vary",
        "max_sites=none,1",
        "--vary",
        "fixed_cost_scale=200%,1",
        "--set",
        "opening_cost_scale=2",
    )
    targets = [tmp_path / f"sweep.{kind}" for kind in ("json", "csv", "xlsx")]
    first = sweep(*options, *(part for target in targets for part in ("--out", target)))
    assert "Total cost ranges from 1,400" in first.stdout
    found = json.loads(targets[0].read_text())["runs"]
    assert [run["objective"] for run in found] == pytest.approx([1800, 1400, 2400, 2200])
    assert found[0]["settings"] == {"max_sites": None, "fixed_cost_scale": 2}
    assert targets[1].read_text().startswith("max_sites,fixed_cost_scale,status,objective,gap")
    assert targets[2].read_bytes().startswith(b"PK")

    assert json.loads(sweep(*options, "--json").stdout)["runs"] == found
    assert len(ran) == 4
    sweep(*options, "--fresh")
    assert len(ran) == 8


def test_all_scenarios_of_a_project(sweep, ran, tmp_path):
    project = Project("Towns", two_towns())
    project.add_scenario("No East", {}, {"e": "closed"})
    (tmp_path / "towns.flp").write_bytes(project_bytes(project))
    found = json.loads(sweep("--all-scenarios", "--json", case=tmp_path / "towns.flp").stdout)["runs"]
    assert {run["name"]: run["objective"] for run in found} == pytest.approx({"Base": 900, "No East": 2200})


def test_no_plan_in_any_run_ends_with_status_3(sweep, ran):
    assert sweep("--vary", "demand_scale=5,6").exit_code == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((), "what to vary"),
        (("--vary", "max_site=1,2"), "Did you mean 'max_sites'"),
        (("--vary", "max_sites"), "has no '='"),
        (("--vary", "max_sites=1,,2"), "empty value"),
        (("--vary", "max_sites=1,many"), "'many'"),
        (("--vary", "fixed_cost_share=-1"), "0 or more"),
        (("--vary", "max_sites=1", "--time-limit", "0"), "seconds above 0"),
        (("--vary", "max_sites=1", "--out", "sweep.doc"), "no kind of report"),
        (("--paper",), "value study"),
        (("--all-scenarios",), "Only a project"),
        (("--vary", "max_sites=1", "--scheduler", "tcp://127.0.0.1:1"), "facility-planner[cluster]"),
    ],
)
def test_bad_input_ends_with_status_2_before_any_run(sweep, ran, monkeypatch, options, message):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = sweep(*options, "--json")
    assert (done.exit_code, ran) == (2, [])
    assert message in json.loads(done.stdout)["problems"][0]["message"]
