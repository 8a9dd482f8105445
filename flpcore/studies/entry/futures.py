"""Scenarios made from one forecast: each is the data as given, moved by a few levers."""

import numpy as np
import pandas as pd

from flpcore.case.build import input_tables, with_tables
from flpcore.case.case import Case
from flpcore.case.demand import scenario_probabilities
from flpcore.case.schema import TABLES
from flpcore.problems import InputError, Problem
from flpcore.studies.entry.scenarios import ROBUST, read_scenario

LEVERS = ("demand_trend", "demand_factor", "price_factor", "cost_factor")
_PROPOSAL = {
    "id": ["growth", "forecast", "slump"],
    "probability": [0.25, 0.5, 0.25],
    "demand_trend": [0.05, 0.0, -0.05],
    "price_factor": [1.0, 1.0, 0.95],
}
# A trend needs more than one period to show.
_ONE_PERIOD_LEVELS = [1.15, 1.0, 0.85]
_TABLES_BY_SCENARIO = ("demand", "outlook")


def futures(case: Case) -> pd.DataFrame:
    """A row for each scenario, by name: its probability and its levers."""
    rows = _table(case).set_index("id")
    defaults = {name: TABLES["scenarios"].columns[name].default for name in LEVERS}
    return rows[["probability", *LEVERS]].fillna(defaults)


def demand_by_future(case: Case) -> pd.DataFrame:
    """[period, scenario]: all customers' demand."""
    totals = {name: read_scenario(case, name).demand.sum(axis=0) for name in scenario_probabilities(case)}
    return pd.DataFrame(totals, index=case.period_labels)


def own_rows(case: Case, name: str) -> int:
    """How many rows of the data hold in this scenario alone."""
    return sum(int((case.table(table)["scenario"] == name).sum()) for table in _TABLES_BY_SCENARIO)


def proposed(case: Case) -> Case:
    """The forecast, with a better and a worse future beside it. For a case that has no scenarios."""
    rows = pd.DataFrame(_PROPOSAL)
    if case.periods == 1:
        rows = rows.assign(demand_trend=0.0, demand_factor=_ONE_PERIOD_LEVELS)
    return _stored(case, rows)


def changed(case: Case, name: str, column: str, value: float | None) -> Case:
    """The other probabilities make room in proportion, so that all still sum to 1."""
    rows = _table(case)
    chosen = rows["id"] == name
    if column == "probability":
        value = 1.0 if chosen.all() else value or 0.0
        rows.loc[~chosen, column] = _shares(rows.loc[~chosen, column]) * (1 - value)
    rows.loc[chosen, column] = value
    return _stored(case, rows)


def copied(case: Case, name: str) -> Case:
    """With a copy of the scenario, its own rows of data included. The two share its probability."""
    rows = _table(case)
    taken = set(rows["id"])
    copy = next(new for number in range(2, len(taken) + 3) if (new := f"{name} {number}") not in taken)
    rows.loc[rows["id"] == name, "probability"] /= 2
    tables = {
        table: _appended(frame, frame[frame["scenario"] == name].assign(scenario=copy))
        for table, frame in _by_scenario(case).items()
    }
    return _stored(case, pd.concat([rows, rows[rows["id"] == name].assign(id=copy)]), **tables)


def renamed(case: Case, name: str, new: str) -> Case:
    """Raises `InputError` if the new name cannot be used."""
    rows, new = _table(case), " ".join(new.split())
    if not new:
        raise InputError([Problem("A future needs a name.", "Type one.")])
    if new != name and new in (ROBUST, *rows["id"]):
        owner = "the recommended design" if new == ROBUST else "another future"
        raise InputError([Problem(f"'{new}' is the name of {owner}.", "Choose another.")])
    tables = {table: frame.replace({"scenario": {name: new}}) for table, frame in _by_scenario(case).items()}
    case = case.with_settings(scenario=new) if case.setting("scenario") == name else case
    return _stored(case, rows.replace({"id": {name: new}}), **tables)


def removed(case: Case, name: str) -> Case:
    """Its own rows of data go with it, unless it is the last: they are then the one forecast."""
    rows = _table(case)
    rows = rows[rows["id"] != name]
    tables = {
        table: frame[frame["scenario"] != name] if len(rows) else _as_forecast(table, frame)
        for table, frame in _by_scenario(case).items()
    }
    case = case.with_settings(scenario=None) if case.setting("scenario") == name else case
    return _stored(case, rows.assign(probability=_shares(rows["probability"])), **tables)


def _as_forecast(table: str, frame: pd.DataFrame) -> pd.DataFrame:
    """A scenario's own cells override those of the row that names none."""
    key = [column for column in TABLES[table].key if column in frame and column != "scenario"]
    ordered = frame.sort_values("scenario", na_position="first").drop(columns="scenario")
    if table == "outlook":
        others = ordered.columns.difference(key)
        ordered[others] = ordered.groupby(key, dropna=False)[others].ffill()
    return ordered.drop_duplicates(key, keep="last").sort_index()


def _table(case: Case) -> pd.DataFrame:
    """Also for scenarios that only the demand or the outlook names."""
    rows = case.table("scenarios")
    if len(rows):
        return rows.copy()
    named = scenario_probabilities(case)
    return rows.reindex(range(len(named))).assign(id=list(named), probability=list(named.values()))


def _shares(probabilities: pd.Series) -> pd.Series:
    weights = probabilities if probabilities.sum() > 0 else pd.Series(1.0, probabilities.index)
    return weights / weights.sum()


def _by_scenario(case: Case) -> dict[str, pd.DataFrame]:
    tables = input_tables(case)
    return {name: tables[name] for name in _TABLES_BY_SCENARIO if "scenario" in tables.get(name, ())}


def _appended(frame: pd.DataFrame, more: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([frame, more.set_axis(frame.index.max() + 1 + np.arange(len(more)))])


def _stored(case: Case, scenarios: pd.DataFrame, **tables: pd.DataFrame) -> Case:
    numbered = scenarios.set_axis(range(2, len(scenarios) + 2))
    return with_tables(case, scenarios=numbered, **tables)
