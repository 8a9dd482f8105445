"""An impossible case says why, with numbers and names, and has no plan."""

import pytest

from tests.studies.cost.cases import line, series, solved

TWO_SITES = {"x": [0, 100], "capacity": 10}
CASES = {
    "capacity": (
        line(TWO_SITES, {"x": [0]}, demand=series(20, 23)),
        "Period 2: demand of 23 exceeds all capacity, 20, by 3",
    ),
    "backlog": (
        line(TWO_SITES, {"x": [0], "max_delay": 1}, demand=series(30, 15)),
        "even with late delivery, demand of 45 exceeds all capacity, 40, by 5",
    ),
    "reach": (
        line(TWO_SITES, {"x": [0, 40], "name": ["Near", "Far"], "demand": 2}, {"max_distance": 30}),
        "1 customer, with a demand of 2: Far. Raise max_distance from 30 to 40",
    ),
    "too large": (
        line(TWO_SITES, {"x": [0], "demand": 12}, {"single_source": True}),
        "c1, 12, must come from one site",
    ),
    "too few": (line(TWO_SITES, {"x": [0], "demand": 12}, {"max_sites": 1}), "needs at least 2 sites"),
    "forced open": (
        line(TWO_SITES | {"force": "open"}, {"x": [0], "demand": 1}, {"max_sites": 1}),
        "2 sites are forced open (A and B), but max_sites allows 1",
    ),
    "forced closed": (
        line(TWO_SITES | {"force": ["closed", None]}, {"x": [0], "demand": 12}),
        "all capacity, 10, by 2",
    ),
    "local shortfall": (
        line(TWO_SITES, {"x": [0, 100], "demand": [14, 1]}, {"max_distance": 30}),
        "shortfall of 4 falls on c1 (4)",
    ),
    "packing": (line(TWO_SITES, {"x": [0, 1, 2], "demand": 6}, {"single_source": True}), "leaves 6 unserved"),
    "too few to reach": (
        line(TWO_SITES, {"x": [0, 100], "demand": [3, 1]}, {"max_distance": 30, "max_sites": 1}),
        "shortfall of 1 falls on c2 (1)",
    ),
    "co2": (
        line(TWO_SITES, {"x": [5], "demand": 2}, {"co2_rate": 1, "co2_cap": 9}),
        "The cleanest plan emits 10 kg",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_reason_is_given(name):
    case, reason = CASES[name]
    plan = solved(case)
    assert (plan.status, plan.objective, len(plan.sites)) == ("infeasible", None, 0)
    assert reason in " ".join(problem.text for problem in plan.problems)


def test_capacity_equal_to_demand_is_enough():
    plan = solved(line({"x": [0], "capacity": 0.3}, {"x": [1, 1], "demand": [0.1, 0.2]}))
    assert plan.objective == pytest.approx(0.3)
