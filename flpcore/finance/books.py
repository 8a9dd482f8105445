"""The yearly books of a financed network, and its adjusted present value."""

from dataclasses import dataclass

import numpy as np

from flpcore.case.arrays import Floats
from flpcore.finance.loans import Loan
from flpcore.finance.terms import Terms
from flpcore.problems import AuditError


@dataclass(frozen=True)
class Operations:
    """All that financing needs to know of a network: three figures a year, and its operating value."""

    investment: Floats
    ebit: Floats
    depreciation: Floats
    ogv: float


@dataclass(frozen=True)
class Funding:
    """By year. The owners put in whatever investment these two leave."""

    borrow: Floats
    internal: Floats


@dataclass(frozen=True)
class Books:
    """By year, balances at its end."""

    loans: tuple[Loan, ...]
    external: Floats
    interest: Floats
    nopat: Floats
    debt: Floats
    equity: Floats
    cash: Floats
    ratio: Floats


@dataclass(frozen=True)
class Value:
    apv: float
    ogv: float
    fgv: float
    tax_shield: float
    bankruptcy_cost: float
    default_probability: float


def keep_books(operations: Operations, funding: Funding, terms: Terms) -> Books:
    """Each loan's rate follows from the debt ratio at the end of the year in which it is taken."""
    years = len(operations.investment)
    external = operations.investment - funding.borrow - funding.internal
    interest, nopat, debt, equity, cash, ratio = np.zeros((6, years))
    loans = []
    debt_before = equity_before = cash_before = 0.0
    for year, borrowed in enumerate(funding.borrow):
        nopat[year] = (1 - terms.tax_rate) * (operations.ebit[year] - interest[year])
        added = (1 - terms.payout_ratio) * nopat[year] + external[year]
        debt[year] += borrowed
        equity[year] = equity_before + added
        net_investment = operations.investment[year] - operations.depreciation[year]
        cash[year] = cash_before + added + debt[year] - debt_before - net_investment
        if debt[year] > 0:
            assets = debt[year] + equity[year]
            ratio[year] = debt[year] / assets if assets > 0 else np.inf
        if borrowed > 0:
            rate = terms.rate_at(ratio[year])
            if rate is None:
                raise AuditError(
                    f"A plan borrows at a debt ratio of {ratio[year]}, for which there is no rate."
                )
            loans.append(Loan(year + 1, float(borrowed), rate, terms.loan_years))
            debt[year + 1 :] += loans[-1].owed(years)[year + 1 :]
            interest += loans[-1].interest(years)
        debt_before, equity_before, cash_before = debt[year], equity[year], cash[year]
    return Books(tuple(loans), external, interest, nopat, debt, equity, cash, ratio)


def value_of(ogv: float, books: Books, terms: Terms) -> Value:
    """APV = OGV + (1 - p) tax saved - p bankruptcy_cost max(0, OGV), with p = final debt ratio ^ exponent."""
    default = float(books.ratio[-1] ** terms.default_exponent)
    tax_shield = (1 - default) * sum(loan.tax_saved(terms) for loan in books.loans)
    bankruptcy_cost = default * terms.bankruptcy_cost * max(0.0, ogv)
    fgv = tax_shield - bankruptcy_cost
    return Value(ogv + fgv, ogv, fgv, tax_shield, bankruptcy_cost, default)
