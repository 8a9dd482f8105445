import json
import random
import subprocess
import sys
import zipfile
from io import BytesIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import flpcore
from flpcore.case.case import fingerprint
from flpcore.problems import InputError, Problem
from flpcore.projects.archive import FORMAT, project_bytes, read_project
from flpcore.projects.project import Project
from flpcore.solver.run import Run
from flpcore.studies.registry import study
from flpcore.views.result import result_view
from tests.projects.sample import solved_project
from tests.solving import solve_here

KEPT = Path(__file__).parent


def again(project):
    return read_project(project_bytes(project), "test")


def rewritten(content, member, change):
    target = BytesIO()
    with zipfile.ZipFile(BytesIO(content)) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(
                name, json.dumps(json.loads(old.read(name)) | change) if name == member else old.read(name)
            )
    return target.getvalue()


def flp(*arguments):
    return subprocess.run(
        [sys.executable, "-m", "flpcore", *map(str, arguments)], capture_output=True, text=True
    )


@pytest.mark.parametrize("name", ["replenishment", "competition"])
def test_a_sample_and_its_plan_come_back_exactly(name):
    case = flpcore.read_case(study(name).sample)
    plan = solve_here(case, Run(time_limit=60, gap=0.5))
    project = Project(name, case)
    project.remember(case, plan)
    back = again(project)
    result = back.result_of(back.case_of("Base"))
    assert fingerprint(back.base) == fingerprint(case)
    assert result.plan.to_json() == plan.to_json()
    assert result_view(result.case, result.plan).sentences == result_view(case, plan).sentences


def test_scenarios_stale_plans_files_and_extras_come_back():
    project = solved_project()
    project.add_scenario("<b>Dear</b>", {"transport_rate": 1.0, "max_sites": None}, {"W": "open"})
    table = pd.DataFrame(
        {"n": [0.1 + 0.2, np.inf, np.nan], "text": ["00123", None, "nan"], 3: [1, None, "x"], "flag": True},
        index=pd.Index([5, 7, 9], name="row"),
    )
    extras = {"$file": {1: -np.inf}, "problem": Problem("Bad.", row=3), "table": table}
    project.update(source={"files": [b"\x00\xff"]}, chosen="<b>Dear</b>", time_limit=5.0, extras=extras)
    back = again(project)
    pd.testing.assert_frame_equal(back.extras["table"], table, check_exact=True)
    assert back.extras | {"table": None} == extras | {"table": None}
    assert (back.source, back.chosen, back.time_limit) == ({"files": [b"\x00\xff"]}, "<b>Dear</b>", 5.0)
    assert fingerprint(back.case_of(back.chosen)) == fingerprint(project.case_of(project.chosen))
    assert back.latest(back.chosen) is back.result_of(back.base) is not None


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_kept_file_of_each_format_still_opens(version):
    project = read_project(KEPT / f"format-{version}.flp", "kept")
    results = {name: project.result_of(project.case_of(name)) for name in project.scenarios}
    assert {name: r.plan.objective for name, r in results.items()} == pytest.approx(
        {"Base": 200, "No West": 250}
    )
    assert "Łódź" in result_view(results["No West"].case, results["No West"].plan).sentences[0]


@pytest.mark.parametrize(
    ("member", "change", "message"),
    [
        ("about.json", {"format": FORMAT + 1}, "newer Facility Planner"),
        ("about.json", {"format": "one"}, "damaged"),
        ("project.json", {"chosen": "Gone"}, "damaged"),
        ("project.json", {"data": 3}, "damaged"),
        ("project.json", {"results": [{"case": None}]}, "damaged"),
    ],
)
def test_a_newer_or_wrong_file_is_refused(member, change, message):
    with pytest.raises(InputError, match=message):
        read_project(rewritten(project_bytes(solved_project()), member, change), "test")


def test_a_changed_byte_is_noticed_or_harmless():
    project = solved_project()
    content, chance, refused = project_bytes(project), random.Random(1), 0
    for _ in range(24):
        damaged = bytearray(content)
        damaged[chance.randrange(len(content))] ^= 1 << chance.randrange(8)
        try:
            back = read_project(bytes(damaged), "test")
        except InputError:
            refused += 1
        else:
            assert back.latest("Base").plan.to_json() == project.latest("Base").plan.to_json()
    assert refused > 12


def test_the_command_reads_a_scenario_and_writes_a_project(tmp_path):
    out = tmp_path / "out.flp"
    done = flp(
        "solve",
        KEPT / "format-1.flp",
        "--scenario",
        "No West",
        "--set",
        "transport_rate=1",
        "--out",
        out,
        "--json",
    )
    assert json.loads(done.stdout)["objective"] == pytest.approx(1150)
    project = read_project(out, "out")
    assert list(project.scenarios) == ["Base", "No West", "Command line"]
    assert project.result_of(project.case_of(project.chosen)).plan.objective == pytest.approx(1150)


def test_the_command_leaves_a_newer_file_untouched(tmp_path):
    newer = rewritten(project_bytes(solved_project()), "about.json", {"format": FORMAT + 1})
    (file := tmp_path / "newer.flp").write_bytes(newer)
    for arguments in ([file], [KEPT / "format-1.flp", "--out", file]):
        done = flp("solve", *arguments)
        assert (done.returncode, "newer Facility Planner" in done.stderr) == (2, True)
    assert file.read_bytes() == newer
