"""The manual's commands run, its links lead somewhere, and its generated page is current."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

import flpcore
from docs import make_tables
from flpcore.cli import commands

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, *languages):
    found = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    return [code for language, code in found if language in languages]


def flp_commands(page):
    lines = "\n".join(blocks(page, "", "sh", "bash")).replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("flp ")]


def name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [page for page in PAGES if flp_commands(page)], ids=name)
def test_the_commands_work_as_written(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    for command in flp_commands(page):
        # A loose proof is enough to show that a command works.
        quick = ["--gap", "0.2", "--time-limit", "600"] if command[0] in ("solve", "sweep") else []
        result = CliRunner().invoke(commands, command + quick, catch_exceptions=False)
        assert result.exit_code == 0, (command, result.output)
    solve = flpcore.solve
    monkeypatch.setattr(
        flpcore, "solve", lambda case, **given: solve(case, **given | {"gap": 0.2, "time_limit": 600})
    )
    for code in blocks(page, "python"):
        if code.startswith("import flpcore"):
            exec(code, {})


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_to_files_and_headings(page):
    for target, heading in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles], (
                heading
            )


@pytest.mark.parametrize("page", sorted((ROOT / "docs" / "studies").glob("*.md")), ids=name)
def test_each_rule_names_a_function_that_exists(page):
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "flpcore").rglob("*.py"))
    tables = re.findall(r"^\|.*Function.*\|\n((?:\|.*\n)+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    cells = [row.rsplit("|", 2)[1] for table in tables for row in table.splitlines()]
    functions = re.findall(r"`(?:\w+\.)*(\w+)`", " ".join(cells))
    assert functions
    assert [one for one in functions if one != "py" and not re.search(rf"(def|class) {one}\b", source)] == []


def test_the_page_of_tables_follows_the_schema():
    assert make_tables.PAGE.read_text(encoding="utf-8") == make_tables.page(), (
        "run: python -m docs.make_tables"
    )
