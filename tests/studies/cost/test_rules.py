"""Cases small enough to work out by hand."""

import numpy as np
import pytest

from flpcore.problems import AuditError, ImpossibleError, InputError
from flpcore.studies.cost.accounts import Accounts
from flpcore.studies.cost.network import network_of
from flpcore.studies.cost.revalue import revalue
from tests.studies.cost.cases import line, series, sizes_of, solved

# A alone costs 100 + 5 × 10 = 150, B alone 30 + 20 × 10 = 230, and both 130.
TWO_TOWNS = line({"x": [0, 10], "fixed_cost": [100, 30], "capacity": 25}, {"x": [0, 10], "demand": [20, 5]})


@pytest.mark.parametrize(
    ("settings", "cost"),
    [
        ({}, 130),
        ({"max_sites": 1}, 150),
        ({"transport_rate": 0.1}, 50),
        ({"transport_rate": 0.1, "max_distance": 5}, 130),
        ({"shortage_cost": 4}, 100),
        ({"demand_scale": 1.5}, 130 + 5 * 10),
        ({"periods": 2, "discount_rate": 0.1}, 130 / 1.1 + 130 / 1.21),
        ({"transport_rate": 0.1, "co2_rate": 1, "co2_price": 0.05}, 30 + 200 * 0.15),
        ({"transport_rate": 0.1, "co2_rate": 1, "co2_cap": 60}, 105),
        ({"demand_scale": 0}, 0),
    ],
)
def test_settings(settings, cost):
    plan = solved(TWO_TOWNS, **settings)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(cost))
    for table in ("costs", "cost_to_serve"):
        assert plan.tables[table]["cost"].sum() == pytest.approx(cost)


def test_short_form_grows_and_shrinks_with_economies_of_scale():
    site = {"x": [0], "capacity": 10, "max_modules": 4, "opening_cost": 10, "fixed_cost": 100, "unit_cost": 1}
    plan = solved(line(site, {"x": [0]}, demand=series(10, 40, 10)))
    assert sizes_of(plan, "A") == [1, 4, 1]
    assert {kind: cost for kind, cost in plan.summary["costs"].items() if cost} == pytest.approx(
        {
            "opening": 10,
            "expansion": 10 * 3**0.5,
            "contraction": 2 * 3**0.5,
            "fixed": 400,
            "handling": 20 + 40 * 0.9**3,
        }
    )


def test_sizes_change_only_in_decision_periods():
    site = {"x": [0], "capacity": 10, "max_modules": 2, "fixed_cost": 100}
    plan = solved(line(site, {"x": [0]}, {"decision_periods": "3"}, demand=series(10, 20, 10)))
    assert sizes_of(plan, "A") == [2, 2, 1]


def test_a_candidate_stays_open_through_a_period_without_demand():
    plan = solved(line({"x": [0], "fixed_cost": 7}, {"x": [0]}, demand=series(0, 5, 0, 5, 0)))
    assert (sizes_of(plan, "A"), plan.objective) == ([0, 1, 1, 1, 1], 28)


@pytest.mark.parametrize(("earliest", "cost"), [(1, 3), (2, 53)])
def test_earliest_closing(earliest, cost):
    sites = {"x": [0, 0], "status": ["existing", None], "fixed_cost": [50, 0], "closing_cost": [3, 0]}
    assert (
        solved(line(sites, {"x": [0], "demand": 1}, {"periods": 2}), earliest_closing=earliest).objective
        == cost
    )


def test_late_units_pay_the_delay_squared():
    customer = {"x": [0], "max_delay": 2, "delay_cost": 3}
    plan = solved(line({"x": [0], "capacity": 10}, customer, demand=series(25, 0, 0)), comparisons="full")
    assert plan.objective == pytest.approx(10 * 3 + 5 * 3 * 4)
    assert plan.flows[["period", "demand_period", "quantity"]].to_numpy().tolist() == [
        [1, 1, 10],
        [2, 1, 10],
        [3, 1, 5],
    ]
    assert plan.tables["delays"]["share"].tolist() == pytest.approx([0.4, 0.4, 0.2])
    assert plan.summary["on_time"] == {"cost": None, "proven": True, "saving": None}


def test_late_delivery_saves_a_module():
    site = {"x": [0], "capacity": 10, "max_modules": 2, "fixed_cost": 100}
    case = line(
        site, {"x": [0], "max_delay": 1, "delay_cost": 2}, {"scale_exponent": 1}, demand=series(15, 5)
    )
    plan = solved(case, comparisons="full")
    assert plan.objective == pytest.approx(210)
    assert plan.summary["on_time"] == {"cost": 300, "proven": True, "saving": pytest.approx(90)}


def test_products_share_capacity_and_keep_to_their_sites():
    case = line(
        {"x": [0, 10], "capacity": [10, 99]},
        {"x": [0]},
        demand={"customer": "c1", "product": ["big", "small", "rare"], "demand": [4, 6, 1]},
        products={"id": ["big"], "capacity_use": [2]},
        site_products={"site": ["A"], "product": ["rare"], "offered": ["false"]},
    )
    far = solved(case).flows.query("`from` == 'B'")
    assert dict(zip(far["product"], far["quantity"], strict=True)) == {"big": 2, "rare": 1}


def test_a_site_without_lanes_stays_closed():
    case = line({"x": [None, 0], "y": [None, 0], "fixed_cost": [1, 9]}, {"x": [2], "demand": 3})
    plan = solved(case, comparisons="full")
    assert (plan.objective, sizes_of(plan, "A")) == (15, [0])


def test_today_the_curve_the_bands_and_the_cost_to_serve():
    sites = {"x": [0, 10], "fixed_cost": [100, 30], "status": ["existing", None]}
    case = line(sites, {"x": [0, 13], "demand": [20, 5]}, {"distance_bands": "1 5", "co2_rate": 2})
    plan = solved(case, comparisons="full")
    assert (plan.objective, plan.summary["co2"]) == (145, 30)
    assert plan.summary["today"] == {"cost": 165, "co2": 130, "unserved": 0, "proven": True, "saving": 20}
    assert plan.tables["site_curve"].to_numpy().tolist() == [[1, 165, True], [2, 145, True]]
    assert plan.tables["distance_bands"]["share_within"].tolist() == [0.8, 1.0]
    assert plan.tables["cost_to_serve"]["cost"].tolist() == [100, 45]


def test_revaluing_keeps_the_decisions():
    plan = solved(TWO_TOWNS, max_sites=1)
    assert revalue(TWO_TOWNS, plan).objective == 150
    assert (
        revalue(TWO_TOWNS.with_settings(transport_rate=9, demand_scale=0.5), plan).objective == 100 + 2.5 * 90
    )
    with pytest.raises(ImpossibleError, match="50 exceeds all capacity, 25"):
        revalue(TWO_TOWNS.with_settings(demand_scale=2), plan)


def test_revaluing_reroutes_what_no_longer_fits_and_says_so():
    plan = solved(TWO_TOWNS)
    rerouted = revalue(TWO_TOWNS.with_settings(demand_scale=1.5), plan)
    assert (rerouted.objective, len(rerouted.problems)) == (pytest.approx(180), 1)
    with pytest.raises(ImpossibleError, match="runs 2 sites, but max_sites allows 1"):
        revalue(TWO_TOWNS.with_settings(max_sites=1), plan)


def test_a_start_is_improved_on_unless_its_sites_are_kept():
    start = solved(TWO_TOWNS, max_sites=1)
    assert solved(TWO_TOWNS, start).objective == 130
    assert solved(TWO_TOWNS, start, keep_sites=True).objective == 150


@pytest.mark.parametrize(
    ("size", "share", "rule"),
    [
        ([1, 0], [1, 0, 0, 1], "closed site"),
        ([1, 1], [1, 0, 0, 0.5], "all demand"),
        ([2, 1], [1, 0, 0, 1], "its sizes"),
    ],
)
def test_the_audit_refuses_broken_plans(size, share, rule):
    with pytest.raises(AuditError, match=rule):
        Accounts(network_of(TWO_TOWNS), np.array(size)[:, None], np.array(share, dtype=float)).audit()


@pytest.mark.parametrize(
    ("site", "settings", "tables", "message"),
    [
        ({"status": "existing", "initial_size": 3}, {}, {}, "starts at size 3, but its largest is 1"),
        ({}, {}, {"sizes": {"site": "A", "size": [1, 3]}}, "has size 3 but no size 2"),
        ({}, {"decision_periods": "soon"}, {}, "no period 'soon'"),
        ({}, {"distance_bands": "near far"}, {}, "not a list of distances"),
    ],
)
def test_bad_input_is_named(site, settings, tables, message):
    with pytest.raises(InputError, match=message):
        solved(line({"x": [0]} | site, {"x": [0], "demand": 1}, settings, **tables))
