from dataclasses import replace

import pytest

from flpcore.case.build import input_tables, with_tables
from flpcore.plan import Plan
from flpcore.problems import InputError
from flpcore.projects import project as project_module
from flpcore.projects.project import Project
from tests.projects.sample import solved, solved_project, towns


def test_a_scenario_holds_only_its_differences():
    project = Project("Towns", towns())
    project.change("Base", {"transport_rate": 1, "circuity": 1, "max_sites": 1})
    project.force("Base", {"W": "closed", "E": None})
    assert project.scenarios["Base"].settings == {"transport_rate": 1, "max_sites": 1}
    assert project.scenarios["Base"].forced == {"W": "closed"}
    project.change("Base", {"transport_rate": 0.1, "max_sites": None})
    assert project.scenarios["Base"].settings == {}


def test_a_setting_of_the_data_can_be_cleared():
    project = Project("Towns", towns().with_settings(max_sites=1))
    project.change("Base", {"max_sites": None})
    assert project.case_of("Base").setting("max_sites") is None


def test_a_value_that_is_one_studys_default_survives_a_change_of_study():
    project = Project("Towns", towns())
    project.change("Base", {"discount_rate": 0.09})
    project.change("Base", {"study": "value"})
    project.change("Base", {"study": "cost"})
    assert project.case_of("Base").setting("discount_rate") == 0.09


def test_a_refused_change_changes_nothing():
    project = solved_project()
    project.add_scenario("Other", {})
    before = project.scenarios
    for refused in (
        lambda: project.change("Base", {"transport_rate": -1}),
        lambda: project.add_scenario("New", {"no_such": 1}),
        lambda: project.rename_scenario("Base", "Other"),
        lambda: project.rename_scenario("Base", "  "),
        lambda: project.change("Gone", {"max_sites": 1}),
        lambda: project.force("Gone", {"W": "closed"}),
    ):
        with pytest.raises(InputError):
            refused()
    assert project.scenarios is before


def test_scenarios_are_numbered_renamed_in_place_and_never_all_deleted():
    project = solved_project()
    assert project.add_scenario("Base", {"max_sites": 1}) == "Base (2)"
    project.rename_scenario("Base", "First")
    assert (list(project.scenarios), project.chosen) == (["First", "Base (2)"], "First")
    project.delete_scenario("First")
    assert project.chosen == "Base (2)"
    with pytest.raises(InputError, match="last scenario"):
        project.delete_scenario("Base (2)")


def test_a_plan_turns_stale_and_comes_back():
    project = solved_project()
    first = project.latest("Base")
    project.change("Base", {"transport_rate": 1})
    assert project.result_of(project.case_of("Base")) is None
    assert project.latest("Base") is first
    project.reset("Base")
    assert project.result_of(project.case_of("Base")) is first


def test_edited_data_reaches_every_scenario():
    project = solved_project()
    project.add_scenario("No West", {}, {"W": "closed"})
    project.set_data(
        with_tables(towns(), customers=input_tables(towns())["customers"].assign(demand=20)), None
    )
    assert solved(project.case_of("No West")).objective == pytest.approx(350)
    assert project.latest("Base").case is not project.base


def test_a_worse_second_solve_does_not_replace_the_first():
    project = solved_project()
    first = project.latest("Base")
    project.remember(towns(), replace(first.plan, objective=250.0, gap=0.2))
    project.remember(towns(), Plan("cost", "no_plan"))
    assert project.latest("Base") is first


def test_old_results_are_dropped_but_not_a_scenarios_own(monkeypatch):
    monkeypatch.setattr(project_module, "_MOST_SPARE_RESULTS", 2)
    project = solved_project()
    cases = [towns().with_settings(max_sites=count) for count in range(1, 5)]
    for case in cases:
        project.remember(case, solved(towns()))
    assert [project.result_of(case) is not None for case in (towns(), *cases)] == [1, 0, 0, 1, 1]


def test_a_solve_lands_in_the_project_although_the_scenario_has_moved_on():
    project = Project("Towns", towns())
    solve = project.solve_scenario("Base")
    assert project.solve_scenario("Base") is solve
    project.change("Base", {"transport_rate": 1})
    assert solve.wait(120)
    assert project.latest("Base").plan.objective == pytest.approx(200)
    assert project.result_of(project.case_of("Base")) is None


def test_a_solve_starts_from_the_scenarios_last_plan(monkeypatch):
    starts = []

    def job(*_, start):
        starts.append(start)
        raise OSError("no more processes")

    monkeypatch.setattr(project_module, "StudyJob", job)
    project = solved_project()
    project.change("Base", {"transport_rate": 1})
    solve = project.solve_scenario("Base")
    assert solve.wait(60)
    assert starts == [solved(towns())]
    assert "no more processes" in solve.error[0].message
