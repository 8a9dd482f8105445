from dataclasses import replace

import pytest

from flpcore.analysis import measure
from flpcore.analysis.break_even import BreakEven
from flpcore.analysis.compare import compare_view
from flpcore.analysis.revaluing import revalued, what_if_view
from flpcore.analysis.schedules import TODAY, Schedule
from flpcore.analysis.stress import Stress, shocks
from flpcore.analysis.why_not import WhyNot
from flpcore.case.variants import variant
from flpcore.projects.queue import Result
from tests.analysis.support import STUDIES, block, outcomes_of, solved, two_towns, view_of


def result_of(case):
    return Result(case, solved(case))


def today_of(case):
    return Result(Schedule(case).tasks()[0].case, outcomes_of(Schedule(case))[0].plan)


@pytest.fixture(scope="module")
def base():
    return result_of(two_towns())


@pytest.fixture(scope="module", params=STUDIES)
def each(request):
    return result_of(two_towns(request.param, periods=3))


def test_a_slider_revalues_and_replanning_shows_its_gain(base):
    case = base.case.with_settings(opening_cost_scale=5)
    view = what_if_view(base, case, revalued(case, base.plan), solved(case))
    assert [figure.value for figure in view.key_figures] == pytest.approx([900, 2900, 2200])
    assert view.sentences[:3] == [
        "With the same plan, the total cost rises by 2,000 (222.2%).",
        "Re-planning gains 700.",
        "The new plan drops East; 1 customer changes site.",
    ]


def test_a_plan_that_no_longer_fits_says_why(base):
    case = base.case.with_settings(demand_scale=3)
    kept = revalued(case, base.plan)
    assert kept.plan is None
    assert "exceeds all capacity" in " ".join(map(str, kept.problems))
    assert what_if_view(base, case, kept, None).sentences == ["The plan is no longer feasible."]


def test_settings_that_the_study_refuses_are_told_apart():
    case = two_towns("value")
    kept = revalued(case.with_settings(asset_life=2), solved(case))
    assert kept.refused
    assert "asset_life" in kept.problems[0].message


def test_each_study_revalues_compares_and_overrules(each):
    case, plan = each.case, each.plan
    dearer = revalued(case.with_settings(fixed_cost_scale=1.5), plan).plan
    assert measure.difference(plan, dearer).gain < 0

    today = today_of(case)
    view = compare_view({TODAY: today, "Base": each})
    assert block(view, "Sites that differ").rows["Site"].tolist() == ["East"]
    assert block(view, "From Today").rows.iloc[0, :3].tolist() == ["Birch", "West", "East"]

    without = view_of(WhyNot(case, plan, "e"))
    assert without.key_figures[1].value == pytest.approx(measure.worth(today.plan))
    assert without.sentences[0].startswith("Forcing East closed costs ")


def test_each_study_is_stressed(each):
    scenarios = {"Base": each.case, "Dear": each.case.with_settings(opening_cost_scale=100)}
    plans = {"Both": each.plan, "West": today_of(each.case).plan}
    regret = block(view_of(Stress(each.case, plans, scenarios)), "Regret (").data
    assert regret.loc["Both", "Base"] == regret.loc["West", "Dear"] == 0
    assert min(regret.loc["Both", "Dear"], regret.loc["West", "Base"]) > 0


def test_the_regret_table_by_hand(base):
    scenarios = {
        name: base.case.with_settings(demand_scale=scale) for name, scale in (("Low", 0.1), ("High", 2))
    }
    view = view_of(Stress(base.case, {"Both": base.plan, "West": today_of(base.case).plan}, scenarios))
    assert block(view, "Regret (").cell_text.to_numpy().tolist() == [["500", "0"], ["0", "does not fit"]]
    assert "The sites of Both regret at most 500, in Low." in view.sentences
    assert list(shocks(base.case)) == ["Demand -20%", "Demand +20%", "Transport costs +30%"]


def test_why_not_a_site_that_the_plan_leaves_out():
    dear = result_of(two_towns(opening_cost_scale=5))
    view = view_of(WhyNot(dear.case, dear.plan, "e"))
    assert view.sentences[:2] == [
        "Forcing East open costs 700.",
        "The plan then adds East; 1 customer moves.",
    ]


def test_why_not_says_when_there_is_no_plan():
    busy = result_of(two_towns(demand_scale=2))
    verdict, reason = view_of(WhyNot(busy.case, busy.plan, "e")).sentences
    assert verdict == "No plan is possible with East forced closed."
    assert "capacity" in reason


def test_break_even_against_today_and_the_limit_of_feasibility(base):
    analysis = BreakEven(base.case, base.plan, ["opening_cost_scale", "demand_scale", "transport_scale"])
    outcomes = outcomes_of(analysis)
    opening, demand, transport = (outcome.plan.summary for outcome in outcomes)
    # East costs 700 and saves 2,000 in transport; all capacity is 2.5 times the demand.
    assert opening["evens"] == [None, None]
    assert demand["evens"] == [pytest.approx(0.35, abs=1e-4), None]
    assert demand["limits"] == [None, pytest.approx(2.5, abs=1e-4)]
    assert transport["evens"] == [pytest.approx(0.35, abs=1e-4), None]
    row = block(analysis.view(outcomes), "Break-even").rows.iloc[1]
    assert row.tolist()[:4] == ["Demand", "100%", "35%", "above 250%"]


def test_a_new_business_breaks_even_where_it_is_worth_nothing():
    case = two_towns("value", sites={"status": "candidate"}, max_debt_ratio=0)
    plan = solved(case)
    price = outcomes_of(BreakEven(case, plan, ["price_scale"]))[0].plan.summary["evens"][0]
    assert abs(revalued(case.with_settings(price_scale=price), plan).plan.objective) < 1e-3 * plan.objective


def test_today_ignores_forced_sites_and_is_drawn_even_if_it_falls_short(base):
    assert today_of(variant(base.case, {"max_sites": 0}, {"w": "closed"})).plan.objective == pytest.approx(
        2200
    )
    busy = result_of(two_towns(demand_scale=2))
    view = compare_view({TODAY: today_of(busy.case), "Base": busy})
    assert view.sentences[0].endswith(
        "cannot meet these inputs. These sites leave 300 of 800 units unserved. The shortfall falls on Birch (300)."
    )
    assert block(view, "Networks").rows["Delivered"].tolist() == pytest.approx([500, 800])


def test_plans_of_different_studies_share_no_figure(base):
    view = compare_view({"Cheap": base, "Rich": result_of(two_towns("value"))})
    assert block(view, "Side by side").rows["Change"].isna().all()
    assert "only their networks compare" in view.sentences[0]


@pytest.mark.parametrize(("gap", "doubtful"), [(0.0, False), (0.001, False), (0.02, True), (None, True)])
def test_a_difference_within_the_gaps_is_marked(base, gap, doubtful):
    other = Result(base.case, replace(base.plan, objective=910.0, gap=gap))
    assert measure.difference(base.plan, other.plan).text(base.case) == "≈ " * doubtful + "+10"
    assert ("within the solves' gaps" in compare_view({"A": base, "B": other}).sentences[0]) == doubtful
