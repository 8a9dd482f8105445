"""Demand and prices by customer and period."""

import numpy as np
import pandas as pd

from flpcore.case import arrays
from flpcore.case.arrays import Floats
from flpcore.case.case import Case, has_demand_by_period
from flpcore.case.schema import TABLES

_KEY = ["customer", "product", "period"]
# The columns in which a demand row overrides its customer.
OVERRIDES = [name for name, column in TABLES["customers"].columns.items() if "demand" in column.also]


def scenario_probabilities(case: Case) -> dict[str, float]:
    """Empty without scenarios. Scenarios that have no table are equally likely."""
    table = case.table("scenarios")
    if len(table):
        return dict(zip(table["id"], table["probability"], strict=True))
    named = pd.concat([case.table(name)["scenario"] for name in ("demand", "outlook")]).dropna().unique()
    return {name: 1 / len(named) for name in named}


def demand_rows(case: Case, scenario: str | None = None) -> pd.DataFrame:
    """A row for each customer, product and period that has one, in that order.

    `customer` and `period` are array positions, `product` is text ('' for none), and `demand`, `price` and the
    other overriding columns are filled in. With no scenario, here or in the settings, they are the
    probability-weighted mean.
    """
    scenario = scenario or case.setting("scenario")
    rows = _all_rows(case)
    if scenario or rows["scenario"].isna().all():
        rows = _in_scenario(rows, scenario)
    else:
        rows = _expected(rows, scenario_probabilities(case))
    return rows.sort_values(_KEY, ignore_index=True)


def demand_and_price(case: Case, scenario: str | None = None) -> tuple[Floats, Floats]:
    """Two [customer, period] arrays, with products added up so that total revenue is kept."""
    rows = demand_rows(case, scenario)
    at = (rows["customer"].to_numpy(), rows["period"].to_numpy())
    demand, revenue = np.zeros((2, len(case.table("customers")), case.periods))
    np.add.at(demand, at, rows["demand"].to_numpy())
    np.add.at(revenue, at, (rows["demand"] * rows["price"]).to_numpy())
    listed = np.repeat(arrays.values(case, "customers", "price")[:, None], case.periods, axis=1)
    return demand, np.divide(revenue, demand, out=listed, where=demand > 0)


def _all_rows(case: Case) -> pd.DataFrame:
    table = case.table("demand")
    if table.empty:
        customer, period = np.indices((len(case.table("customers")), case.periods)).reshape(2, -1)
        first, own_growth = (
            arrays.values(case, "customers", name)[customer] for name in ("demand", "growth")
        )
        demand = first * (1 + own_growth) ** (period / case.setting("periods_per_year"))
        rows = pd.DataFrame({"customer": customer, "product": "", "period": period, "scenario": None})
    else:
        repeats = 1 if has_demand_by_period(case) else case.periods
        row, later = np.indices((len(table), repeats)).reshape(2, -1)
        table = table.iloc[row]
        customer = arrays.positions(case, "customers", table["customer"])
        period, demand = table["period"].to_numpy() - 1 + later, table["demand"].to_numpy()
        rows = table[["product", "scenario"]].fillna({"product": ""}).assign(customer=customer, period=period)
    growth = (1 + case.setting("demand_growth")) ** (period / case.setting("periods_per_year"))
    rows["demand"] = demand * case.setting("demand_scale") * growth
    for column in OVERRIDES:
        usual = arrays.values(case, "customers", column)[customer]
        own = usual if table.empty else arrays.given(case, "demand", column)[row]
        rows[column] = np.where(np.isnan(own), usual, own)
    return rows.reset_index(drop=True)


def _in_scenario(rows: pd.DataFrame, scenario: str | None) -> pd.DataFrame:
    own_first = pd.concat([rows[rows["scenario"] == scenario], rows[rows["scenario"].isna()]])
    return own_first.drop_duplicates(_KEY).drop(columns="scenario")


def _expected(rows: pd.DataFrame, probabilities: dict[str, float]) -> pd.DataFrame:
    parts = [_in_scenario(rows, name).assign(weight=weight) for name, weight in probabilities.items()]
    stacked = pd.concat(parts, ignore_index=True)
    units = stacked["demand"] * stacked["weight"]
    keys = [stacked[name] for name in _KEY]
    mean = units.groupby(keys).sum().to_frame("demand")
    for column in OVERRIDES:
        weighted = (stacked[column] * units).groupby(keys).sum(min_count=1)
        by_units = weighted / units.where(stacked[column].notna()).groupby(keys).sum()
        mean[column] = by_units.fillna(stacked[column].groupby(keys).mean())
    return mean.reset_index()
