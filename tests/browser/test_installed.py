import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import Dashboard
from tests.browser.steps import open_sample

ROOT = Path(__file__).resolve().parents[2]


def run(*command, **options):
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.install
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout_it_solves_and_serves(source, tmp_path, visit, monkeypatch):
    if source == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
        package = next(tmp_path.glob("*.whl"))
    elif (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    target = tmp_path / "installed"
    offline = ("--no-deps", "--no-index", "--no-build-isolation", "--no-compile")
    run(sys.executable, "-m", "pip", "install", *offline, "--target", target, package)
    elsewhere = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(target)}}
    flp = next(target.glob("bin/flp*"))
    assert str(target) in run(
        sys.executable, "-c", "from flpcore.resources import APP; print(APP)", **elsewhere
    )

    run(flp, "template", "replenishment", "case.xlsx", **elsewhere)
    plan = json.loads(
        run(flp, "solve", "case.xlsx", "--json", "--time-limit", 600, "--out", "plan.pdf", **elsewhere)
    )
    assert plan["status"] == "optimal"
    assert (tmp_path / "plan.pdf").read_bytes().startswith(b"%PDF")

    monkeypatch.chdir(tmp_path)
    dashboard = Dashboard(tmp_path, program=[str(flp)])
    dashboard.environment["PYTHONPATH"] = str(target)
    with dashboard:
        page = visit(dashboard)
        expect(page.get_by_role("button", name="Open sample")).to_have_count(5)
        if source == "wheel":
            open_sample(page, "replenishment")
            expect(page.get_by_test_id("stDeckGlJsonChart").first).to_be_visible()
        page.close()
