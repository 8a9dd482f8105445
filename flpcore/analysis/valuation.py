"""A plan of any study, financed at its best: its APV, OGV and FGV."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from flpcore import words
from flpcore.analysis.adapters import adapter
from flpcore.analysis.ledger import Years, year_count, yearly
from flpcore.case import arrays
from flpcore.case.case import Case
from flpcore.case.demand import demand_rows
from flpcore.case.schema import TABLES
from flpcore.finance.books import Books, Funding, Operations, Value, keep_books, value_of
from flpcore.finance.terms import Terms, terms_of
from flpcore.plan import Plan
from flpcore.problems import AuditError, ImpossibleError, InputError, Problem
from flpcore.studies.value.evaluate import audit_financing
from flpcore.studies.value.funding.financier import best_funding

FINANCE_SETTINGS = (
    *("tax_rate", "discount_rate", "max_debt_ratio", "bankruptcy_cost", "payout_ratio", "default_exponent"),
    *("asset_life", "loan_years", "min_cash"),
)
_FINANCING_SECONDS = 5.0


@dataclass(frozen=True)
class Valuation:
    value: Value
    years: Years
    funding: Funding
    books: Books
    terms: Terms
    asset_life: int
    remarks: tuple[str, ...]


def finance_case(case: Case, settings: Mapping[str, Any]) -> Case:
    """Holds the terms: those given here, else the case's own, else the value study's defaults."""
    return case.with_settings(**{**settings, "study": "value"})


def unpriced_customers(case: Case) -> list[str]:
    """The names of those with demand and no price, where the case's study did without prices."""
    if case.study in TABLES["customers"].columns["price"].studies:
        return []
    rows = demand_rows(case)
    free = rows.loc[(rows["demand"] > 0) & (rows["price"] == 0), "customer"].unique()
    blank = case.table("customers")["price"].isna().to_numpy()
    return [
        name for place, name in enumerate(arrays.names(case, "customers")) if blank[place] and place in free
    ]


def value_plan(
    case: Case, plan: Plan, settings: Mapping[str, Any] | None = None, price: float | None = None
) -> Valuation:
    """`price` is for the customers that have none. Raises `InputError` or `ImpossibleError`."""
    case = _priced(case, price)
    finance, ledger = finance_case(case, settings or {}), adapter(plan.study).ledger(case, plan)
    terms, life, remarks = terms_of(finance), finance.setting("asset_life"), []
    if terms.loan_years < (count := year_count(ledger)):
        terms = terms_of(finance.with_settings(loan_years=count))
        remarks.append(f"Loans run for {count} years, as long as the plan.")
    if (whole := count * ledger.periods_per_year) > ledger.size.shape[1] + 1e-9:
        missing = words.amount(whole - ledger.size.shape[1])
        remarks.append(f"The last year lacks {missing} of its periods, which go on as the plan ends.")
    years = yearly(ledger, terms, life, arrays.values(case, "sites", "salvage_value"))
    investment, ebit, depreciation = (
        figure.sum(axis=0)
        for figure in (years.investment, years.ebit, years.depreciation + years.written_off)
    )
    operations, started = (
        Operations(investment, ebit, depreciation, float(years.ogv(terms).sum())),
        time.monotonic(),
    )
    found = best_funding(operations, terms, _FINANCING_SECONDS)
    fundings = [*_own_funding(plan, operations, terms), *filter(None, [found])]
    if not fundings:
        raise ImpossibleError(
            [Problem("No financing keeps the cash at the least cash.", "Lower it, or empty it.")]
        )
    if time.monotonic() - started >= _FINANCING_SECONDS:
        remarks.append("The financing is the best found in a few seconds; a better one may exist.")
    funding = max(
        fundings, key=lambda one: value_of(operations.ogv, keep_books(operations, one, terms), terms).apv
    )
    books = keep_books(operations, funding, terms)
    audit_financing(operations, funding, books, terms)
    if books.cash.min() < -1e-7 * np.abs(books.equity).max():
        remarks.append(
            f"Cash falls below zero in year {books.cash.argmin() + 1}. A least cash of 0 forbids that."
        )
    return Valuation(
        value_of(operations.ogv, books, terms), years, funding, books, terms, life, tuple(remarks)
    )


def _own_funding(plan: Plan, operations: Operations, terms: Terms) -> list[Funding]:
    """A plan that came financed, perhaps by a longer search than this one, if that still keeps to the terms."""
    rows = plan.tables.get("finance")
    if rows is None:
        return []
    funding = Funding(rows["borrow"].to_numpy(float), rows["internal_equity"].to_numpy(float))
    try:
        audit_financing(operations, funding, keep_books(operations, funding, terms), terms)
    except AuditError:
        return []
    return [funding]


def _priced(case: Case, price: float | None) -> Case:
    unpriced = unpriced_customers(case)
    if not unpriced:
        return case
    if price is None or not 0 <= price < np.inf:
        message = f"There is no price for {words.listing(unpriced, most=3)}."
        raise InputError(
            [Problem(message, "Give one price of 0 or more for them, or a price column in the data.")]
        )
    customers = case.table("customers")
    return replace(case, _tables={**case._tables, "customers": customers.fillna({"price": price})})
