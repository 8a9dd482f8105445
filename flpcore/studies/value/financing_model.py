"""The linear rules of financing, as a Pyomo block.

It builds on a model's `years`, `investment`, `ebit`, `depreciation` and `ogv`. Three either-or rules are left
to whoever solves it, by binaries or by branching: each year's balance sheet lies in one band, or has no debt;
own cash is spent only if there is some; and `loss` is the expected loss from default.
"""

import pyomo.environ as pyo

from flpcore.finance.loans import Loan
from flpcore.finance.terms import Terms
from flpcore.solver.models import Rule

# How far above its band's lower edge a plan keeps the debt ratio, and a hair for rounding.
EDGE_MARGIN = 1.01e-6


def add_financing(model: pyo.ConcreteModel, terms: Terms, edge_margin: float) -> None:
    """A bound needs an `edge_margin` of 0, since the exact problem comes arbitrarily close to an edge."""
    model.bands = pyo.RangeSet(0, len(terms.bands) - 1)
    model.borrow = pyo.Var(model.years, model.bands, bounds=(0, None))
    model.band_debt = pyo.Var(model.years, model.bands, bounds=(0, None))
    model.band_assets = pyo.Var(model.years, model.bands, bounds=(0, None))
    model.deficit = pyo.Var(model.years, bounds=(0, None))
    model.internal = pyo.Var(model.years, bounds=(0, None))
    model.cash = pyo.Var(model.years, bounds=(terms.min_cash, None))
    model.spare_cash = pyo.Var(model.years)
    model.gain_at_stake = pyo.Var(bounds=(0, None))
    model.stake = pyo.Var(bounds=(0, None))
    model.loss = pyo.Var(bounds=(0, None))
    loans = {
        (year, band): Loan(year + 1, 1.0, terms.bands[band].rate or 0.0, terms.loan_years)
        for year, band in model.borrow
    }
    fund_investment(model)
    carry_cash(model, terms, loans)
    split_balance_sheet(model, loans)
    keep_ratios_in_bands(model, terms, edge_margin)
    maximise_apv(model, terms, loans)


def fund_investment(model: pyo.ConcreteModel) -> None:
    """borrow + internal <= investment; the rest is external. spare_cash is last year's cash less internal."""

    @model.Constraint(model.years)
    def sources(m: pyo.ConcreteModel, year: int) -> Rule:
        return sum(m.borrow[year, band] for band in m.bands) + m.internal[year] <= m.investment[year]

    @model.Constraint(model.years)
    def own_cash(m: pyo.ConcreteModel, year: int) -> Rule:
        return m.spare_cash[year] == (m.cash[year - 1] if year else 0) - m.internal[year]


def carry_cash(model: pyo.ConcreteModel, terms: Terms, loans: dict[tuple[int, int], Loan]) -> None:
    """cash = spare_cash + (1 - payout)(1 - tax)(ebit - interest) + depreciation - repayments."""
    owed = {key: loan.owed(len(model.years)) for key, loan in loans.items()}

    @model.Constraint(model.years)
    def cash_balance(m: pyo.ConcreteModel, year: int) -> Rule:
        earlier = [key for key in loans if key[0] < year]
        interest = sum(loans[key].rate * owed[key][year - 1] * m.borrow[key] for key in earlier)
        repaid = sum((owed[key][year - 1] - owed[key][year]) * m.borrow[key] for key in earlier)
        earned = terms.retained * (m.ebit[year] - interest) + m.depreciation[year]
        return m.cash[year] == m.spare_cash[year] + earned - repaid


def split_balance_sheet(model: pyo.ConcreteModel, loans: dict[tuple[int, int], Loan]) -> None:
    """The bands share out the debt, and the assets: cash + net fixed assets, or a deficit where there is no debt."""
    owed = {key: loan.owed(len(model.years)) for key, loan in loans.items()}

    @model.Constraint(model.years)
    def debt_balance(m: pyo.ConcreteModel, year: int) -> Rule:
        if not loans:
            return pyo.Constraint.Skip
        debt = sum(owed[key][year] * m.borrow[key] for key in loans if key[0] <= year)
        return sum(m.band_debt[year, band] for band in m.bands) == debt

    @model.Constraint(model.years)
    def asset_balance(m: pyo.ConcreteModel, year: int) -> Rule:
        fixed_assets = sum(m.investment[past] - m.depreciation[past] for past in range(year + 1))
        return (
            sum(m.band_assets[year, band] for band in m.bands) - m.deficit[year]
            == m.cash[year] + fixed_assets
        )


def keep_ratios_in_bands(model: pyo.ConcreteModel, terms: Terms, edge_margin: float) -> None:
    """lowest x assets <= debt <= highest x assets in each band, and a new loan is part of its band's debt."""
    bands = terms.bands

    @model.Constraint(model.years, model.bands)
    def above_edge(m: pyo.ConcreteModel, year: int, band: int) -> Rule:
        if not band:
            return pyo.Constraint.Skip
        return m.band_debt[year, band] >= (bands[band].lowest + edge_margin) * m.band_assets[year, band]

    @model.Constraint(model.years, model.bands)
    def below_edge(m: pyo.ConcreteModel, year: int, band: int) -> Rule:
        return (
            m.band_debt[year, band] <= (bands[band].highest - edge_margin / 100) * m.band_assets[year, band]
        )

    @model.Constraint(model.years, model.bands)
    def loan_in_band(m: pyo.ConcreteModel, year: int, band: int) -> Rule:
        return m.borrow[year, band] <= (0 if bands[band].rate is None else m.band_debt[year, band])


def maximise_apv(model: pyo.ConcreteModel, terms: Terms, loans: dict[tuple[int, int], Loan]) -> None:
    """APV = OGV + tax saved - loss, where a default costs the stake: tax saved + bankruptcy_cost max(0, OGV)."""
    tax_saved = sum(loan.tax_saved(terms) * model.borrow[key] for key, loan in loans.items())
    model.only_gains_at_stake = pyo.Constraint(expr=model.gain_at_stake >= model.ogv)
    model.total_stake = pyo.Constraint(
        expr=model.stake == tax_saved + terms.bankruptcy_cost * model.gain_at_stake
    )
    model.apv = pyo.Objective(expr=model.ogv + tax_saved - model.loss, sense=pyo.maximize)
