import json

import pytest
from typer.testing import CliRunner

from flpcore.case.build import input_tables
from flpcore.cli import commands
from flpcore.reports.files import search_seconds
from tests.reports.plans import DOCUMENTS, text_of, two_towns


@pytest.fixture
def flp(tmp_path):
    (tmp_path / "case").mkdir()
    for name, table in input_tables(two_towns()).items():
        table.to_csv(tmp_path / "case" / f"{name}.csv", index=False)

    def run(command, suffixes, *options):
        targets = [f"--out={tmp_path / 'report'}{suffix}" for suffix in suffixes]
        return CliRunner().invoke(commands, [command, str(tmp_path / "case"), *options, *targets])

    return run


def test_a_solve_writes_every_kind(flp, tmp_path):
    assert flp("solve", [*DOCUMENTS, ".geojson", ".json"]).exit_code == 0
    for suffix in DOCUMENTS:
        text = text_of(suffix, (tmp_path / f"report{suffix}").read_bytes())
        assert "West" in text
        assert "Sensitivity" in text
    assert json.loads((tmp_path / "report.geojson").read_bytes())["facility_planner"]["objective"] == 200


def test_a_sweep_writes_each_document(flp, tmp_path):
    assert flp("sweep", DOCUMENTS, "--vary", "transport_rate=0.1,1").exit_code == 0
    for suffix in DOCUMENTS:
        text = text_of(suffix, (tmp_path / f"report{suffix}").read_bytes())
        assert all(words in text for words in ("rangesfrom200", "to250", "bestpossible", "FacilityPlanner"))


def test_an_impossible_case_has_no_report(flp, tmp_path):
    assert flp("solve", [".pdf", ".geojson", ".json"], "--set", "demand_scale=5").exit_code == 3
    assert [path.name for path in tmp_path.glob("report*")] == ["report.json"]


def test_an_unknown_kind_is_refused(flp):
    refused = flp("solve", [".docx"])
    assert refused.exit_code == 2
    assert ".xlsx, .html, .pdf" in refused.stderr


def test_reports_take_their_time_from_the_search(tmp_path):
    case, pdf = two_towns(), [tmp_path / "report.pdf"]
    assert search_seconds(case, [tmp_path / "plan.json"], 10) == 10
    assert search_seconds(case, pdf, 2) == 1
    assert 10 < search_seconds(case, pdf, 20) < 20
    assert search_seconds(case, pdf, 600) == 600
