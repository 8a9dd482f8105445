"""What a valuation says, down to its yearly books."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.analysis.valuation import Valuation
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.views.blocks import Chart, KeyFigure, ResultView, Section, Table
from flpcore.views.common import money, money_unit


def valuation_view(case: Case, plan: Plan, valuation: Valuation) -> ResultView:
    value = valuation.value
    figures = [
        KeyFigure("APV", value.apv, help="Adjusted present value: OGV plus FGV."),
        KeyFigure(
            "OGV", value.ogv, help="Operating value: today's worth of all cash flows, as if without debt."
        ),
        KeyFigure(
            "FGV", value.fgv, help="Financing value: the tax shield less the expected bankruptcy cost."
        ),
        KeyFigure("Chance of default", value.default_probability, "percent"),
    ]
    sections = [
        Section("Value", [_waterfall(case, valuation)]),
        Section("Yearly books", [_books(case, valuation), _funding(valuation)]),
    ]
    return ResultView(list(_sentences(case, plan, valuation)), figures, sections)


def _sentences(case: Case, plan: Plan, valuation: Valuation) -> Iterator[str]:
    value, terms = valuation.value, valuation.terms
    yield (
        f"Financed at its best, this plan has an APV of {money(case, value.apv)}: {money(case, value.ogv)} from "
        f"operations and {money(case, value.fgv)} from financing."
    )
    if invested := valuation.years.investment.sum():
        yield f"It invests {money(case, invested)}, of which {money(case, valuation.funding.borrow.sum())} is borrowed."
    yield from (
        problem.message for problem in plan.problems if plan.objective is None and problem.severity == "error"
    )
    yield from valuation.remarks
    yield (
        f"Tax {words.percent(terms.tax_rate)}, discount rate {words.percent(terms.discount_rate)}, debt limit "
        f"{words.percent(terms.max_debt_ratio)}, and sites that earn for {valuation.asset_life} years."
    )


def _waterfall(case: Case, valuation: Valuation) -> Chart:
    value, afterwards = valuation.value, valuation.years.afterwards.sum()
    steps = {
        "Planned years": value.ogv - afterwards,
        "Rest of the sites' lives": afterwards,
        "OGV": value.ogv,
        "Tax shield": value.tax_shield,
        "Bankruptcy cost": -value.bankruptcy_cost,
        "APV": value.apv,
    }
    data, unit = pd.Series(steps).to_frame("Value"), f"{money_unit(case)}, present value"
    return Chart("From cash flows to APV", "waterfall", data, y_title=unit, totals=("OGV", "APV"))


def _books(case: Case, valuation: Valuation) -> Table:
    years, books = valuation.years, valuation.books
    ebit = years.ebit.sum(axis=0)
    lines = {
        "Revenue": years.revenue.sum(axis=0),
        "Running costs": -years.running.sum(axis=0),
        "Closing and shrinking": -years.leaving.sum(axis=0),
        "Depreciation": -years.depreciation.sum(axis=0),
        "Written off": -years.written_off.sum(axis=0),
        "EBIT": ebit,
        "Interest": -books.interest,
        "Tax": books.nopat + books.interest - ebit,
        "Profit after tax": books.nopat,
        "Cash": books.cash,
        "Fixed assets": books.debt + books.equity - books.cash,
        "Debt": books.debt,
        "Equity": books.equity,
    }
    headings = [f"Year {year + 1}" for year in range(len(ebit))]
    rows = pd.DataFrame(lines, headings).T + 0.0
    return Table(
        "Income and balances", rows.reset_index(names=money_unit(case)), dict.fromkeys(headings, "money")
    )


def _funding(valuation: Valuation) -> Table:
    books, funding = valuation.books, valuation.funding
    years, rates = np.arange(1, len(books.cash) + 1), {loan.taken: loan.rate for loan in books.loans}
    amounts = {
        "Investment": valuation.years.investment.sum(axis=0),
        "Loans": funding.borrow,
        "Own cash": funding.internal,
        "Owners' new equity": np.maximum(books.external, 0.0),
    }
    shares = {"Loan rate": [rates.get(int(year), np.nan) for year in years], "Debt ratio": books.ratio}
    rows = pd.DataFrame({"Year": years, **amounts, **shares})
    return Table("Funding", rows, {**dict.fromkeys(amounts, "money"), **dict.fromkeys(shares, "percent")})
