"""Work survives refreshes and crashes, and stays its owner's."""

import psutil
import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import Dashboard
from tests.browser import steps
from tests.browser.cases import settings, two_towns
from tests.browser.steps import go_to, key_figure, main, press

TOWNS = two_towns() | {"settings": settings(transport_rate=0.1)}

# The real server, but once the file `trap` exists, a save hangs with half of its bytes written.
HANGS_WHILE_SAVING = """
import os, pathlib, time
from flpcore.cli import main
trap, sync = pathlib.Path(os.environ["FLP_PROJECTS"]).with_name("trap"), os.fsync
def hang(handle):
    if trap.exists():
        os.ftruncate(handle, os.fstat(handle).st_size // 2)
        trap.unlink()
        time.sleep(3600)
    sync(handle)
os.fsync = hang
main()
"""


def summary(page):
    return page.locator(".st-key-summary")


def test_a_solve_goes_on_through_a_refresh(page, server, tmp_path):
    steps.start_endless_solve(page, tmp_path)
    workers = server.workers()
    page.reload()
    expect(page.locator(".st-key-progress")).to_contain_text("Best plan so far")
    go_to(page, "Scenarios")
    expect(summary(page)).to_contain_text("Solving")
    assert server.workers() == workers
    go_to(page, "Solve")
    press(page, "Stop")
    expect(main(page)).to_contain_text("the best plan is kept")


def test_a_server_killed_during_a_save_leaves_the_project_whole(visit, tmp_path):
    with Dashboard(tmp_path, program=("-c", HANGS_WHILE_SAVING)) as server:
        page = visit(server)
        steps.load(page, tmp_path, TOWNS)
        steps.solve(page)
        go_to(page, "Scenarios")
        (trap := tmp_path / "trap").touch()
        steps.type_into(page, "Transport rate", "1")
        for _ in range(600):
            if trap.exists():
                page.wait_for_timeout(100)
        server.kill()
        assert list(server.projects.glob("*/*.saving"))

        page.goto("about:blank")
        server.start()
        page.goto(f"{server.url}/Results")
        expect(key_figure(page, "Total cost")).to_have_text("200")
        expect(main(page)).not_to_contain_text("out of date")


@pytest.mark.thorough
def test_solves_queue_and_none_outlives_the_server(visit, tmp_path):
    with Dashboard(tmp_path, most_solves=1) as server:
        first, second = visit(server), visit(server)
        steps.start_endless_solve(first, tmp_path)
        steps.load(second, tmp_path, TOWNS)
        steps.start_solve(second)
        expect(main(second)).to_contain_text("number 1 in the queue")
        assert len(server.workers()) == 1
        press(first, "Stop")
        expect(key_figure(second, "Total cost")).to_have_text("200")

        press(first, "Search on from this plan")
        expect(first.locator(".st-key-progress")).to_contain_text("Best plan so far")
        (worker,) = server.workers()
        server.kill()
        _, left = psutil.wait_procs([worker], timeout=5)
        assert all(process.status() == psutil.STATUS_ZOMBIE for process in left)


def test_visitors_are_kept_apart_until_one_sends_the_file(page, visit, server, tmp_path):
    steps.load(page, tmp_path, TOWNS)
    steps.solve(page)
    other = visit(server)
    expect(main(other)).to_contain_text("None yet")
    other.goto(page.url)
    expect(main(other)).to_contain_text("That project is not one of yours")
    expect(main(other)).to_contain_text("There is no data yet")

    go_to(page, "Start")
    content = steps.download(page, "Download")
    go_to(other, "Start")
    press(other, "Open a project file")
    for sent in (content[: len(content) // 2], content):
        file = {"name": "sent.flp", "mimeType": "application/zip", "buffer": sent}
        other.locator("input[type=file]").set_input_files(file)
        expect(main(other)).to_contain_text("Total cost" if sent is content else "'sent.flp' is damaged")
    expect(key_figure(other, "Total cost")).to_have_text("200")

    press(page, "Delete")
    press(page, "Delete project")
    expect(main(page)).to_contain_text("None yet")
    other.reload()
    expect(key_figure(other, "Total cost")).to_have_text("200")


@pytest.mark.thorough
def test_two_tabs_keep_each_others_changes_and_say_so(page, tmp_path):
    steps.load(page, tmp_path, TOWNS)
    go_to(page, "Scenarios")
    tab = page.context.new_page()
    tab.goto(page.url)
    expect(summary(tab)).to_contain_text("No changes")
    steps.settle(tab)
    steps.type_into(page, "Transport rate", "1")
    expect(summary(page)).to_contain_text("Transport rate 0.1 → 1")
    steps.type_into(tab, "Most sites", "1")
    expect(summary(tab)).to_contain_text("Transport rate 0.1 → 1 · Most sites not set → 1")
    expect(main(tab)).to_contain_text("changed in another tab")
