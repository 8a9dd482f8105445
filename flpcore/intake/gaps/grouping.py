"""Many customers as a few groups, each at its members' centre of demand, and back again."""

from dataclasses import replace

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case import arrays
from flpcore.case.arrays import Floats, Ints
from flpcore.case.build import input_tables
from flpcore.case.case import Case, has_demand_by_period
from flpcore.case.demand import OVERRIDES
from flpcore.case.lanes import axes, coordinates, is_geographic
from flpcore.case.schema import TABLES
from flpcore.intake.gaps import clusters
from flpcore.intake.gaps.changes import changed, fresh_ids, numbered, total_demand
from flpcore.intake.gaps.group_error import displacement
from flpcore.problems import InputError, Problem

MOST_GROUPS = 5000
# Customers that differ in one of these follow other rules, so no average can stand for them.
_RULES = ["max_delay", "owner"]
_COLUMNS = TABLES["customers"].columns
_AVERAGED = [
    name
    for name, column in _COLUMNS.items()
    if column.is_numeric and name not in ("lat", "lon", "x", "y", "demand", *_RULES)
]
_NOTE_START = "Grouped "


def is_grouped(case: Case) -> bool:
    return not case.table("members").empty


def group_customers(case: Case, count: int) -> Case:
    """The case with at most `count` customers. The original ones are kept in `members` and `member_demand`."""
    if not 1 <= count <= MOST_GROUPS:
        raise InputError([Problem(f"{count} groups cannot be made.", f"Ask for 1 to {MOST_GROUPS:,}.")])
    case = ungroup_customers(case)
    customers = case.table("customers")
    if len(customers) <= count:
        note = f"The {words.count(len(customers), 'customer')} need no grouping to be {count:,} or fewer."
        return replace(case, notes=(*case.notes, note))
    weights = clusters.positive(total_demand(case))
    labels = _labels(case, weights, count)
    groups, tables = _groups(case, weights, labels), input_tables(case)
    group_ids = groups["id"].to_numpy()[labels]
    frames = {"customers": groups.sort_index(), "members": tables["customers"].assign(group=group_ids)}
    if "group" in customers:
        frames["members"]["group (own)"] = customers["group"]
    if "demand" in tables:
        frames |= {"demand": numbered(_group_demand(case, group_ids)), "member_demand": tables["demand"]}
    grouped = changed(case, (), **frames)
    note = f"{_NOTE_START}{len(customers):,} customers into {len(groups):,}. {displacement(grouped).text}"
    if "demand" not in tables and not _growth_is_kept_apart(case, count):
        note += " Growth rates are averaged within each group, so later demand is close but not exact."
    return replace(grouped, notes=(*grouped.notes, note))


def ungroup_customers(case: Case) -> Case:
    """The case with its original customers and demand."""
    if not is_grouped(case):
        return case
    tables, nothing = input_tables(case), pd.DataFrame()
    return changed(
        replace(case, notes=tuple(note for note in case.notes if not note.startswith(_NOTE_START))),
        (),
        customers=tables["members"].drop(columns="group").rename(columns={"group (own)": "group"}),
        demand=tables.get("member_demand", nothing),
        members=nothing,
        member_demand=nothing,
    )


def _labels(case: Case, weights: Floats, count: int) -> Ints:
    """[customer]: its group, numbered from the largest demand down."""
    customers, points = case.table("customers"), coordinates(case, "customers")
    alone = np.isnan(points).any(axis=1) | customers["id"].isin(case.table("lanes")["to"]).to_numpy()
    # An empty cell that has no default, such as a rival's attraction, is worked out later and cannot be averaged.
    traits = (
        customers[_RULES]
        .fillna({name: _COLUMNS[name].default for name in _RULES})
        .join(customers[[name for name in _AVERAGED if _COLUMNS[name].default is None]].isna())
    )
    if _growth_is_kept_apart(case, count):
        traits["growth"] = arrays.values(case, "customers", "growth")
    kinds = traits.assign(alone=np.where(alone, np.arange(len(alone)), -1))
    kind = kinds.groupby(list(kinds), sort=False).ngroup().to_numpy()
    sizes = np.bincount(kind)
    if len(sizes) > count:
        message = f"The customers need at least {words.count(len(sizes), 'group')}, not {count:,}."
        remedy = (
            "Ask for more. A customer with lanes of its own or no place stays alone, "
            "and customers with another owner or max_delay stay apart."
        )
        raise InputError([Problem(message, remedy, "customers")])
    shares = np.diff(np.cumsum([0, *(sizes - 1)]) * (count - len(sizes)) // (sizes - 1).sum()) + 1
    space, labels = clusters.embedded(points, is_geographic(case)), kind * count
    for shared in np.flatnonzero(shares > 1):
        inside = kind == shared
        labels[inside] += clusters.cluster(space[inside], weights[inside], shares[shared])[1]
    labels = np.unique(labels, return_inverse=True)[1]
    return np.argsort(np.argsort(-np.bincount(labels, weights), kind="stable"))[labels]


def _growth_is_kept_apart(case: Case, count: int) -> bool:
    """A few rates are kept apart, which is exact. Many would leave no groups to follow the map."""
    return len(np.unique(arrays.values(case, "customers", "growth"))) <= max(1, count // 4)


def _groups(case: Case, weights: Floats, labels: Ints) -> pd.DataFrame:
    """A group of one is that customer itself. Others have the name and row number of their largest member."""
    customers, geographic, sizes = case.table("customers"), is_geographic(case), np.bincount(labels)
    largest = pd.Series(weights).groupby(labels).idxmax().to_numpy()
    own = customers.iloc[largest].reset_index(drop=True)
    space = clusters.embedded(coordinates(case, "customers"), geographic)
    merged = own[_RULES].copy()
    merged[axes(case)] = clusters.surfaced(clusters.weighted_means(space, weights, labels), geographic)
    merged["demand"] = customers["demand"].groupby(labels).sum(min_count=1)
    for name in _AVERAGED:
        cells = customers[name]
        if cells.notna().any():
            filled = cells if _COLUMNS[name].default is None else cells.fillna(_COLUMNS[name].default)
            merged[name] = np.bincount(labels, weights * filled) / np.bincount(labels, weights)
    names = own["name"].fillna(own["id"])
    merged["name"] = [f"{name} and {size - 1:,} more" for name, size in zip(names, sizes, strict=True)]
    merged = merged[sizes > 1]
    merged["id"] = fresh_ids("G", len(merged), [*customers["id"], *case.table("sites")["id"]])
    return pd.concat([merged, own[sizes == 1]]).sort_index().set_axis(customers.index[largest])


def _group_demand(case: Case, group_ids: np.ndarray) -> pd.DataFrame:
    """Demand summed, with prices and the like weighted by it, so that revenue is kept."""
    rows = _with_own_scenarios(case.table("demand"), case, group_ids)
    at = arrays.positions(case, "customers", rows["customer"])
    keys = [pd.Series(group_ids[at], name="customer"), rows["period"], rows["scenario"], rows["product"]]
    weights = pd.Series(clusters.positive(rows["demand"].to_numpy()))
    sums = {"demand": rows["demand"], "weight": weights}
    for name in OVERRIDES:
        cells = rows[name].fillna(pd.Series(case.table("customers")[name].to_numpy()[at]))
        if cells.notna().any():
            default = _COLUMNS[name].default
            sums[name] = weights * (cells if default is None else cells.fillna(default))
    totals = pd.DataFrame(sums).groupby(keys, dropna=False, sort=False).sum(skipna=False)
    averaged = totals.columns.intersection(OVERRIDES)
    totals[averaged] = totals[averaged].div(totals.pop("weight"), axis="index")
    totals = totals.reset_index()
    if not has_demand_by_period(case):
        return totals.drop(columns="period")
    return totals.assign(period=np.array(case.period_labels)[totals["period"] - 1])


def _with_own_scenarios(rows: pd.DataFrame, case: Case, group_ids: np.ndarray) -> pd.DataFrame:
    """A group's row for a scenario hides its general row, so it must hold the members that have only a general one."""
    general = rows["scenario"].isna()
    if general.all() or not general.any():
        return rows.reset_index(drop=True)
    rows = rows.assign(group=group_ids[arrays.positions(case, "customers", rows["customer"])])
    cell = ["group", "period", "product"]
    special = rows.loc[~general, [*cell, "scenario"]].drop_duplicates()
    repeated = rows[general].drop(columns="scenario").merge(special, on=cell)
    return pd.concat([rows, repeated]).drop_duplicates(list(TABLES["demand"].key), ignore_index=True)
