import numpy as np
import pytest

from flpcore.analysis.adapters import adapter
from flpcore.analysis.ledger import Ledger, yearly
from flpcore.analysis.measure import worth
from flpcore.analysis.schedules import Schedule, schedule_rows
from flpcore.analysis.valuation import value_plan
from flpcore.analysis.valuation_view import valuation_view
from flpcore.api import read_case
from flpcore.finance.terms import terms_of
from flpcore.problems import ImpossibleError, InputError
from flpcore.solver.run import Run
from flpcore.studies.registry import study
from tests.analysis.support import STUDIES, block, outcomes_of, solved, two_towns
from tests.solving import solve_here

UNTAXED = terms_of(two_towns("value", tax_rate=0, discount_rate=0))
TAXED = terms_of(two_towns("value", tax_rate=0.5, discount_rate=0))


def one_site(size, per_year=1, **figures):
    kinds = ("revenue", "running", "opening", "expansion", "leaving")
    arrays = {kind: np.array([figures.get(kind, [0] * len(size))], dtype=float) for kind in kinds}
    return Ledger(np.array([size], dtype=float), **arrays, periods_per_year=per_year)


@pytest.fixture(scope="module", params=["small", "late opening", "sample"])
def value_result(request):
    if request.param == "sample":
        case = read_case(study("value").sample)
        return case, solve_here(case, Run(30, 0.02))
    sites = {"salvage_value": [0, 100], "opening_cost": [0, 3000], "capacity": [250, 600]}
    growth = {"periods": 4, "demand_scale": 0.2, "demand_growth": 1.5} if request.param != "small" else {}
    case = two_towns("value", sites=sites, **growth)
    return case, solved(case)


def test_a_value_plan_is_worth_what_its_study_says(value_result):
    case, plan = value_result
    value = value_plan(case, plan).value
    assert plan.summary["borrowed"] > 0
    for figure in ("apv", "ogv", "fgv"):
        assert getattr(value, figure) == pytest.approx(plan.summary[figure], abs=1e-6 * plan.objective)


def test_other_terms_finance_a_value_plan_afresh(value_result):
    case, plan = value_result
    value = value_plan(case, plan, {"max_debt_ratio": 0}).value
    assert (value.apv, value.fgv) == (pytest.approx(plan.summary["ogv"]), 0)


def test_a_cost_plan_and_a_typed_schedule_are_worth_as_much_as_the_same_value_plan():
    case = two_towns("value")
    plan = solved(case)
    assert schedule_rows(case, plan) == [["e", "2", 1]]
    typed = Schedule(case, [["e", "2", 1]])
    assert value_plan(case, outcomes_of(typed)[0].plan).value.apv == pytest.approx(plan.objective)
    at_once = outcomes_of(Schedule(case, [["e", "1", 1]]))[0].plan
    assert value_plan(two_towns("cost"), solved(two_towns("cost"))).value.apv == pytest.approx(
        at_once.objective
    )


@pytest.mark.parametrize("name", STUDIES[1:])
def test_each_ledger_adds_up_to_its_studys_own_figure(name):
    case = read_case(study(name).sample).with_settings(discount_rate=0, comparisons="off")
    run = Run(30, 0.5)
    plan = solve_here(case, run)
    books = adapter(name).ledger(case, plan)
    spent = sum(part.sum() for part in (books.running, books.opening, books.expansion, books.leaving))
    if name == "replenishment":
        spent -= plan.summary["inventory_cost"] * plan.summary["weight"]
    assert (books.revenue.sum() - spent if adapter(name).maximise else spent) == pytest.approx(worth(plan))
    valuation = value_plan(case, plan, price=100)
    assert valuation.value.fgv >= 0
    assert valuation.years.investment.sum() == pytest.approx(books.opening.sum() + books.expansion.sum())
    assert valuation_view(case, plan, valuation).key_figures[0].value == valuation.value.apv


def test_a_closing_is_an_expense_writes_off_the_rest_and_ends_the_cash_flows():
    ledger = one_site([1, 1, 0, 0], opening=[1000, 0, 0, 0], revenue=[500, 500, 0, 0], leaving=[0, 0, 40, 0])
    years = yearly(ledger, TAXED, 10, np.zeros(1))
    assert years.depreciation[0].tolist() == [0, 100, 0, 0]
    assert years.written_off[0].tolist() == [0, 0, 900, 0]
    assert years.ebit[0].tolist() == [500, 400, -940, 0]
    # Undiscounted, and with all of it deducted, half the profit of -40 is left.
    assert years.ogv(TAXED)[0] == pytest.approx(-20)


def test_an_expansion_is_depreciated_from_the_next_year_and_does_not_prolong_the_life():
    ledger = one_site([1, 2, 2], expansion=[0, 400, 0], revenue=[10, 20, 20], leaving=[0, 0, 7])
    years = yearly(ledger, TAXED, 4, np.zeros(1))
    assert years.depreciation[0].tolist() == [0, 0, 100]
    assert years.afterwards[0] == pytest.approx(0.5 * 20 + 0.5 * 100)


def test_depreciation_ends_with_the_life_in_a_long_plan():
    years = yearly(one_site([1] * 5, opening=[90, 0, 0, 0, 0], revenue=[1] * 5), UNTAXED, 2, np.array([10.0]))
    assert years.depreciation[0].tolist() == [0, 40, 40, 0, 0]
    assert years.afterwards[0] == 0


def test_quarters_add_up_to_years_and_a_short_last_year_goes_on_as_it_ended():
    ledger = one_site([0, 0, 1, 1, 1, 2], 4, revenue=[0, 0, 5, 5, 5, 8], opening=[0, 0, 60, 0, 0, 0])
    years = yearly(ledger, UNTAXED, 3, np.zeros(1))
    assert years.revenue[0].tolist() == [10, 5 + 8 + 2 * 8]
    assert years.investment[0].tolist() == [60, 0]
    assert years.afterwards[0] == 4 * 8


def test_a_period_of_two_years_is_spread_over_both():
    years = yearly(one_site([1, 1], 0.5, revenue=[10, 30], opening=[8, 0]), UNTAXED, 5, np.zeros(1))
    assert years.revenue[0].tolist() == [5, 5, 15, 15]
    assert years.investment[0].tolist() == [8, 0, 0, 0]


def test_a_plan_without_prices_needs_one():
    case = two_towns("cost", price=None)
    plan = solved(case)
    with pytest.raises(InputError, match="no price for Ash and Birch"):
        value_plan(case, plan)
    assert value_plan(case, plan, price=30).years.revenue.sum(axis=0).tolist() == [6000, 6000]
    with pytest.raises(ImpossibleError, match="least cash"):
        value_plan(case, plan, {"min_cash": 1e9}, price=30)


def test_a_typed_schedule_may_open_and_close_a_site_in_the_value_study():
    schedule = Schedule(two_towns("value", periods=3), [["e", "3", 0], ["e", "2", 1]])
    case, plan = schedule.tasks()[0].case, outcomes_of(schedule)[0].plan
    books = block(valuation_view(case, plan, value_plan(case, plan)), "Income").rows.set_index("Money")
    assert books.loc["Running costs"].tolist() == [-1100, -200, -1100]
    assert books.loc["Written off"].tolist() == [0, 0, -500]


def test_a_schedule_that_falls_short_sells_what_it_can_and_says_so():
    schedule = Schedule(two_towns("cost", demand_scale=2))
    case, plan = schedule.tasks()[0].case, outcomes_of(schedule)[0].plan
    valuation = value_plan(case, plan)
    assert valuation.years.revenue.sum() == pytest.approx(2 * 250 * 30)
    assert "These sites leave 300 of 800 units unserved." in valuation_view(case, plan, valuation).sentences


@pytest.mark.parametrize(
    ("name", "rows", "message"),
    [
        ("cost", [["x", "1", 1]], "row 1, column Site"),
        ("cost", [["e", "1", 1], ["e", "9", 1]], "row 2, column From period"),
        ("cost", [["e", "1", float("nan")]], "column Size"),
        ("cost", [["e", "1", 1], ["e", "1", 0]], "two rows"),
        ("cost", [["e", "1", 3]], "East has no size 3"),
        ("competition", [["e", "1", 1]], "second period"),
        ("replenishment", [["e", "2", 1]], "one network"),
        ("entry", [["e", "1", 1], ["e", "2", 0]], "never closes"),
    ],
)
def test_a_faulty_schedule_is_refused_by_its_cell(name, rows, message):
    with pytest.raises(InputError, match=message):
        outcomes_of(Schedule(two_towns(name), rows))
