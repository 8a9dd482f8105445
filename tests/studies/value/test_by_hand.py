"""One site and one customer for two years, small enough to work on paper."""

from dataclasses import replace

import numpy as np
import pytest

from flpcore.case.build import case_from_frames
from flpcore.finance.books import Funding
from flpcore.problems import AuditError, ImpossibleError, InputError
from flpcore.solver.run import Run
from flpcore.studies.registry import study
from flpcore.studies.value.evaluate import Decisions, evaluate
from flpcore.studies.value.network import network_of
from tests.solving import solve_here

VALUE = study("value")


def tiny(price=10, demand=100, site=None, **settings):
    terms = {"tax_rate": 0.25, "discount_rate": 0.1, "asset_life": 4, "loan_years": 2, "transport_rate": 0.1}
    return case_from_frames(
        {"study": "value", "periods": 2, **terms, **settings},
        customers=[{"id": "Town", "x": 6, "y": 8, "demand": demand, "price": price}],
        sites=[
            {
                "id": "Plant",
                "x": 0,
                "y": 0,
                "capacity": 120,
                "opening_cost": 1000,
                "fixed_cost": 100,
                "unit_cost": 2,
            }
            | (site or {})
        ],
        loan_rates=[{"up_to_ratio": 0.8, "rate": 0.1}],
    )


def decisions(borrow=420.0, internal=0.0, flows=(100.0, 100.0), opens=0):
    funding = Funding(np.array([borrow, 0.0]), np.array([internal, 0.0]))
    return Decisions(np.array([opens]), np.array([[flows]]), funding)


def test_every_figure_matches_the_paper_working():
    plan = evaluate(tiny(), network_of(tiny()), decisions())

    # Margin 100 x (10 - 2 - 1) = 700. EBIT 600, then 350 after depreciation of 250. Cash flow 450, then 512.5.
    ogv = (450 - 1000) / 1.1 + 512.5 / 1.1**2 + 512.5 / 1.1**3 + 512.5 / 1.1**4
    # 420 at 10% is repaid by 242 a year: interest 42 and 22, and 220 still owed after the first.
    equity = [580 + 225, 805 + 0.5 * 0.75 * (350 - 42)]
    default = (220 / (220 + equity[1])) ** 3
    shield = (1 - default) * 0.25 * (42 / 1.1**2 + 22 / 1.1**3)
    books = plan.tables["finance"]
    assert books["ebit"].tolist() == pytest.approx([600, 350])
    assert books["debt"].tolist() == pytest.approx([420, 220])
    assert books["equity"].tolist() == pytest.approx(equity)
    assert books["cash"].tolist() == pytest.approx([225, 225 + 115.5 - 200 + 250])
    assert plan.tables["loans"]["interest"].tolist() == pytest.approx([0, 42, 22])
    assert plan.summary["ogv"] == pytest.approx(ogv)
    assert plan.summary["default_probability"] == pytest.approx(default)
    assert plan.objective == pytest.approx(ogv + shield - default * 0.5 * ogv)
    assert plan.summary["roe"] == pytest.approx((450 / 805 + 231 / 920.5) / 2)
    assert plan.summary["utilisation"] == pytest.approx(100 / 120)


def test_the_solve_finds_the_best_loan_of_a_fine_grid():
    case = tiny()
    on_grid = max(
        evaluate(case, network_of(case), decisions(borrow)).objective for borrow in np.arange(0, 980, 10.0)
    )
    plan = solve_here(case, Run(60, gap=0))
    assert plan.status == "optimal"
    assert on_grid <= plan.objective <= on_grid * 1.0001


@pytest.mark.parametrize(
    ("broken", "rule"),
    [
        (decisions(flows=(50.0, 100.0)), "served in full"),
        (decisions(flows=(100.0, 0.0)), "from then on"),
        (decisions(flows=(130.0, 130.0)), "capacity"),
        (decisions(borrow=0.0, opens=1), "open sites"),
        (decisions(borrow=999.0), "no rate"),
        (decisions(internal=10.0), "own cash"),
        (decisions(borrow=900.0, internal=200.0), "no rate|funds raised"),
        (replace(decisions(), funding=Funding(np.array([0.0, 50.0]), np.zeros(2))), "funds raised"),
    ],
)
def test_a_plan_that_breaks_a_rule_fails_its_audit(broken, rule):
    with pytest.raises(AuditError, match=rule):
        evaluate(tiny(), network_of(tiny()), broken)


def test_the_audit_holds_the_debt_limit():
    case = tiny(max_debt_ratio=0.3)
    with pytest.raises(AuditError, match="debt ratio"):
        evaluate(case, network_of(case), decisions())


def test_opening_nothing_is_worth_0_and_names_the_break_even_price():
    case = tiny(price=5)
    plan = solve_here(case)
    assert (plan.status, plan.objective, plan.bound, plan.gap) == ("optimal", 0, 0, 0)
    dearer = tiny(price=plan.summary["break_even"]["price"])
    assert evaluate(dearer, network_of(dearer), decisions(0.0)).objective == pytest.approx(0, abs=1e-4)
    assert "Plant comes closest" in VALUE.view(case, plan).sentences[1]


@pytest.mark.parametrize(
    "case", [tiny(demand=0), tiny(max_distance=1), tiny(site={"force": "closed"}), tiny(demand=121)]
)
def test_with_nothing_to_sell_nothing_opens(case):
    plan = solve_here(case)
    assert (plan.status, plan.objective) == ("optimal", 0)
    assert VALUE.view(case, plan).sentences[0].startswith("Open nothing")


def test_an_existing_site_is_open_from_the_start_at_no_cost():
    plan = solve_here(tiny(site={"status": "existing"}))
    assert plan.summary["investment"] == 0
    assert plan.objective == pytest.approx(sum(450 / 1.1**year for year in (1, 2, 3, 4)))


def test_a_forced_site_opens_at_a_loss_and_warns_of_its_cash():
    plan = solve_here(tiny(price=1, site={"force": "open"}))
    assert plan.status == "optimal"
    assert plan.objective < 0
    assert plan.summary["bankruptcy_cost"] == 0
    assert any("Cash falls below zero" in problem.message for problem in plan.problems)


def test_cash_that_no_plan_can_keep_is_explained_with_its_shortfall():
    plan = solve_here(tiny(min_cash=300))
    assert plan.status == "infeasible"
    assert "225 in period 1: 75 short" in plan.problems[0].message


def test_more_forced_sites_than_allowed_is_impossible():
    plan = solve_here(tiny(site={"force": "open"}, max_sites=0))
    assert plan.status == "infeasible"
    assert "Plant" in plan.problems[0].message


def test_lives_shorter_than_the_horizon_are_refused_together():
    with pytest.raises(InputError) as refusal:
        solve_here(tiny(periods=5))
    assert {problem.column for problem in refusal.value.problems} >= {"asset_life", "loan_years"}


def test_revaluing_gives_the_new_optimum_where_the_decisions_stay_best():
    plan, changed = solve_here(tiny(), Run(gap=0)), tiny(demand=110, tax_rate=0.4)
    assert VALUE.revalue(tiny(), plan).objective == pytest.approx(plan.objective)
    assert VALUE.revalue(changed, plan).objective == pytest.approx(solve_here(changed, Run(gap=0)).objective)


@pytest.mark.parametrize(
    ("changed", "reason"),
    [
        (tiny(demand=130), "ship 130 in period 1, but its capacity is 120"),
        (tiny(max_distance=5), "lanes to Town"),
        (tiny(site={"force": "closed"}), "must stay closed"),
        (tiny(min_cash=1000), "least cash"),
    ],
)
def test_revaluing_says_why_a_plan_no_longer_fits(changed, reason):
    with pytest.raises(ImpossibleError, match=reason):
        VALUE.revalue(changed, solve_here(tiny()))


def test_kept_sites_stay_open_though_they_no_longer_pay():
    plan = solve_here(tiny(price=5), Run(start=solve_here(tiny()), keep_sites=True))
    assert plan.sites["open"].all()
    assert plan.status == "optimal"
    assert plan.objective < 0
