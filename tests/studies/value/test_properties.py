"""Seeded small cases that use every table and setting of the study."""

import itertools

import numpy as np
import pytest

from flpcore.case.build import case_from_frames
from flpcore.solver.run import Run
from flpcore.studies.registry import study
from flpcore.studies.value import plain
from flpcore.studies.value.network import network_of
from flpcore.studies.value.search.cuts import cut_at, single_cuts
from flpcore.studies.value.search.shared_work import SharedWork
from tests.solving import solve_here

SETTINGS = [
    {},
    {"discount_rate": 0, "max_sites": 1},
    {"tax_rate": 0, "payout_ratio": 1},
    {"max_debt_ratio": 0},
    {"max_debt_ratio": 1, "default_exponent": 0.7, "bankruptcy_cost": 0.1},
    {"min_cash": 0, "payout_ratio": 0.9, "loan_years": 3},
    {"derive_loan_rates": True, "bankruptcy_cost": 0.9, "asset_life": 20},
    {"max_distance": 60, "circuity": 1.3, "default_exponent": 1},
]


def random_case(seed, scale=1.0):
    random = np.random.default_rng(seed)
    customers, sites, years = ["C1", "C2", "C3", "C4"], ["S1", "S2", "S3"], (1, 2, 3)
    special = [{"status": "existing"}, {"force": "open"}, {"force": "closed"}, {}, {}][seed % 5]

    def place():
        return {"x": random.uniform(0, 100), "y": random.uniform(0, 100)}

    rates = [{"up_to_ratio": 0.4, "rate": 0.0}, {"up_to_ratio": 0.75, "rate": 0.12}]
    return case_from_frames(
        {"study": "value", "transport_rate": 0.02 * scale, **SETTINGS[seed % len(SETTINGS)]},
        customers=[{"id": name, "price": random.uniform(4, 7) * scale, **place()} for name in customers],
        demand=[
            {
                "customer": name,
                "period": year,
                "demand": random.integers(20, 60) * year * (random.random() > 0.15),
            }
            | ({"price": scale} if random.random() < 0.15 else {})
            for name in customers
            for year in years
        ],
        sites=[
            {
                "id": name,
                "capacity": random.choice([90, 160, np.nan]),
                "opening_cost": random.uniform(500, 1500) * scale,
                "salvage_value": random.choice([0, 700]) * scale,
                "fixed_cost": random.uniform(20, 150) * scale,
                "unit_cost": scale,
                **place(),
                **(special if name == "S1" else {}),
            }
            for name in sites
        ],
        site_periods=[{"site": "S2", "period": 2, "opening_cost": 600 * scale, "unit_cost": 1.5 * scale}],
        lanes=[
            {"from": "S3", "to": "C1", "allowed": False},
            {"from": "S2", "to": "C2", "period": 3, "unit_cost": 0.1 * scale},
        ],
        loan_rates=rates if seed % 2 else [],
    )


@pytest.fixture(scope="module", params=range(len(SETTINGS)))
def solved(request):
    case = random_case(request.param)
    return case, solve_here(case, Run(300, gap=1e-4))


def test_fast_method_agrees_with_the_plain_model(solved):
    case, fast = solved
    run = Run(300, gap=1e-3)
    plain.solve(case, run)
    assert (fast.status, run.plan.status) == ("optimal", "optimal")
    room = 1e-6 * abs(fast.objective)
    assert run.plan.objective <= fast.bound + room
    assert fast.objective <= run.plan.bound + room


def test_books_balance_and_parts_sum_to_the_whole(solved):
    _, plan = solved
    books, summary, loans = plan.tables["finance"], plan.summary, plan.tables["loans"]

    def same(left, right):
        return np.allclose(left, right, rtol=1e-9, atol=1e-6)

    assert same(books["cash"] + books["fixed_assets"], books["debt"] + books["equity"])
    assert same(books["borrow"] + books["internal_equity"] + books["external_equity"], books["investment"])
    costs = books[["handling_cost", "transport_cost", "fixed_cost", "depreciation"]].sum(axis=1)
    assert same(books["revenue"] - costs, books["ebit"])
    assert same(summary["ogv"] + summary["tax_shield"] - summary["bankruptcy_cost"], plan.objective)
    assert same(plan.tables["openings"]["ogv"].sum(), summary["ogv"])
    assert same(loans.groupby("taken")["owed"].last().astype(float), 0)
    assert same(float(loans["repayment"].sum()), books["borrow"].sum())


def test_integrated_is_never_below_sequential(solved):
    case, integrated = solved
    sequential = solve_here(case.with_settings(approach="sequential"), Run(300, gap=1e-4))
    assert integrated.objective >= integrated.summary["sequential_apv"]
    assert integrated.bound >= sequential.objective - 1e-6 * abs(sequential.objective)
    assert sequential.bound >= integrated.summary["ogv"] - 1e-6 * abs(sequential.bound)


def test_a_solve_from_a_plan_publishes_nothing_worse(solved):
    case, plan = solved
    heard = []
    solve_here(case, Run(300, gap=0.5, listener=heard.append, start=plan))
    assert min(news.objective for news in heard if not isinstance(news, str)) >= plan.objective - 1e-6 * abs(
        plan.objective
    )


def test_the_method_for_large_cases_proves_the_same_optimum(monkeypatch):
    case = random_case(1)
    usual = solve_here(case, Run(300, gap=1e-3))
    monkeypatch.setattr("flpcore.studies.value.search.slots._LARGE", (0, 0))
    monkeypatch.setattr("flpcore.studies.value.search.transport._CHANGES_FOR_A_FRESH_START", 0)
    large = solve_here(case, Run(300, gap=1e-3))
    assert large.status == "optimal"
    assert large.objective == pytest.approx(usual.objective, rel=1e-3)


def test_the_view_has_something_to_say(solved):
    view = study("value").view(*solved)
    assert view.sentences[0].startswith(("Open", "Keep"))
    assert view.key_figures[0].value == solved[1].objective


@pytest.mark.parametrize("scale", [1e-4, 1e7])
def test_the_currency_does_not_change_the_plan(scale):
    usual, scaled = (solve_here(random_case(1, factor), Run(300, gap=1e-4)) for factor in (1.0, scale))
    assert scaled.objective == pytest.approx(usual.objective * scale, rel=2e-4)


def test_a_cut_from_any_prices_holds_for_every_schedule():
    network = network_of(random_case(3))
    shared, random = SharedWork(network), np.random.default_rng(0)
    slots, weights = shared.slots, np.array([0.9, 1.1, 0.2, 1.0])
    prices = random.normal(2, 4, network.demand.shape)
    anywhere = np.full(slots.possible.shape, 0.25)
    cuts = [cut_at(slots, weights, prices), *single_cuts(slots, weights, prices, anywhere)]
    for schedule in map(np.array, itertools.product(range(4), repeat=3)):
        _, tight = shared.ship(slots.openings(schedule), weights, 60)
        margin = (shared.transport.flows() * network.gain).sum(axis=1)
        earnings = np.append(margin.sum(axis=0), margin[:, -1] @ slots.life[schedule.clip(max=2)])
        assert tight.limit(slots.openings(schedule)) == pytest.approx(weights @ earnings, abs=1e-6)
        cuts.append(tight)
        assert all(cut.weights @ earnings <= cut.limit(slots.openings(schedule)) + 1e-6 for cut in cuts)
