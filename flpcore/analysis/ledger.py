"""What a plan of any study earns and spends, and how that enters yearly books."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from flpcore.case import arrays
from flpcore.case.arrays import Flags, Floats
from flpcore.case.case import Case
from flpcore.case.demand import demand_rows
from flpcore.finance.terms import Terms
from flpcore.plan import Plan

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Ledger:
    """[site, period], not discounted. `size` is 0 where a site is closed."""

    size: Floats
    revenue: Floats
    running: Floats
    opening: Floats
    expansion: Floats
    # Closing and contraction: expenses of their year, negative for proceeds.
    leaving: Floats
    periods_per_year: float


@dataclass(frozen=True)
class Years:
    """[site, year], but `afterwards` [site]: today's worth of the cash flows beyond the last year."""

    revenue: Floats
    running: Floats
    leaving: Floats
    investment: Floats
    depreciation: Floats
    written_off: Floats
    afterwards: Floats

    @property
    def ebit(self) -> Floats:
        return self.revenue - self.running - self.leaving - self.depreciation - self.written_off

    def ogv(self, terms: Terms) -> Floats:
        """[site]"""
        cash_flow = (1 - terms.tax_rate) * self.ebit + self.depreciation + self.written_off
        return (cash_flow - self.investment) @ terms.discount(self.revenue.shape[1]) + self.afterwards


def by_site(case: Case, rows: pd.DataFrame, cells: pd.Series, site: str = "site") -> Floats:
    """[site, period]: the sums of the cells of a plan's table."""
    sums = np.zeros((len(case.table("sites")), case.periods))
    at = arrays.positions(case, "sites", rows[site]), rows["period"].to_numpy(np.int64) - 1
    np.add.at(sums, at, cells.to_numpy(float))
    return sums


def sales(case: Case, plan: Plan) -> Floats:
    """[site, period]: each delivery at the price of its order."""
    flows, orders = plan.flows, demand_rows(case)
    wanted = [
        arrays.positions(case, "customers", flows["to"]),
        flows.get("product", np.full(len(flows), "")),
        flows.get("demand_period", flows["period"]) - 1,
    ]
    prices = orders.set_index(["customer", "product", "period"])["price"]
    price = prices.reindex(pd.MultiIndex.from_arrays(wanted)).to_numpy()
    return by_site(case, flows, flows["quantity"] * price, "from")


def year_count(ledger: Ledger) -> int:
    return math.ceil(ledger.size.shape[1] / ledger.periods_per_year - _ROUNDING)


def yearly(ledger: Ledger, terms: Terms, asset_life: int, salvage: Floats) -> Years:
    """On whole years and sites that only open, these are the value study's accounts."""
    periods, per_year, years = ledger.size.shape[1], ledger.periods_per_year, year_count(ledger)
    edges, year = np.arange(periods + 1) / per_year, np.arange(years)
    overlap = np.minimum(edges[1:, None], year + 1) - np.maximum(edges[:-1, None], year)
    lasts_in = np.maximum(overlap, 0.0) * per_year
    year_of = np.floor(edges[:-1] + _ROUNDING).astype(int)
    starts_in = 1.0 * (year_of[:, None] == year)
    steady = _steady_periods(ledger)

    def a_year(flow: Floats) -> Floats:
        return flow[:, steady].mean(axis=1) * per_year

    def in_years(flow: Floats) -> Floats:
        return flow @ lasts_in + np.outer(a_year(flow), year == years - 1) * (years - edges[-1])

    is_open = ledger.size > 0
    was_open = np.column_stack([np.zeros(len(is_open), dtype=bool), is_open[:, :-1]])
    opening, expansion = ledger.opening @ starts_in, ledger.expansion @ starts_in
    depreciable = np.maximum(opening - salvage[:, None], 0.0) + expansion
    paid = ledger.opening + ledger.expansion
    depreciation, written_off = _depreciated(paid, depreciable, was_open & ~is_open, year_of, asset_life)
    opened = np.where(is_open & ~was_open, year_of, 0).max(axis=1)
    later = terms.discount(years + asset_life)
    tail = np.array([later[years : first + asset_life].sum() for first in opened]) * is_open[:, -1]
    margin = a_year(ledger.revenue - ledger.running)
    return Years(
        revenue=in_years(ledger.revenue),
        running=in_years(ledger.running),
        leaving=ledger.leaving @ starts_in,
        investment=opening + expansion,
        depreciation=depreciation,
        written_off=written_off,
        afterwards=((1 - terms.tax_rate) * margin + terms.tax_rate * depreciation[:, -1]) * tail,
    )


def _steady_periods(ledger: Ledger) -> slice:
    """The last year's worth of periods, or those since the network last changed if they are fewer."""
    size = ledger.size
    changes = np.flatnonzero((size[:, 1:] != size[:, :-1]).any(axis=0)) + 1
    return slice(max(size.shape[1] - math.ceil(ledger.periods_per_year), changes.max(initial=0)), None)


def _depreciated(
    paid: Floats, depreciable: Floats, closes: Flags, year_of: np.ndarray, life: int
) -> tuple[Floats, Floats]:
    """Straight-line from the year after paying; in the year of a closing, what is left is written off."""
    depreciation, written_off = np.zeros((2, *depreciable.shape))
    year = np.arange(depreciable.shape[1])
    for site, period in np.argwhere(paid > 0):
        bought = year_of[period]
        share = paid[site, period] / paid[site, year_of == bought].sum()
        charged = share * depreciable[site, bought] / life * ((year > bought) & (year <= bought + life))
        if len(closings := np.flatnonzero(closes[site, period + 1 :])):
            closed = year_of[period + 1 + closings[0]]
            charged[closed:] = 0.0
            written_off[site, closed] += paid[site, period] - charged.sum()
        depreciation[site] += charged
    return depreciation, written_off
