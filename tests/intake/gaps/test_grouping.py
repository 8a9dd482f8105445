import json

import numpy as np
import pandas as pd
import pytest

from flpcore.case.build import case_from_frames, input_tables
from flpcore.case.case import fingerprint
from flpcore.case.demand import demand_and_price
from flpcore.case.lanes import lanes
from flpcore.intake.gaps.assignments import assignments, with_assignments
from flpcore.intake.gaps.group_error import displacement, with_distances
from flpcore.intake.gaps.grouping import group_customers, ungroup_customers
from flpcore.plan import evaluated_plan
from flpcore.problems import InputError
from tests.solving import solve_here

SITES = {"id": ["S", "T"], "lat": [46, 53], "lon": [3, 14], "fixed_cost": 10}


def scattered(seed, count=40, **columns):
    """With rows for all scenarios and for single ones, two products, and prices at both levels."""
    random = np.random.default_rng(seed)
    ids = [f"{number:03}" for number in range(count)]
    customers = {"id": ids, "lat": random.uniform(45, 54, count), "lon": random.uniform(2, 15, count)}
    customers |= {"price": random.uniform(5, 9, count), "group": "own text", **columns}
    keys = [ids, ["2027", "2028"], [None, "high", "low"], ["p", "q"]]
    demand = pd.MultiIndex.from_product(keys, names=["customer", "period", "scenario", "product"]).to_frame(
        False
    )
    demand = demand.sample(frac=0.6, random_state=seed)
    demand["demand"] = random.integers(0, 50, len(demand))
    demand["price"] = np.where(random.random(len(demand)) < 0.3, 20, np.nan)
    settings = {"transport_rate": 0.1, "circuity": 1.2, "comparisons": "off"}
    return case_from_frames(settings, customers=customers, demand=demand, sites=SITES)


def on_a_line(**tables):
    customers = {"id": list("abcd"), "x": [0, 4, 100, 110], "y": 0, "demand": [30, 10, 5, 5]}
    sites = {"id": ["S", "T"], "x": [1, 90], "y": 0}
    return case_from_frames({"transport_rate": 2}, customers=customers, sites=sites, **tables)


def test_groups_lie_at_their_centres_of_demand_and_state_their_error():
    case = group_customers(on_a_line(), 2)
    groups = case.table("customers")[["id", "name", "x", "demand"]].to_numpy().tolist()
    assert groups == [["G1", "a and 1 more", 1, 40], ["G2", "c and 1 more", 105, 10]]
    error = displacement(case)
    assert (error.mean, error.largest, error.cost_bound) == pytest.approx((110 / 50, 5, 220))
    assert "at most 220" in case.notes[-1]


@pytest.mark.parametrize("seed", range(3))
def test_demand_and_revenue_are_kept_in_every_scenario_and_period(seed):
    case = scattered(seed)
    grouped = group_customers(case, 7)
    assert len(grouped.table("customers")) == 7
    assert grouped.period_labels == ("2027", "2028")
    for scenario in (None, "high", "low"):
        (units, price), (group_units, group_price) = (demand_and_price(c, scenario) for c in (case, grouped))
        assert group_units.sum(axis=0) == pytest.approx(units.sum(axis=0))
        assert (group_units * group_price).sum(axis=0) == pytest.approx((units * price).sum(axis=0))


def test_ungrouping_restores_the_case_also_after_saving_its_tables():
    case = scattered(0)
    tables = input_tables(group_customers(group_customers(case, 20), 5))
    settings = dict(tables.pop("settings").to_numpy())
    restored = ungroup_customers(case_from_frames(settings, **tables))
    assert fingerprint(restored) == fingerprint(case)


def test_customers_under_other_rules_stay_apart():
    case = group_customers(scattered(0, max_delay=[0, 2] * 20), 5)
    delays = case.table("customers").set_index("id")["max_delay"]
    assert case.table("members")["group"].map(delays).tolist() == [0, 2] * 20
    with pytest.raises(InputError, match="at least 2 groups"):
        group_customers(case, 1)


def test_a_customer_with_a_lane_stays_itself():
    case = group_customers(on_a_line(lanes={"from": ["S"], "to": ["b"], "allowed": [False]}), 3)
    assert case.table("members")["group"].tolist() == ["a", "b", "G1", "G1"]


def test_a_customer_without_a_place_stays_itself():
    customers = {"id": list("abc"), "lat": [-17, -17, None], "lon": [179, -179, None], "demand": 1}
    case = group_customers(case_from_frames(customers=customers), 2)
    assert case.table("members")["group"].tolist() == ["G1", "G1", "c"]
    assert case.table("customers")["id"].to_dict() == {2: "G1", 4: "c"}
    assert abs(case.table("customers")["lon"].iloc[0]) == pytest.approx(180)


def test_few_customers_are_left_as_they_are():
    assert fingerprint(group_customers(on_a_line(), 4)) == fingerprint(on_a_line())


@pytest.mark.parametrize("seed", range(2))
def test_each_customer_gets_its_demand_and_the_true_cost_is_within_the_bound(seed):
    case = scattered(seed)
    grouped = group_customers(case, 6)
    plan = solve_here(grouped)
    rows = with_distances(grouped, assignments(grouped, plan))
    assert rows.groupby("customer")["quantity"].sum().to_numpy() == pytest.approx(
        demand_and_price(case)[0].sum(axis=1)
    )
    unit_costs = lanes(case).unit_cost[(rows["site"] == "T").astype(int), rows["customer"].astype(int), 0]
    true_cost = unit_costs @ rows["quantity"]
    assert 0.1 * rows["distance"] @ rows["quantity"] == pytest.approx(true_cost)
    planned = plan.objective - 10 * plan.sites["open"].sum()
    assert 0.1 * rows["planned"] @ rows["quantity"] == pytest.approx(planned)
    assert 0 < abs(true_cost - planned) <= displacement(grouped).cost_bound


def test_a_split_group_is_shared_and_an_unserved_customer_is_listed():
    case = group_customers(on_a_line(), 2)
    flows = pd.DataFrame({"from": ["S", "T"], "to": "G1", "period": 1, "quantity": [30.0, 10.0]})
    plan = with_assignments(case, evaluated_plan("cost", 0, {}, {"flows": flows}))
    rows = [
        (row["customer"], row["site"], row["quantity"]) for row in json.loads(plan.to_json())["assignments"]
    ]
    assert rows == [
        ("a", "S", 22.5),
        ("a", "T", 7.5),
        ("b", "S", 7.5),
        ("b", "T", 2.5),
        ("c", None, 0),
        ("d", None, 0),
    ]


def test_each_scenario_and_late_delivery_is_shared_by_the_demand_that_it_meets():
    demand = {"customer": list("abb"), "period": [1, 1, 2], "scenario": ["up", "down", "up"], "demand": 8}
    case = group_customers(on_a_line(demand=demand), 1)
    sites = pd.DataFrame({"scenario": ["up", "down"]})
    flows = sites.assign(to="G1", period=2, demand_period=1, quantity=8.0, **{"from": "S"})
    rows = assignments(case, evaluated_plan("entry", 0, {}, {"flows": flows, "sites": sites})).dropna()
    assert rows[["scenario", "customer", "quantity", "last_period"]].to_numpy().tolist() == [
        ["up", "a", 8, 2],
        ["down", "b", 8, 2],
    ]


def test_a_few_growth_rates_are_kept_apart_and_many_are_said_to_be_averaged():
    customers = {"id": range(20), "x": range(20), "y": 0, "demand": 1}
    few = group_customers(case_from_frames(customers=customers | {"growth": [0, 0.5] * 10}), 8)
    assert set(few.table("customers")["growth"]) == {0, 0.5}
    many = group_customers(case_from_frames(customers=customers | {"growth": np.arange(20) / 100}), 8)
    assert "Growth rates are averaged" in many.notes[-1]
