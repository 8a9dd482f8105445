import pytest

import flpcore
from flpcore.problems import InputError
from flpcore.studies.competition.view import view
from flpcore.studies.registry import study
from flpcore.views.maps.scene import plan_scene
from tests.reference import reference_case
from tests.studies.competition.cases import decisions, shop, solved, street

RIVAL = {"competitors": {"id": ["R"], "name": "Acme", "x": 9, "y": 0, "period": 3}}


@pytest.mark.parametrize("name", ["any", "most-attractive", "10x10x10"])
def test_golden_optima(name):
    case, known = reference_case(f"golden/competition-{name}")
    plan = solved(case)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(known["best"], rel=1e-7)
    assert plan.summary["rolling_profit"] < plan.objective <= plan.bound < plan.summary["relaxation_bound"]


def test_a_myopic_plan_declines_an_expansion_that_the_whole_horizon_takes():
    case = shop([20] * 4, {"expansion_cost": 100, "expansion_unit_cost": 5})
    whole, myopic = solved(case), solved(case.with_settings(look_ahead=1))
    assert (whole.objective, decisions(whole)) == (100 + 3 * 200 - 150, [["S", 1, "expansion"]])
    assert whole.sites["capacity"].tolist() == [10, 20, 20, 20]
    assert (myopic.objective, decisions(myopic)) == (400, [])
    assert (myopic.status, myopic.bound) == ("feasible", pytest.approx(550))
    assert whole.summary["foresight_value"] == myopic.summary["foresight_value"] == 150
    assert (
        "Planning the whole horizon at once earns 150 more."
        in view(case.with_settings(look_ahead=1), myopic).sentences[-1]
    )
    assert solved(case.with_settings(look_ahead=2)).objective == 550
    assert solved(case.with_settings(look_ahead=9)).status == "optimal"


def test_a_rolling_plan_keeps_only_each_steps_first_decision():
    # Seen from period 1, closing pays for periods 2 and 3. The cost of reopening shows a step later.
    case = shop([10, 0, 0, 10, 10], {"fixed_cost": 20, "opening_cost": 70, "expansion_cost": 1}, look_ahead=2)
    plan = solved(case)
    assert decisions(plan) == [["S", 1, "closing"], ["S", 3, "opening"]]
    assert (plan.objective, plan.summary["whole_horizon_profit"]) == (170, 200)


def test_a_site_closes_and_reopens_with_its_capacity():
    case = shop([10, 0, 0, 10], {"fixed_cost": 30, "opening_cost": 15, "closing_cost": 5})
    plan = solved(case)
    assert plan.sites["open"].tolist() == [True, False, False, True]
    assert plan.sites["capacity"].tolist() == [10] * 4
    assert plan.sites["profit"].tolist() == [65, 0, -15, 70]
    assert "Close S (period 1); reopen S (period 3)." in view(case, plan).sentences


def test_a_new_rival_takes_customers():
    case = street(tables=RIVAL)
    plan = solved(case)
    assert plan.tables["periods"]["market_share"].tolist() == [1, 1, 0.5]
    rivals = view(case, plan).rivals
    assert rivals.holdings.to_numpy().tolist() == [["B", 3, "Acme"]]
    before, after = (set(plan_scene(case, plan, t, rivals=rivals).markers["kind"]) for t in (2, 3))
    assert {"Rival outlet", "Customer held by a rival"} <= after - before


def test_a_rival_can_weaken_later():
    rival = {"id": "R", "x": [9, None], "y": [0, None], "attractiveness": [1, 0], "period": [1, 3]}
    assert solved(street(tables={"competitors": rival})).tables["periods"]["sold"].tolist() == [10, 10, 20]


def test_a_tie_with_a_rival_is_a_win():
    rival = {"competitors": {"id": ["R"], "x": 2, "y": 0, "attractiveness": 0.9}}
    assert solved(shop([10], {"attractiveness": 0.4}, rival)).objective == 100
    assert solved(shop([10], {"attractiveness": 0.399}, rival)).objective == 0


def test_attraction_given_without_coordinates():
    tables = {
        "customers": {"id": ["A", "B"], "price": 10, "demand": 10, "rival_attraction": 5},
        "sites": {"id": ["S"], "status": "existing"},
        "lanes": {"from": "S", "to": ["A", "B"], "attraction": [5, 4]},
    }
    assert set(solved(street(tables=tables)).flows["to"]) == {"A"}


def test_the_capture_rules_differ():
    sites = {"unit_cost": [6, 1], "force": "open"}
    assert solved(street(sites)).objective == 3 * 180
    assert solved(street(sites, capture="most_attractive")).objective == 3 * (40 + 90)
    tied = street(sites | {"x": 1}, capture="most_attractive")
    assert set(solved(tied).flows["from"]) == {"Near"}


def test_a_customer_buys_from_one_site_only():
    case = street(
        {"capacity": [4, 5], "max_capacity": [4, 5]},
        {"customers": {"id": ["A"], "x": 0, "y": 0, "price": 10, "demand": 10}},
    )
    assert solved(case).flows["quantity"].tolist() == [5, 5, 5]


def test_a_candidate_opens_first_and_grows_a_period_later():
    plan = solved(shop([30] * 4, {"status": "candidate", "expansion_cost": 1, "max_capacity": 25}))
    assert plan.sites["load"].tolist() == [0, 10, 25, 25]


def test_upkeep_makes_a_site_shrink():
    plan = solved(shop([10, 2.5, 2.5], {"upkeep_cost": 2, "contraction_cost": 3, "contraction_unit_cost": 1}))
    assert plan.tables["changes"].to_numpy().tolist() == [["S", 1, "contraction", 7.5, 10.5]]


def test_products_share_capacity():
    tables = {
        "demand": {"customer": "A", "product": ["Bulky", "Small"], "demand": 4, "price": [15, 10]},
        "products": {"id": ["Bulky"], "capacity_use": 3},
    }
    assert solved(shop([], tables=tables)).flows[["product", "quantity"]].to_numpy().tolist() == [
        ["Bulky", 2],
        ["Small", 4],
    ]


def test_forcing_holds_from_the_second_period():
    plan = solved(
        street({"status": ["existing", "candidate"], "force": ["closed", "open"], "fixed_cost": 500})
    )
    assert plan.sites["open"].tolist() == [True, False, False, False, True, True]


@pytest.mark.parametrize(
    ("case", "profit"),
    [
        (shop([0, 0, 0], {"fixed_cost": 3}), -3),
        (shop([10], look_ahead=1), 100),
        (shop([10, 10, 10], {"status": "candidate"}, max_sites=0), 0),
        (shop([10, 10, 10], max_distance=0.5, capture="most_attractive"), 0),
        (shop([10, 10, 10], {"unit_cost": 11}), 0),
        (shop([1e9] * 3, {"capacity": 1e8, "expansion_cost": 1e9}), 2e10),
    ],
)
def test_edge_cases(case, profit):
    plan = solved(case)
    assert view(case, plan).key_figures[0].value == plan.objective
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(profit))


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (street(max_sites=1), "2 sites are open at the start (Near and Far), but max_sites allows 1"),
        (
            street({"status": "candidate", "force": "open"}, max_sites=1),
            "2 sites are forced open (Near and Far)",
        ),
    ],
)
def test_impossible_cases_say_why(case, reason):
    plan = solved(case)
    assert (plan.status, plan.objective) == ("infeasible", None)
    assert reason in plan.problems[0].text


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (shop([1], {"max_capacity": 5}), "row 2, column max_capacity: The capacity of S is above"),
        (shop([1], tables={"customers": {"id": ["A"], "x": 0, "y": 0}}), "No price is given"),
        (shop([1], tables={"competitors": {"id": ["R"]}}), "competitors, row 2.*no coordinates for R"),
    ],
)
def test_bad_input_is_named(case, message):
    with pytest.raises(InputError, match=message):
        solved(case)


def test_the_sample_shows_every_kind_of_decision():
    plan = solved(flpcore.read_case(study("competition").sample))
    assert (plan.status, plan.problems) == ("optimal", ())
    assert set(plan.tables["changes"]["change"]) == {"opening", "closing", "expansion", "contraction"}
    assert plan.summary["foresight_value"] > 0


def test_free_changes_are_made_only_for_a_gain():
    plan = solved(shop([10, 20, 5, 0]))
    assert plan.tables["changes"][["period", "change", "units"]].to_numpy().tolist() == [[1, "expansion", 10]]


def test_outlets_of_one_brand_stay_apart():
    case = street(tables={"competitors": {"id": ["R1", "R2"], "name": "Acme", "x": [9, 20], "y": 0}})
    assert view(case, solved(case)).rivals.outlets["name"].tolist() == ["Acme (R1)", "Acme (R2)"]
