import math
from itertools import pairwise

import pytest

from benchmarks.generators.competition import generate
from flpcore.case.build import case_from_frames
from flpcore.case.variants import variant
from flpcore.problems import ImpossibleError
from flpcore.solver.run import Run
from flpcore.studies.competition import plain
from flpcore.studies.competition.data import contest_of
from flpcore.studies.competition.draft import Draft
from flpcore.studies.competition.prices import Prices
from flpcore.studies.competition.revalue import revalue
from flpcore.studies.competition.rolling import rolling_plan
from flpcore.studies.competition.solve import solve
from tests.studies.competition.cases import Spec, decisions, random_inputs, shop, solved, street

GROWING = shop([20] * 4, {"expansion_cost": 100, "expansion_unit_cost": 5, "max_capacity": 25})


def plainly(case):
    run = Run(120, 0)
    plain.solve(case, run)
    assert run.plan.status == "optimal"
    return run.plan


@pytest.mark.parametrize("seed", range(10))
def test_fast_against_plain_and_the_spec(seed):
    settings, tables = random_inputs(seed)
    case, news = case_from_frames(settings, **tables), []
    fast, reference = solved(case, listener=news.append), plainly(case)
    best = pytest.approx(reference.objective, rel=1e-6)
    assert (fast.status, fast.objective) == ("optimal", best)
    assert Spec(settings, tables).profit(fast) == best
    assert revalue(case, fast).objective == best
    plans = [plan for plan in news if not isinstance(plan, str)]
    assert all(then.objective >= now.objective - 1e-6 for now, then in pairwise(plans))
    assert fast.summary["relaxation_bound"] >= reference.objective - 1e-6
    prices = Prices(Draft(contest_of(case).market))
    for _ in range(40):
        prices.improve(reference.objective)
    assert reference.objective - 1e-6 <= prices.bound < math.inf


@pytest.mark.parametrize("seed", range(2))
def test_what_if_levers_against_plain(seed):
    settings, tables = random_inputs(100 + seed)
    base = case_from_frames(settings, **tables)
    levers = {"demand_scale": 1.3, "demand_growth": 0.1, "price_scale": 1.1, "capacity_scale": 0.8}
    levers |= {f"{name}_scale": 0.7 for name in ("opening_cost", "fixed_cost", "unit_cost", "transport")}
    case = base.with_settings(**levers)
    assert solved(case, start=solved(base)).objective == pytest.approx(plainly(case).objective, rel=1e-6)


@pytest.mark.parametrize("seed", range(2))
def test_rolling_plans_keep_the_rules(seed):
    settings, tables = random_inputs(200 + seed)
    case = case_from_frames(settings | {"look_ahead": 1 + seed}, **tables)
    plan = solved(case)
    assert plan.summary["rolling_steps_proven"]
    assert Spec(settings, tables).profit(plan) == pytest.approx(plan.objective)
    assert plan.summary["whole_horizon_profit"] == pytest.approx(plainly(case).objective, rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_prices_solve_a_lone_site_exactly(seed):
    case = generate(seed, customers=4, sites=1, periods=6).with_settings(distance_decay=0.2, demand_scale=3)
    bound = Prices(Draft(contest_of(case).market)).bound
    assert bound == pytest.approx(plainly(case).objective, rel=1e-6)


@pytest.mark.parametrize("look_ahead", [None, 2])
def test_no_time_still_gives_a_plan(look_ahead):
    case, run = generate(0, 12, 8, 6).with_settings(look_ahead=look_ahead), Run(0)
    solve(case, run)
    assert run.plan.status == "feasible"
    assert not rolling_plan(contest_of(case).market, 1, 0).proven


def test_a_warm_start_is_the_first_plan():
    news = []
    solved(GROWING.with_settings(price_scale=2), listener=news.append, start=solved(GROWING))
    assert next(plan for plan in news if not isinstance(plan, str)).objective == 1400 - 150


def test_a_start_that_does_not_fit_does_no_harm():
    start = solved(GROWING)
    assert solved(variant(GROWING, {}, {"S": "closed"}), start=start).objective == 100
    assert solved(shop([5, 5]), start=start).objective == 100
    assert solved(street(periods=4), start=start).objective == 800


def test_revalue_keeps_the_decisions_and_follows_demand():
    plan = solved(GROWING)
    slump = revalue(GROWING.with_settings(demand_scale=0.25), plan)
    assert (slump.objective, decisions(slump), slump.bound) == (200 - 150, decisions(plan), None)
    assert revalue(GROWING.with_settings(capacity_scale=1.5), plan).sites["capacity"].tolist() == [
        15,
        25,
        25,
        25,
    ]


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (variant(GROWING, {}, {"S": "closed"}), "uses S, now forced closed"),
        (GROWING.with_settings(capacity_scale=0.5), "grows S beyond max_capacity"),
        (GROWING.with_settings(max_sites=0), "max_sites allows 0"),
        (shop([20] * 4, {"status": "candidate"}), "another status of S"),
        (shop([20] * 4, {"id": ["T"]}), "uses S, no longer listed"),
        (shop([20] * 3), "4 periods, not 3"),
    ],
)
def test_revalue_says_why_a_plan_no_longer_fits(case, reason):
    with pytest.raises(ImpossibleError, match=reason):
        revalue(case, solved(GROWING))


def test_keep_sites_optimises_only_the_sales():
    settings, tables = random_inputs(2)
    case = case_from_frames(settings, **tables)
    start, other = solved(case), case.with_settings(demand_scale=3, transport_scale=2)
    kept = solved(other, start=start, keep_sites=True)
    assert kept.status == "optimal"
    assert kept.sites[["open", "capacity"]].equals(start.sites[["open", "capacity"]])
    assert revalue(other, start).objective - 1e-6 <= kept.objective < solved(other).objective
