"""Every reported figure of a value plan, and its audit: arithmetic on the decisions, with no solver."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case import arrays
from flpcore.case.arrays import Floats, Ints
from flpcore.case.case import Case
from flpcore.finance.books import Books, Funding, Operations, keep_books, value_of
from flpcore.finance.terms import Terms
from flpcore.plan import Plan, evaluated_plan
from flpcore.problems import Problem
from flpcore.studies.shared.audit import require, require_at_most, require_equal
from flpcore.studies.shared.plan_tables import flow_rows, site_rows
from flpcore.studies.value.network import Network
from flpcore.studies.value.operations import SiteAccounts, site_accounts, site_margins


@dataclass(frozen=True)
class Decisions:
    schedule: Ints  # [site]
    flows: Floats  # [site, customer, year]
    funding: Funding


def evaluate(case: Case, network: Network, decisions: Decisions) -> Plan:
    """Raises `AuditError` if the decisions break a rule."""
    schedule, flows, terms = decisions.schedule, decisions.flows, network.terms
    audit_operations(network, schedule, flows)
    accounts = site_accounts(network, schedule, site_margins(network, flows))
    operations = accounts.total()
    books = keep_books(operations, decisions.funding, terms)
    audit_financing(operations, decisions.funding, books, terms)
    value = value_of(operations.ogv, books, terms)

    sites, is_open, load = arrays.ids(case, "sites"), network.is_open(schedule), flows.sum(axis=1)
    capacity = np.where(is_open, network.capacity[:, None], 0.0)
    limited = np.isfinite(capacity)
    summary = {
        **asdict(value),
        "investment": float(operations.investment.sum()),
        "borrowed": float(decisions.funding.borrow.sum()),
        "fill_rate": _share(load.sum(), network.demand.sum()),
        "utilisation": _share(load[limited].sum(), capacity[limited].sum()),
        **_average_ratios(books, terms),
    }
    tables = {
        "sites": site_rows(sites, is_open.astype(np.int64), capacity, load),
        "flows": flow_rows(sites, arrays.ids(case, "customers"), flows),
        "finance": _finance_rows(network, decisions, accounts, books),
        "loans": _loan_rows(books),
        "openings": _opening_rows(sites, network, schedule, accounts),
    }
    return evaluated_plan("value", value.apv, summary, tables, tuple(_cash_warning(case, books)))


def audit_operations(network: Network, schedule: Ints, flows: Floats) -> None:
    is_open, delivered = network.is_open(schedule), flows.sum(axis=0)
    require((schedule >= 0) & (schedule <= network.years), "a site opens within the horizon or never")
    require(is_open[network.must_open], "existing and forced sites are open from the first year")
    require(~is_open[network.barred], "a site forced closed stays closed")
    require(is_open.sum(axis=0) <= network.max_sites, "at most max_sites are open")
    require(flows >= 0, "no flow is negative")
    require(
        (flows == 0) | (network.allowed & is_open[:, None, :]), "goods leave open sites, on allowed lanes"
    )
    require_at_most(flows.sum(axis=1), network.capacity[:, None], "a site ships at most its capacity")
    served = np.logical_or.accumulate(delivered > 0, axis=1)
    require_equal(delivered, served * network.demand, "a customer is served in full, and from then on")


def audit_financing(operations: Operations, funding: Funding, books: Books, terms: Terms) -> None:
    # Balances are differences of large figures, so their noise goes with the size of the books.
    size = max(np.abs(operations.ebit).max(), operations.investment.max()) or 1.0
    require((funding.borrow >= 0) & (funding.internal >= 0), "no source of funds is negative")
    require_at_most(-books.external / size, 0.0, "funds raised equal the investment")
    cash_before = np.concatenate([[0.0], books.cash[:-1]])
    require_at_most(
        funding.internal / size, np.maximum(0, cash_before) / size, "own cash is spent only if there"
    )
    require_at_most(books.ratio, terms.max_debt_ratio, "the debt ratio stays within its limit")
    if terms.min_cash is not None:
        require_at_most(terms.min_cash / size, books.cash / size, "cash stays at or above min_cash")
    assets = books.cash + np.cumsum(operations.investment - operations.depreciation)
    require_equal(assets / size, (books.debt + books.equity) / size, "assets equal debt plus equity")


def _share(part: float, whole: float) -> float | None:
    return float(part / whole) if whole > 0 else None


def _average_ratios(books: Books, terms: Terms) -> dict[str, float | None]:
    """Over the years with assets; a return on equity also needs equity."""
    assets = books.debt + books.equity
    counted = assets > 0
    owned = counted & (books.equity > 0)
    before_interest = books.nopat + (1 - terms.tax_rate) * books.interest
    yearly = {
        "roe": books.nopat[owned] / books.equity[owned],
        "roa": before_interest[counted] / assets[counted],
        "debt_ratio": books.ratio[counted],
    }
    return {name: _share(ratios.sum(), len(ratios)) for name, ratios in yearly.items()}


def _finance_rows(
    network: Network, decisions: Decisions, accounts: SiteAccounts, books: Books
) -> pd.DataFrame:
    operations, flows, funding = accounts.total(), decisions.flows, decisions.funding
    rates = {loan.taken: loan.rate for loan in books.loans}
    periods = np.arange(1, network.years + 1)
    return pd.DataFrame(
        {
            "period": periods,
            "borrow": funding.borrow,
            "rate": [rates.get(period, np.nan) for period in periods.tolist()],
            "internal_equity": funding.internal,
            "external_equity": np.maximum(books.external, 0.0),
            "investment": operations.investment,
            "revenue": (flows.sum(axis=0) * network.price).sum(axis=0),
            "handling_cost": (flows.sum(axis=1) * network.unit_cost).sum(axis=0),
            "transport_cost": np.einsum("sct,sct->t", flows, network.lane_cost),
            "fixed_cost": accounts.fixed_cost.sum(axis=0),
            "depreciation": operations.depreciation,
            "ebit": operations.ebit,
            "interest": books.interest,
            "tax": operations.ebit - books.interest - books.nopat,
            "nopat": books.nopat,
            "dividends": network.terms.payout_ratio * books.nopat,
            "repayment": np.concatenate([[0.0], books.debt[:-1]]) + funding.borrow - books.debt,
            "operating_cash_flow": accounts.cash_flow.sum(axis=0),
            "fixed_assets": np.cumsum(operations.investment - operations.depreciation),
            "cash": books.cash,
            "debt": books.debt,
            "equity": books.equity,
            "ratio": books.ratio,
        }
    )


def _loan_rows(books: Books) -> pd.DataFrame:
    """Each loan from the year in which it is taken to its last payment, beyond the horizon too."""
    rows = []
    for loan in books.loans:
        last = loan.taken + loan.years
        owed, interest = loan.owed(last), loan.interest(last)
        for year in range(loan.taken - 1, last):
            repaid = owed[year - 1] - owed[year] if year >= loan.taken else 0.0
            rows.append((loan.taken, year + 1, loan.rate, interest[year], repaid, owed[year]))
    return pd.DataFrame(rows, columns=["taken", "period", "rate", "interest", "repayment", "owed"])


def _opening_rows(sites: list[str], network: Network, schedule: Ints, accounts: SiteAccounts) -> pd.DataFrame:
    total = accounts.ogv.sum()
    rows = {
        "site": sites,
        "period": schedule + 1,
        "investment": accounts.investment.sum(axis=1),
        "ogv": accounts.ogv,
        "ogv_share": accounts.ogv / total if total > 0 else np.nan,
    }
    return pd.DataFrame(rows)[schedule < network.years].sort_values(
        "period", kind="stable", ignore_index=True
    )


def _cash_warning(case: Case, books: Books) -> Iterator[Problem]:
    year = int(books.cash.argmin())
    if books.cash[year] < -1e-7 * np.abs(books.equity).max():
        lowest = words.money(books.cash[year], case.setting("currency"))
        message = f"Cash falls below zero, to {lowest} in year {case.period_labels[year]}."
        yield Problem(message, "Set the least cash (min_cash) to 0 to forbid this.", severity="warning")
