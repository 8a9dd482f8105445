"""Cases built for one purpose each, with figures worked out by hand."""

import pytest

from flpcore.views.result import result_view
from tests.studies.entry.cases import boom_or_slump, cross, solved, two_markets

CHEAP_TARGET = {"T": {"purchase_cost": 400}}


@pytest.mark.parametrize(
    ("settings", "edits", "profit", "advice", "break_even"),
    [
        ({"transport_rate": 0.05}, {}, 3500, "Export from our sites at home; buy no target.", 500),
        ({}, {}, 3000, "Build the plant PF in period 1 and the depot DF in period 1; buy no target.", 1000),
        ({}, CHEAP_TARGET, 3600, "Buy T in period 1.", 1000),
        ({}, {"F": {"price": 15}}, 2000, "Stay out of the new market", 500),
    ],
)
def test_export_build_buy_and_staying_out_each_win(settings, edits, profit, advice, break_even):
    case = two_markets(settings, edits)
    plan = solved(case, "full")
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(profit))
    assert result_view(case, plan).sentences[0].startswith(advice)
    price = pytest.approx(break_even, rel=1e-4)
    assert plan.summary["break_even"] == [{"target": "T", "price": price, "confirmed": True}]


def test_a_tight_budget_delays_a_purchase():
    edits = {"T": {"purchase_cost": 400, "budget_use": 100}}
    assert solved(two_markets({"budget": 100}, edits)).summary["acquisitions"] == {"T": 1}
    plan = solved(two_markets({"budget": 100}, edits, outlook={"period": [1, 2], "budget": [99, 100]}))
    assert plan.summary["acquisitions"] == {"T": 2}
    assert plan.objective == pytest.approx(2000 + 250 + 1000 - 400)
    assert plan.tables["budget"]["targets"].tolist() == [0, 100]


def test_the_cost_factor_is_on_purchases_and_costs_abroad_and_the_price_factor_on_open_sales():
    edits = {"T": {"purchase_cost": 100, "price_factor": 1.1}}
    plan = solved(two_markets(edits=edits, outlook={"period": [1], "cost_factor": [1.5]}))
    assert plan.objective == pytest.approx(2000 + 100 * (33 - 15) - 150)


def test_a_targets_customers_are_served_in_full_once_it_is_ours_even_at_a_loss():
    customers = {
        "id": ["H", "F", "C"],
        "x": [0, 100, 100],
        "y": 0,
        "demand": [100, 50, 10],
        "price": [20, 30, 5],
    }
    plan = solved(two_markets(edits=CHEAP_TARGET, customers=customers | {"owner": ["home", "open", "T"]}))
    assert plan.objective == pytest.approx(3600 - 20 * 5)


def test_capacity_is_added_ahead_when_the_budget_of_one_period_is_too_small():
    edits = {"P": {"initial_capacity": 100, "expansion_unit_cost": 1}, "F": None}
    demand = {"customer": "H", "period": [1, 2], "demand": [100, 200]}
    plan = solved(two_markets({"budget": 50}, edits, demand=demand))
    assert plan.sites.query("site == 'P'")["added"].tolist() == pytest.approx([50, 50])
    assert plan.objective == pytest.approx(3000 - 100)


def test_a_depot_is_enlarged_when_demand_outgrows_it():
    sizes = {"site": "D", "size": [1, 2], "capacity": [100, 200], "resize_cost": 70, "fixed_cost": [0, 10]}
    demand = {"customer": "H", "period": [1, 2], "demand": [100, 200]}
    case = two_markets(edits={"F": None}, demand=demand, sizes=sizes)
    plan = solved(case)
    assert plan.objective == pytest.approx(3000 - 70 - 10)
    assert "In our own network, enlarge the depot D in period 2." in result_view(case, plan).sentences


def test_the_design_for_a_slump_has_no_solution_in_a_boom_but_the_robust_one_has():
    case = boom_or_slump()
    plan = solved(case)
    cells = cross(plan)
    assert plan.summary["scenario_optima"] == pytest.approx({"boom": 5500, "slump": 2000})
    assert cells["slump", "boom"]["profit"] is None
    assert cells["slump", "boom"]["shortfall"] == {
        "unserved": pytest.approx(200),
        "overspent": 0,
        "periods": [1, 2],
        "customers": ["H"],
    }
    assert cells["robust", "boom"]["profit"] == pytest.approx(5500)
    assert (cells["robust", "slump"]["ratio"], cells["robust", "slump"]["rank"]) == (pytest.approx(0.75), 2)
    assert plan.objective == pytest.approx(0.125)
    expected = {row["design"]: (row["profit"], row["no_solution"]) for row in plan.summary["cross_expected"]}
    assert expected["slump"] == (pytest.approx(1000), ["boom"])
    heat_map, _, why, _ = result_view(case, plan).sections[0].blocks
    assert heat_map.cell_text.loc["Best for slump", "boom"] == "no solution\n200 unserved"
    assert why.rows.iloc[0].tolist() == ["Best for slump", "boom", pytest.approx(200), 0, "1 and 2", "H"]


@pytest.mark.parametrize(
    ("criterion", "objective", "builds"),
    [
        ("expected_regret", 0.5 * 900 / 5500, False),
        ("worst_regret", 900 / 5500, False),
        ("expected_profit", 3500, True),
    ],
)
def test_the_criteria_weigh_a_shortage_against_a_plant_differently(criterion, objective, builds):
    case = boom_or_slump({"shortage_cost": 7, "criterion": criterion})
    plan = solved(case)
    assert plan.objective == pytest.approx(objective)
    assert plan.sites.query("site == 'PF'")["open"].any() == builds
    assert (cross(plan)["robust", "boom"]["profit"] is not None) == builds


def test_a_design_can_have_no_solution_for_want_of_budget():
    outlook = {"scenario": ["lean"], "budget": [600]}
    case = two_markets(scenarios={"id": ["rich", "lean"], "probability": 0.5}, outlook=outlook)
    assert cross(solved(case))["rich", "lean"]["shortfall"]["overspent"] == pytest.approx(400)


def test_one_scenario_alone_gives_its_profit_with_no_shortage():
    plan = solved(boom_or_slump({"scenario": "boom", "shortage_cost": 0.1}))
    assert plan.objective == pytest.approx(5500)
    assert set(plan.sites["scenario"]) == set(plan.flows["scenario"]) == {"boom"}


@pytest.mark.parametrize("criterion", ["expected_regret", "worst_regret", "expected_profit"])
def test_the_decision_changes_at_the_break_even_price(criterion):
    def plan_at(price, comparisons):
        scenarios = {
            "id": ["up", "down"],
            "probability": 0.5,
            "demand_factor": [1.6, 0.6],
            "cost_factor": [1, 1.3],
        }
        case = two_markets({"criterion": criterion}, {"T": {"purchase_cost": price}}, scenarios=scenarios)
        return solved(case, comparisons)

    price = plan_at(3000, "full").summary["break_even"][0]["price"]
    below = plan_at(0.995 * price, "full")
    assert below.summary["acquisitions"]
    assert not plan_at(1.005 * price, "off").summary["acquisitions"]
    assert below.summary["break_even"][0]["price"] == pytest.approx(price, rel=1e-4)


@pytest.mark.parametrize(
    ("edits", "sentence"),
    [
        ({"TP": {"force": "open"}}, "T is bought for 1,200, and no price would change that."),
        (
            {"TP": {"fixed_cost": 5000}},
            "T, at 1,200, is not bought, and would not be worth having even for nothing.",
        ),
    ],
)
def test_a_decision_that_no_price_changes_says_so(edits, sentence):
    case = two_markets(edits=edits)
    assert sentence in result_view(case, solved(case, "full")).sentences


@pytest.mark.parametrize(
    ("edits", "profit"),
    [
        (dict.fromkeys(["P", "PF", "TP"]), 4000 + 3000 - 100),
        ({"H": {"demand": 0}, "F": {"demand": 0}}, 0),
        (dict.fromkeys(["H", "P", "D"]), 1000),
        ({"P": {"capacity": 100}, "F": None}, 2000),
        ({"P": {"capacity": None, "initial_capacity": 0}, "D": {"capacity": None}}, 3000),
    ],
    ids=["no plants", "no demand", "no home market", "capacity equal to demand", "no limits"],
)
def test_unusual_cases_are_solved_and_shown(edits, profit):
    case = two_markets(edits=edits)
    plan = solved(case)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(profit))
    blocks = {block.title: block for section in result_view(case, plan).sections for block in section.blocks}
    steps = blocks["From revenue to profit"].data["Profit"]
    assert steps.iloc[:-1].sum() == pytest.approx(profit)
