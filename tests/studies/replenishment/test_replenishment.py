import itertools
import json
import math

import numpy as np
import pandas as pd
import pytest

import flpcore
from benchmarks.generators.replenishment import generate
from flpcore.case.build import case_from_frames
from flpcore.problems import AuditError, ImpossibleError, InputError
from flpcore.solver.run import Run
from flpcore.studies.registry import study
from flpcore.studies.replenishment import plain
from flpcore.studies.replenishment.data import Network, supply_of
from flpcore.studies.replenishment.evaluate import audit
from flpcore.studies.replenishment.outlook import outlook_rows, payback_years
from flpcore.studies.replenishment.revalue import revalue
from flpcore.studies.replenishment.view import view
from tests.reference import reference_case, reference_path
from tests.solving import solve_here

SETTINGS = {"study": "replenishment", "order_cost": 2, "holding_cost": 1, "trip_rate": 1}


def line(sites=None, customers=None, tables=None, **settings):
    """A at 0 and B at 10 each order 20 units 5 times a year. Old stands at 0, and New could open at 10."""
    return case_from_frames(
        SETTINGS | settings,
        customers={"id": ["A", "B"], "x": [0, 10], "y": 0, "demand": 100} | (customers or {}),
        sites={"id": ["Old", "New"], "x": [0, 10], "y": 0, "status": ["existing", "candidate"]}
        | {"opening_cost": [999, 60], "fixed_cost": [5, 10]}
        | (sites or {}),
        **(tables or {}),
    )


def solved(case):
    plan = solve_here(case, Run(60, 0))
    if plan.objective is not None:
        assert sum(plan.summary["costs"].values()) == pytest.approx(plan.objective)
        assert view(case, plan).sentences
        assert json.loads(plan.to_json())["period_labels"] == ["Year"]
    return plan


def text_of(case):
    shown = view(case, solved(case))
    notes = [block.text for section in shown.sections for block in section.blocks if hasattr(block, "text")]
    return " ".join([*shown.sentences, *notes])


@pytest.mark.parametrize("name", ["one-year", "capacitated"])
def test_golden_optima(name):
    case, known = reference_case(f"golden/replenishment-{name}")
    plan = solved(case)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(known["best"], rel=1e-7)


def test_published_inventory_costs():
    printed = pd.read_csv(reference_path("papers/branch_demand.csv"))
    demand = printed.melt("branch", [f"P{n}" for n in range(1, 11)], "product", "demand")
    case = case_from_frames(
        SETTINGS | {"order_cost": 30, "holding_cost": 0.1, "periods_per_year": 26},
        customers={"id": printed["branch"], "x": 0, "y": 0},
        sites={"id": ["S"], "x": 1, "y": 0},
        demand=demand.rename(columns={"branch": "customer"}),
    )
    plan = solved(case)
    first = plan.tables["branches"].iloc[0]
    assert round(plan.summary["inventory_cost"], 2) == 54864.13
    assert (first["demand"], round(first["order_quantity"])) == (21866, 3622)
    assert (round(first["orders"], 2), round(first["inventory_cost"], 2)) == (6.04, 362.21)


def test_published_future_values():
    running = {"today": 5193684.42, "nearest": 3071705.56, "optimum": 2209228.93}
    last = outlook_rows(running, 300000, 0.075, 15).iloc[15]
    assert [float(f"{last[name]:.5g}") for name in running] == [15367000, 9088800, 6536800]
    assert round(last["investment"]) == 887663


def test_a_case_worked_by_hand():
    plan = solved(line(cost_growth=0.1, outlook_years=2))
    assert plan.objective == 75
    assert plan.tables["networks"]["running_cost"].tolist() == [105, 15, 15]
    assert plan.summary["inventory_cost"] == 40
    assert plan.summary["payback_years"] == pytest.approx(60 / 90)
    assert plan.tables["outlook"]["cost_of_delay"].tolist() == pytest.approx([0, 90 + 6, 90 + 99 + 12.6])
    assert plan.flows.to_numpy().tolist() == [["Old", "A", 1, 100], ["New", "B", 1, 100]]


@pytest.mark.parametrize(
    ("investment", "savings", "factor", "years"),
    [(250, 100, 1, 2.5), (500, 100, 2, 2.5), (160, 100, 0.5, 2.4), (200, 100, 0.5, None), (1, 0, 1, None)],
)
def test_payback(investment, savings, factor, years):
    assert payback_years(investment, savings, factor) == pytest.approx(years)


def test_trip_rate_from_fuel_wage_and_toll():
    parts = {"fuel_rate": 3.5, "wage_rate": 1.2, "toll": 50, "toll_distance": 50}
    assert solved(line(trip_rate=None, max_sites=1, **parts)).objective == pytest.approx(5 + 100 * 5.7)
    both = solved(line(**parts))
    assert both.summary["trip_rate"] == 1
    assert "not the 5.7" in both.problems[0].text


@pytest.mark.parametrize("name", ["order_cost", "holding_cost", "trip_rate"])
def test_a_missing_setting_is_named(name):
    with pytest.raises(InputError) as raised:
        solved(line(**{name: None}))
    assert [problem.column for problem in raised.value.problems] == [name]


def test_customers_override_order_costs():
    case = line(customers={"order_cost": [8, None]})
    assert solved(case).tables["branches"]["order_quantity"].tolist() == [40, 20]
    with pytest.raises(InputError, match=r"row 3.*given for B"):
        solved(case.with_settings(order_cost=None))


def test_lanes_need_distances():
    lanes = {"from": ["S"], "to": ["A"], "unit_cost": [3]}
    case = case_from_frames(SETTINGS, customers={"id": ["A"], "demand": 1}, sites={"id": ["S"]}, lanes=lanes)
    with pytest.raises(InputError, match="row 2, column distance"):
        solved(case)


def test_today_ignores_force_and_the_distance_limit():
    plan = solved(line({"force": ["closed", "open"]}))
    assert plan.sites["open"].tolist() == [False, True]
    assert plan.tables["networks"]["running_cost"].tolist() == [105, 110, 110]
    assert solved(line(max_distance=5)).summary["savings"] == 90


def test_today_keeps_its_capacities_where_it_can():
    case = line({"status": "existing", "capacity": [200, 0]})
    assert solved(case).tables["branches"]["today_site"].tolist() == ["Old", "Old"]
    assert "100 units a year above capacity" in text_of(line({"capacity": [100, 100]}))


def test_no_savings_without_a_network_today():
    assert solved(line({"status": "candidate"})).summary["savings"] is None
    plan = solved(line(tables={"lanes": {"from": ["Old"], "to": ["B"], "allowed": [False]}}))
    assert plan.summary["savings"] is None
    assert "No existing site has a lane to B" in plan.problems[0].text


def test_the_nearest_centre_is_compared_honestly():
    assert "costs the same as this plan" in text_of(line())
    assert "100 a year more" in text_of(line({"unit_cost": [0, 2], "force": "open"}))
    assert "exceed capacities by 50" in text_of(line({"capacity": [200, 50], "force": "open"}))


def test_zero_demand():
    assert solved(line(customers={"demand": [100, 0]})).objective == 5
    plan = solved(line(demand_scale=0))
    assert (plan.status, plan.objective, len(plan.flows)) == ("optimal", 0, 0)


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (line({"capacity": [100, 99]}), "exceeds all capacity, 199, by 1"),
        (line({"force": [None, "closed"]}, max_distance=5), "No site can reach 1 customer"),
        (line({"capacity": 120}, {"demand": [130, 10]}), "demand of A, 130, must come from one site"),
        (line({"capacity": 100}, max_sites=1), "needs at least 2 sites"),
        (line({"force": "open"}, max_sites=1), "2 sites are forced open"),
        (line({"capacity": [150, 50]}, {"demand": [100, 90]}), "falls on B (90)"),
        (line(None, {"demand": [100, 90]}, max_sites=1, max_distance=5), "falls on B (90)"),
    ],
)
def test_impossible_cases_say_why(case, reason):
    plan = solved(case)
    assert (plan.status, plan.objective) == ("infeasible", None)
    assert reason in " ".join(problem.text for problem in plan.problems)


def test_demand_equal_to_capacity_is_fine():
    assert solved(line({"capacity": 100})).objective == 75


@pytest.mark.parametrize(
    ("case", "is_open", "site_of", "rule"),
    [
        (line(), [True, True], [0, -1], "has one site"),
        (line(), [True, False], [0, 1], "only an open site"),
        (line(max_distance=5), [True, True], [0, 0], "allowed lanes"),
        (line({"capacity": 150}), [True, True], [0, 0], "within capacity"),
        (line({"force": "open"}), [True, False], [0, 0], "forced open"),
        (line({"force": [None, "closed"]}), [True, True], [0, 0], "forced closed"),
        (line(max_sites=1), [True, True], [0, 1], "max_sites"),
    ],
)
def test_the_audit_catches(case, is_open, site_of, rule):
    with pytest.raises(AuditError, match=rule):
        audit(supply_of(case), Network(np.array(is_open), np.array(site_of)))


def brute_force(customers, sites, most):
    """Every assignment, priced straight from the formulas: 3 years, 2 periods a year, 10% growth."""
    weight, best = 1 + 1.1 + 1.21, math.inf
    for choice in itertools.product(range(len(sites)), repeat=len(customers)):
        used = set(choice) | {n for n, site in enumerate(sites) if site["force"] == "open"}
        cost, load = 0.0, [0.0] * len(sites)
        for customer, n in zip(customers, choice, strict=True):
            demand, km = 2 * customer["demand"], abs(customer["x"] - sites[n]["x"])
            load[n] += demand
            cost += weight * (2 * demand / math.sqrt(4 * demand) * km + demand * sites[n]["unit_cost"])
        for n in used:
            cost += sites[n]["opening_cost"] * (sites[n]["status"] == "candidate")
            cost += weight * 2 * sites[n]["fixed_cost"]
        fits = all(load[n] <= 2 * (sites[n]["capacity"] or math.inf) for n in used)
        if fits and len(used) <= most and all(sites[n]["force"] != "closed" for n in used):
            best = min(best, cost)
    return best


@pytest.mark.parametrize("seed", range(14))
def test_against_brute_force(seed):
    draw = np.random.default_rng(seed)
    customers = [
        {"id": n, "x": draw.uniform(0, 50), "y": 0, "demand": draw.integers(1, 60)} for n in range(5)
    ]
    sites = [
        {"id": n, "x": draw.uniform(0, 50), "y": 0, "capacity": draw.choice([None, 50, 70, 110])}
        | {
            "status": draw.choice(["existing", "candidate"]),
            "force": draw.choice(["open", "closed", *[None] * 6]),
        }
        | {
            "opening_cost": draw.uniform(0, 900),
            "fixed_cost": draw.uniform(0, 60),
            "unit_cost": draw.random(),
        }
        for n in range(3)
    ]
    most = int(draw.integers(2, 4))
    settings = {"years": 3, "periods_per_year": 2, "cost_growth": 0.1, "max_sites": most}
    plan = solved(case_from_frames(SETTINGS | settings, customers=customers, sites=sites))
    best = brute_force(customers, sites, most)
    assert plan.status == ("infeasible" if math.isinf(best) else "optimal")
    assert (plan.objective or math.inf) == pytest.approx(best)


def test_the_sample_pays_back():
    plan = solved(flpcore.read_case(study("replenishment").sample))
    assert plan.status == "optimal"
    assert 0 < plan.summary["payback_years"] < 5
    assert not plan.problems


def test_the_plain_model_agrees_and_a_warm_start_is_taken():
    case, run = generate(1, customers=25, sites=6, capacity_ratio=2), Run(60, 0)
    plain.solve(case, run)
    plan = solved(case)
    assert (run.plan.status, run.plan.objective) == ("optimal", pytest.approx(plan.objective))
    news = []
    solve_here(case, Run(60, 0, news.append, start=plan))
    assert [one for one in news if not isinstance(one, str)][1].objective == pytest.approx(plan.objective)


def test_revalue_keeps_the_network():
    plan = solved(line())
    assert revalue(line(), plan).summary == plan.summary
    dear = revalue(line(opening_cost_scale=3), plan)
    assert (dear.objective, dear.summary["payback_years"], dear.bound) == (195, 2, None)
    assert revalue(line(), solved(line(customers={"demand": [100, 0]}))).objective == 105
    tight = line({"status": "existing", "capacity": [200, 0]})
    assert revalue(tight, solved(tight)).summary["savings"] == 10


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (line({"capacity": [200, 90]}), "New would supply 100 a year, above its capacity of 90"),
        (line({"force": [None, "closed"]}), "uses New, now forced closed"),
        (line(max_sites=1), "runs 2 sites, but max_sites allows 1"),
        (line({"id": ["Old", "Other"]}), "uses New, no longer listed"),
        (line(tables={"lanes": {"from": ["New"], "to": ["B"], "allowed": [False]}}), "no allowed lane to B"),
    ],
)
def test_revalue_says_why_a_plan_no_longer_fits(case, reason):
    with pytest.raises(ImpossibleError, match=reason):
        revalue(case, solved(line()))


def test_keep_sites_only_reassigns():
    start = solved(line())
    dear = line({"unit_cost": [0, 2]})
    kept = solve_here(dear, Run(60, 0, start=start, keep_sites=True))
    assert (kept.objective, set(kept.flows["from"])) == (175, {"Old"})
    assert solve_here(dear, Run(60, 0, start=start)).objective == 105
    assert solve_here(line(max_sites=1), Run(60, 0, start=start, keep_sites=True)).status == "infeasible"
