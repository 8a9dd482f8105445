"""From files to a plan, as a planner goes."""

import json
import re
from io import BytesIO

import openpyxl
import pytest
from playwright.sync_api import expect

from flpcore.projects.archive import read_project
from flpcore.studies.registry import study
from flpcore.views.result import result_view
from tests.browser import steps
from tests.browser.cases import HOSTILE, settings, two_towns
from tests.browser.steps import go_to, key_figure, main, press
from tests.reference import reference_path


def saved_plan(page, server):
    project_id = page.url.partition("project=")[2]
    (file,) = server.projects.glob(f"*/{project_id}.flp")
    project = read_project(file, file.name)
    return project.latest(project.chosen)


def test_upload_slider_solve_map_waterfall_download(page, server):
    steps.upload(page, *sorted(study("value").sample.glob("*.csv")))
    expect(page.locator(".st-key-project")).to_contain_text("Value study")
    go_to(page, "Scenarios")
    steps.slide(page, "tax_rate", -1)
    expect(page.locator(".st-key-summary")).to_contain_text(re.compile(r"Tax rate \d+% → \d+%"))
    rate = int(re.search(r"→ (\d+)%", page.locator(".st-key-summary").inner_text())[1]) / 100
    go_to(page, "Solve")
    steps.type_into(page, "Close enough", "20")
    steps.settle(page)
    steps.solve(page)

    result = saved_plan(page, server)
    assert result.case.setting("tax_rate") == rate
    expect(page.locator(".st-key-plan_map canvas").first).to_be_visible()
    period = page.locator(".st-key-plan_map").get_by_role("slider")
    period.press("Home")
    expect(page.locator(".st-key-plan_map")).to_contain_text("Site opens")
    expect(page.locator(".waterfalllayer .point").first).to_be_attached()

    book = openpyxl.load_workbook(BytesIO(steps.download(page, "Download Excel")))
    figures = [cell for row in book.worksheets[0].values for cell in row if isinstance(cell, float)]
    assert pytest.approx(result.plan.objective) in figures
    assert dict(book["settings"].values)["tax_rate"] == rate


# The other studies' samples have files of their own.
@pytest.mark.parametrize("name", ["value", "cost"])
@pytest.mark.thorough
def test_each_sample_opens_solved_and_is_saved(page, server, name):
    steps.open_sample(page, name, finish=False)
    saved, shown = (
        saved_plan(page, server),
        page.locator(".st-key-sentences").inner_text().replace("\u2060", ""),
    )
    assert [
        sentence for sentence in result_view(saved.case, saved.plan).sentences if sentence not in shown
    ] == []
    expect(page.locator(".st-key-plan_map canvas").first).to_be_visible()
    for tab in main(page).get_by_role("tab").all_inner_texts():
        steps.open_tab(page, tab)
        expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
    go_to(page, "Scenarios")
    expect(page.locator(".st-key-setting-circuity")).to_be_visible()


def test_two_files_and_a_transport_rate_give_a_cost_plan_and_nothing_is_stale(page, server, tmp_path):
    steps.load(page, tmp_path, two_towns())
    go_to(page, "Solve")
    expect(main(page)).to_contain_text("Transport costs nothing")
    steps.type_into(page, "Transport rate", "0.1")
    expect(main(page)).not_to_contain_text("Transport costs nothing")
    steps.solve(page)
    expect(key_figure(page, "Total cost")).to_have_text("200")

    go_to(page, "Scenarios")
    steps.type_into(page, "Transport rate", "1")
    expect(page.locator(".st-key-summary")).to_contain_text("Changed since it was last solved")
    go_to(page, "Results")
    expect(main(page)).to_contain_text("out of date. Since it was made: Transport rate 0.1 → 1.")
    press(page, "Solve again")
    expect(key_figure(page, "Total cost")).to_have_text("250")
    steps.wait_for_results(page)

    go_to(page, "Scenarios")
    steps.type_into(page, "Transport rate", "0.1")
    expect(page.locator(".st-key-summary")).to_contain_text("Solved. Total cost: 200")
    assert server.workers() == []

    steps.type_into(page, "Transport rate", "-5")
    expect(main(page)).to_contain_text("Transport rate cannot be -5. It must be at least 0")
    expect(main(page).get_by_role("spinbutton", name="Transport rate")).to_have_value("0.1")


def two_towns_with_a_copy(page, folder, name):
    steps.load(page, folder, two_towns() | {"settings": settings(transport_rate=0.1)})
    go_to(page, "Scenarios")
    press(page, "Duplicate")
    page.get_by_label("Name of the copy").fill(name)
    press(page, "Create")


def test_the_study_and_the_scenario_stay_chosen_from_page_to_page(page, tmp_path):
    two_towns_with_a_copy(page, tmp_path, "Second")
    scenario = page.locator(".st-key-project").get_by_role("combobox", name="Scenario")
    expect(scenario).to_have_value("Second")
    for name in ("Solve", "Scenarios", "Solve"):
        go_to(page, name)
        expect(main(page).get_by_role("combobox", name="Question")).to_have_value(re.compile("^Cost"))
        expect(scenario).to_have_value("Second")
    press(page, "Solve")
    press(page, "See the results")
    steps.wait_for_results(page)
    expect(key_figure(page, "Total cost")).to_have_text("200")
    expect(scenario).to_have_value("Second")


@pytest.mark.thorough
def test_scenarios_are_duplicated_forced_renamed_solved_and_deleted(page, tmp_path):
    two_towns_with_a_copy(page, tmp_path, "No West")
    expect(main(page).get_by_role("combobox", name="Scenario")).to_have_value("No West")
    steps.open_tab(page, "Force sites")
    steps.choose(page, "Must be closed", "West")
    page.keyboard.press("Escape")
    expect(page.locator(".st-key-summary")).to_contain_text("Forced closed: West")
    press(page, "Rename")
    page.get_by_label("New name").fill("East only")
    press(page, "Save name")
    expect(main(page).get_by_role("combobox", name="Scenario")).to_have_value("East only")

    steps.open_tab(page, "All scenarios")
    press(page, "Solve all")
    expect(main(page)).to_contain_text("Every scenario is solved")
    expect(page.locator(".st-key-summary")).to_contain_text("Total cost: 250")
    press(page, "Delete")
    press(page, "Delete scenario")
    expect(page.locator(".st-key-summary")).to_contain_text("Total cost: 200")


@pytest.mark.thorough
def test_empty_pages_and_an_impossible_case_say_what_to_do(page, tmp_path):
    for name in ("Scenarios", "Solve", "Results"):
        go_to(page, name)
        expect(main(page).get_by_role("link", name="Load your data")).to_be_visible()
    tables = two_towns()
    tables["sites"]["capacity"] = [4, 4]
    steps.load(page, tmp_path, tables)
    steps.start_solve(page)
    expect(main(page)).to_contain_text("No plan can meet these inputs")
    expect(page.get_by_test_id("stAlertContentError")).to_contain_text("12")


def test_stop_keeps_the_plan(page, server, tmp_path):
    steps.start_endless_solve(page, tmp_path)
    press(page, "Stop")
    expect(main(page)).to_contain_text("Stopped, and the best plan is kept")
    assert server.workers() == []
    steps.settle(page)
    kept = key_figure(page, "Total cost").inner_text()
    press(page, "See the results")
    steps.wait_for_results(page)
    expect(key_figure(page, "Total cost")).to_have_text(kept)


def test_a_killed_worker_leaves_a_message_and_a_working_page(page, server, tmp_path):
    steps.start_endless_solve(page, tmp_path)
    (worker,) = server.workers()
    worker.kill()
    expect(main(page)).to_contain_text("The solver stopped unexpectedly")
    press(page, "Search on from this plan")
    expect(page.locator(".st-key-progress")).to_contain_text("Best plan so far")


def test_a_bad_upload_keeps_the_data(page, tmp_path):
    steps.load(page, tmp_path, two_towns())
    (tmp_path / "bad").mkdir()
    (bad := tmp_path / "bad" / "customers.csv").write_text("id,x,y,demand\nA,0,0,10\nB,1,1,lots\nC,2,2,5\n")
    steps.upload(page, bad)
    expect(page.get_by_test_id("stAlertContentError").first).to_contain_text("lots")
    go_to(page, "Solve")
    expect(main(page)).to_contain_text("2 customers, 2 sites")


@pytest.mark.parametrize("axes", [("x", "y"), ("lon", "lat")])
def test_hostile_names_stay_text(page, tmp_path, axes):
    dialogs = []
    page.on("dialog", dialogs.append)
    rows = {"id": list("abcd"), "name": HOSTILE, axes[0]: [0, 5, 10, 15], axes[1]: [45, 46, 47, 48]}
    tables = {"customers": rows | {"demand": 10}, "sites": rows | {"fixed_cost": 1}}
    steps.load(page, tmp_path, tables | {"settings": settings(transport_rate=1, currency="<b>$")})
    steps.solve(page)
    shown = page.locator(".st-key-sentences").inner_text().replace("\u2060", "")
    assert [name for name in HOSTILE if name not in shown] == []
    for tab in main(page).get_by_role("tab").all_inner_texts():
        steps.open_tab(page, tab)
        expect(main(page).locator("img[src=x], a[href*='example.com'], .katex")).to_have_count(0)
    book = openpyxl.load_workbook(BytesIO(steps.download(page, "Download Excel")))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value in HOSTILE} == {"s"}
    assert dialogs == []


def test_88_us_cities_give_a_plan_near_the_best_known(page, server):
    folder = reference_path("benchmarks/value-us88")
    steps.upload(page, *sorted(folder.glob("*.csv")))
    expect(page.locator(".st-key-project")).to_contain_text("Value study")
    steps.start_long_solve(page)
    wanted = 0.99 * json.loads(folder.with_suffix(".json").read_text())["best"]
    # The time that this takes is for the benchmarks to judge.
    while server.workers() and not ((saved := saved_plan(page, server)) and saved.plan.objective >= wanted):
        page.wait_for_timeout(3000)
    go_to(page, "Results")
    steps.stop_any_solve(page)
    expect(page.locator(".st-key-plan_map canvas").first).to_be_visible()
    assert saved_plan(page, server).plan.objective >= wanted
