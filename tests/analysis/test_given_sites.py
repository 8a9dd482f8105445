import pytest

from flpcore.analysis.compare import compare_view
from flpcore.analysis.schedules import TODAY, Schedule
from flpcore.analysis.tasks import Task
from flpcore.analysis.valuation import value_plan
from flpcore.analysis.valuation_view import valuation_view
from flpcore.projects.queue import Result
from flpcore.views.maps.scene import plan_scenarios, plan_scene
from tests.analysis.support import block, outcomes_of, run_here, solved, two_towns
from tests.studies.entry.cases import boom_or_slump


def given(case, *rows):
    schedule = Schedule(case, rows)
    return Result(schedule.tasks()[0].case, outcomes_of(schedule)[0].plan)


@pytest.mark.parametrize(
    ("study", "short", "delivered"),
    [("entry", "300 of 800", [500, 800]), ("replenishment", "200 of 400", [200, 400])],
)
def test_todays_sites_are_compared_drawn_and_valued_though_they_fall_short(study, short, delivered):
    case = two_towns(study, demand_scale=2)
    today = given(case)
    assert (today.plan.status, today.plan.objective) == ("infeasible", None)
    view = compare_view({TODAY: today, "Base": Result(case, solved(case))})
    assert f"These sites leave {short} units unserved. The shortfall falls on " in view.sentences[0]
    assert block(view, "Networks").rows["Delivered"].tolist() == pytest.approx(delivered)
    assert block(view, "Sites that differ").rows["Site"].tolist() == ["East"]

    markers = plan_scene(today.case, today.plan, 1, next(iter(plan_scenarios(today.plan)), None)).markers
    assert markers.set_index("title").loc["West", "kind"] == "Site open"
    assert markers["detail"].str.contains("Not served").any()

    valued = valuation_view(today.case, today.plan, value_plan(today.case, today.plan))
    assert f"These sites leave {short} units unserved." in valued.sentences

    calmer = two_towns(study)
    kept = run_here(Task(calmer, today.plan, keep_sites=True)).plan
    assert kept.objective == pytest.approx(given(calmer).plan.objective)


@pytest.mark.parametrize("study", ["entry", "replenishment"])
def test_a_schedule_that_closes_every_depot_serves_nobody(study):
    plan = given(two_towns(study), ["w", "1", 0]).plan
    assert plan.flows.empty
    assert not plan.sites.query("site != 'p'")["open"].any()
    assert plan.problems[1].message.startswith("The shortfall falls on Ash")


def test_branches_that_fit_in_sum_but_cannot_be_packed():
    case = two_towns("replenishment", sites={"status": "existing", "capacity": [150, 50]})
    plan = given(case).plan
    assert plan.problems[0].message == "These sites leave 100 of 200 units unserved."
    assert plan.sites["load"].tolist() == [100, 0]


def test_only_the_scenario_that_falls_short_is_named():
    plan = given(boom_or_slump()).plan
    assert [problem.message for problem in plan.problems if problem.severity == "error"] == [
        "Scenario 'boom'. These sites leave 200 of 600 units unserved.",
        "The shortfall falls on H (200).",
    ]
    delivered = plan.flows.query("to == 'H'").groupby("scenario")["quantity"].sum()
    assert delivered.to_dict() == pytest.approx({"boom": 400, "slump": 200})


def test_a_schedule_over_budget_has_only_its_reasons():
    plan = given(boom_or_slump({"budget": 100}), ["PF", "1", 1]).plan
    assert plan.sites.empty
    assert "overspend the budget of 100 by 400" in " ".join(map(str, plan.problems))


@pytest.mark.parametrize("study", ["entry", "replenishment"])
def test_an_earlier_plan_that_no_longer_fits_has_no_tables(study):
    case = two_towns(study)
    plan = run_here(Task(case.with_settings(demand_scale=3), solved(case), keep_sites=True)).plan
    assert (plan.status, dict(plan.tables)) == ("infeasible", {})
