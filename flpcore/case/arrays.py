"""A case's sites and customers as arrays, with defaults filled in and the what-if levers applied.

Studies read costs and capacities through here, never from the tables, so that the levers hold everywhere.
Axes follow the tables' row order, and period t is at index t - 1.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flpcore.case.case import Case
from flpcore.case.schema import TABLES

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def ids(case: Case, table: str) -> list[str]:
    return case.table(table)["id"].tolist()


def names(case: Case, table: str) -> list[str]:
    """What to call each customer or site: its name, else its id; both where the name is shared."""
    rows = case.table(table)
    shown = rows["name"].fillna(rows["id"])
    return shown.where(~shown.duplicated(keep=False), shown + " (" + rows["id"] + ")").tolist()


def positions(case: Case, table: str, wanted: pd.Series) -> Ints:
    """The place of each id in a table, or -1."""
    return pd.Index(case.table(table)["id"]).get_indexer(wanted)


def given(case: Case, table: str, column: str) -> Floats:
    """A numeric column times its lever, NaN where empty."""
    lever = TABLES[table].columns[column].lever
    return case.table(table)[column].to_numpy(float) * (case.setting(lever) if lever else 1.0)


def values(case: Case, table: str, column: str) -> Floats:
    """As `given`, with the column's default, if it has one, in the empty cells."""
    cells, default = given(case, table, column), TABLES[table].columns[column].default
    return cells if default is None else np.where(np.isnan(cells), float(default), cells)


def texts(case: Case, table: str, column: str) -> NDArray[np.object_]:
    """A text column, with its default or '' in the empty cells."""
    return case.table(table)[column].fillna(TABLES[table].columns[column].default or "").to_numpy(object)


def from_period_on(base: Floats, at: tuple[Ints, ...], periods: Ints, cells: Floats) -> Floats:
    """`base[..., period]` with each cell written at its place from its period on. NaN cells change nothing."""
    result = np.array(base, dtype=float)
    filled = ~np.isnan(cells)
    for period in np.unique(periods[filled]):
        now = filled & (periods == period)
        result[(*(axis[now] for axis in at), slice(period - 1, None))] = cells[now, None]
    return result


def site_values(case: Case, column: str) -> Floats:
    """[site, period]: the site's cell, overridden by `site_periods`."""
    base = np.repeat(values(case, "sites", column)[:, None], case.periods, axis=1)
    if column not in TABLES["site_periods"].columns:
        return base
    rows = case.table("site_periods")
    sites = positions(case, "sites", rows["site"])
    return from_period_on(base, (sites,), rows["period"].to_numpy(), given(case, "site_periods", column))


def size_counts(case: Case) -> Ints:
    """[site]: how many sizes the `sizes` table gives each site; 1 where it gives none."""
    largest = case.table("sizes").groupby("site")["size"].max()
    return largest.reindex(ids(case, "sites")).fillna(1).to_numpy(np.int64)


def size_values(case: Case, column: str, base: Floats | None = None) -> Floats:
    """[site, size - 1, period]: the `sizes` cell, else `base`, which is by default the site's own value."""
    if base is None:
        base = np.repeat(site_values(case, column)[:, None, :], size_counts(case).max(initial=1), axis=1)
    rows = case.table("sizes")
    at = (positions(case, "sites", rows["site"]), rows["size"].to_numpy(np.int64) - 1)
    return from_period_on(base, at, rows["period"].to_numpy(), given(case, "sizes", column))
