"""Bad input and impossible cases."""

import pytest

from flpcore.problems import InputError
from tests.studies.entry.cases import boom_or_slump, solved, two_markets

NO_PROFIT = {"id": ["fair", "crash"], "probability": 0.5, "price_factor": [1, 0.3]}


@pytest.mark.parametrize(
    ("arguments", "place", "message"),
    [
        ({"scenarios": {"id": ["a", "b"], "probability": 0.4}}, ("scenarios", None), "sum to 0.8, not 1"),
        (
            {"edits": {"TD": {"owner": "T9"}}},
            ("sites", 7),
            "'T9' is not in the targets table. Did you mean 'T'?",
        ),
        ({"edits": {"F": {"owner": "opne"}}}, ("customers", 3), "Did you mean 'open'?"),
        ({"scenarios": NO_PROFIT}, ("scenarios", 3), "No design makes a profit in the scenario 'crash'"),
        ({"scenarios": {"id": ["robust"], "probability": 1}}, ("scenarios", 2), "cannot be called 'robust'"),
        ({"edits": {"D": {"id": "H"}}}, ("sites", 3), "A site and a customer have the same id (H)"),
        ({"edits": {"D": {"min_capacity": 300}}}, ("sites", 3), "least capacity of D, 300, is above"),
    ],
)
def test_bad_input_names_its_place_and_remedy(arguments, place, message):
    with pytest.raises(InputError) as raised:
        solved(two_markets(**arguments))
    problem = raised.value.problems[0]
    assert (problem.table, problem.row) == place
    assert message in problem.text
    assert problem.remedy


def test_expected_profit_is_offered_and_works_where_a_scenario_has_no_profit():
    with pytest.raises(InputError, match="Set the criterion to expected_profit"):
        solved(two_markets(scenarios=NO_PROFIT))
    plan = solved(two_markets({"criterion": "expected_profit"}, scenarios=NO_PROFIT))
    assert plan.objective == pytest.approx((2500 - 800) / 2)
    assert plan.summary["outcomes"][1]["regret"] is None


@pytest.mark.parametrize(
    ("settings", "edits", "message"),
    [
        ({}, {"H": {"demand": 450}}, "Period 1: demand of 450 exceeds all capacity, 400, by 50."),
        ({"max_distance": 20}, {"H": {"x": 50}}, "Raise max_distance from 20 to 50"),
        (
            {},
            {"P": {"force": "closed"}, "PF": None},
            "No site can reach 1 customer, with a demand of 200: H.",
        ),
        (
            {"max_sites": 3},
            {"H": {"demand": 300}},
            "needs at least 2 depots and 2 plants, but max_sites allows 3",
        ),
        (
            {},
            {"TP": {"force": "open"}, "TD": {"force": "closed"}},
            "T has TP forced open and TD forced closed",
        ),
        ({"max_sites": 1}, {"TP": {"force": "open"}}, "(TP and TD), but max_sites allows 1"),
        ({"budget": 500}, {"H": {"demand": 250}}, "Period 1: the shortfall of 50 falls on H (50)."),
        ({"budget": 500}, {"PF": {"force": "open"}}, "overspend the budget of 500 by 400."),
    ],
)
def test_an_impossible_case_says_why(settings, edits, message):
    plan = solved(two_markets(settings, edits))
    assert (plan.status, plan.objective) == ("infeasible", None)
    assert message in " ".join(problem.text for problem in plan.problems)


def test_the_scenario_that_is_impossible_is_named():
    plan = solved(boom_or_slump({"budget": 100}))
    assert plan.status == "infeasible"
    assert all(problem.message.startswith("Scenario 'boom'.") for problem in plan.problems)
    assert "leaves 200 unserved" in plan.problems[0].message


def test_scenarios_that_share_no_design_are_impossible_together():
    case = two_markets(
        edits={"F": None, "D": {"capacity": 900, "initial_capacity": 900}, "PF": {"x": 0}},
        scenarios={"id": ["boom", "lean"], "probability": 0.5, "demand_factor": [3, 1]},
        outlook={"scenario": ["lean"], "budget": [10]},
    )
    plan = solved(case)
    assert plan.status == "infeasible"
    assert plan.problems[0].message == "No one design has a solution in every scenario."
    assert "leaves 200 unserved" in plan.problems[1].message


def test_expected_profit_needs_no_scenario_to_do_without_shortage():
    plan = solved(boom_or_slump({"criterion": "expected_profit", "shortage_cost": 5}, {"PF": None}))
    assert (plan.status, plan.objective) == ("optimal", pytest.approx((6000 - 1000 + 2000) / 2))
    assert plan.summary["scenario_optima"]["boom"] is None


@pytest.mark.parametrize("owner", [None, "home"])
def test_our_site_cannot_start_above_its_sizes_however_its_owner_is_written(owner):
    with pytest.raises(InputError, match="D starts at size 2, but has 1 size"):
        solved(two_markets(edits={"D": {"owner": owner, "initial_size": 2}}))
