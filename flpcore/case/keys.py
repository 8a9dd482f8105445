"""Rows that repeat a key, and ids that no table has."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case.raw import MOST_OF_A_KIND, RawTable
from flpcore.case.schema import Table
from flpcore.problems import Problem

SUMMABLE = ("customers", "demand")
SUM_REMEDY = "Keep one, tell them apart, or have their demand added up (--sum-duplicates)."
_BY_THE_UNIT = ("price", "delay_cost", "rival_attraction")


def duplicates(table: str, raw: RawTable, keys: pd.DataFrame, required: list[str]) -> Iterator[Problem]:
    """`keys` has the rows of `raw`, and the key's columns. A row that lacks a required one is faulty already."""
    first = keys.columns[0]
    places = np.flatnonzero(keys.duplicated(keep=False) & keys[required].notna().all(axis=1))
    if not len(places):
        return
    groups = keys.iloc[places].groupby(list(keys), dropna=False, sort=False).ngroup().to_numpy()
    remedy = SUM_REMEDY if table in SUMMABLE else "Keep one, or tell them apart."
    for group in range(min(groups.max() + 1, MOST_OF_A_KIND)):
        same = places[groups == group]
        given = keys.iloc[same[0]].dropna()
        key = ", ".join(f"{name} '{given[name]}'" for name in given.index if name in raw.cells)
        rows = [raw.row_name(place) for place in same[:50]] + [""] * (len(same) - 50)
        yield raw.problem(table, same[1], first, f"Rows {words.listing(rows)} have the same {key}.", remedy)
    if groups.max() >= MOST_OF_A_KIND:
        rest = keys[first].iloc[places[groups >= MOST_OF_A_KIND]].unique()
        yield Problem(f"Also repeated: {words.listing(rest, 30)}.", remedy, table, None, raw.header(first))


def summed(table: Table, frame: pd.DataFrame, problems: list[Problem]) -> pd.DataFrame:
    """One row a key, with the demand added up, prices weighted by it, and else the first cell given."""
    key = list(table.key)
    repeats = frame.duplicated(key).to_numpy()
    if not repeats.any():
        return frame
    groups = frame.groupby(key, dropna=False, sort=False)
    number, result, demand = groups.ngroup().to_numpy(), groups.transform("first"), frame["demand"]
    result["demand"] = demand.groupby(number).transform("sum", min_count=1)
    for name in frame.columns.intersection(_BY_THE_UNIT):
        worth = (frame[name] * demand).groupby(number).transform("sum")
        mean = worth / demand.where(frame[name].notna()).groupby(number).transform("sum")
        differ = groups[name].transform("nunique") > 1
        result[name] = result[name].where(~differ | mean.isna(), mean)
    axes = list(frame.columns.intersection(["lat", "lon", "x", "y"]))
    moved = frame[(frame[axes].notna() & (frame[axes] != result[axes])).any(axis=1)]
    if len(moved):
        message = f"The rows added up for {words.listing(moved['id'].unique())} lie in different places."
        remedy = "The first was kept. Give them different ids if they are different customers."
        problems.append(Problem(message, remedy, table.name, int(moved.index[0]), severity="warning"))
    return frame.assign(**{name: result[name] for name in result})[~repeats]


def among(cells: pd.Series, known: pd.Series) -> np.ndarray:
    """As `isin`, which is slow on many known texts."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    return distinct.astype(object).isin(known.to_numpy(object))[codes]


def unknown_ids(table: Table, raw: RawTable, typed: Mapping[str, pd.DataFrame]) -> Iterator[Problem]:
    for name, declared in table.columns.items():
        if declared.refers and len(raw.cells):
            known = pd.concat([typed[other]["id"] for other in declared.refers]).dropna()
            # Scenarios need no table of their own: without one they are equally likely.
            if declared.refers != ("scenarios",) or len(known):
                yield from missing_from(declared.refers, known, table.name, raw, typed[table.name][name])


def missing_from(
    homes: Sequence[str], known: pd.Series, table: str, raw: RawTable, cells: pd.Series
) -> Iterator[Problem]:
    column, home = str(cells.name), " or ".join(homes)
    places = np.flatnonzero(cells.notna() & ~among(cells, known) & ~cells.duplicated())
    if len(places) and known.empty:
        yield Problem(f"There is no {home} table for these ids.", "Add it.", table, None, raw.header(column))
        return
    for place in places[:MOST_OF_A_KIND]:
        cell = cells.iloc[place]
        padded = known[known.str.lstrip("0") == cell.lstrip("0")]
        near = padded.iloc[0] if len(padded) else words.nearest(cell, known)
        remedy = (
            f"Did you mean '{near}'? If not, add it there." if near else "Add it there, or delete this row."
        )
        yield raw.problem(table, place, column, f"'{cell}' is not in the {home} table.", remedy)
    if len(places) > MOST_OF_A_KIND:
        message = f"Also not in the {home} table: {words.listing(cells.iloc[places[MOST_OF_A_KIND:]], 30)}."
        yield Problem(message, "Add them there, or delete their rows.", table, None, raw.header(column))
