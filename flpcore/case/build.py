"""Tables with canonical column names, checked all at once and made into a `Case`."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case.case import Case
from flpcore.case.cells import as_text, convert
from flpcore.case.periods import period_labels, period_numbers
from flpcore.case.schema import TABLES, Table
from flpcore.case.settings import parse_settings
from flpcore.problems import Problem, raise_errors

_MOST_OF_A_KIND = 20


@dataclass(frozen=True)
class RawTable:
    """Unchecked cells under canonical column names, indexed by the row numbers that the person sees."""

    cells: pd.DataFrame
    headers: Mapping[str, str] = field(default_factory=dict)


def build_case(
    tables: Mapping[str, RawTable], notes: Iterable[str] = (), problems: Iterable[Problem] = ()
) -> Case:
    """Raises `InputError` with every problem, those passed in too, if any is an error."""
    found = list(problems)
    raw = {name: tables.get(name, RawTable(pd.DataFrame())) for name in TABLES}
    typed = {name: _typed(TABLES[name], raw[name], found) for name in TABLES}
    labels = period_labels(typed["demand"]["period"])
    for name, frame in typed.items():
        if "period" in TABLES[name].columns:
            numbers = period_numbers(frame["period"], labels)
            remedy = f"Use one of the demand's periods: {words.listing(labels or ('1', '2', '3'))}."
            found += _at(name, raw[name], "period", numbers.isna(), "is not a period of this case", remedy)
            frame["period"] = numbers.fillna(0).astype(int)
        found += _duplicates(TABLES[name], frame)
        found += _unknown_ids(TABLES[name], raw[name], typed)
    if typed["customers"].empty:
        found.append(
            Problem("There are no customers.", "Add a customers table with an id column.", "customers")
        )
    settings = _settings(tables.get("settings"), found)
    headers = {name: dict(table.headers) for name, table in raw.items()}
    return Case(typed, settings, labels, raise_errors(found), tuple(notes), headers)


def case_from_frames(settings: Mapping[str, Any] | None = None, **frames: Any) -> Case:
    """A case from canonical tables in memory: DataFrames, or anything that makes one."""
    tables = {name: pd.DataFrame(frame) for name, frame in frames.items()}
    numbered = {name: RawTable(t.set_axis(range(2, len(t) + 2))) for name, t in tables.items()}
    return build_case(numbered).with_settings(**(settings or {}))


def input_tables(case: Case) -> dict[str, pd.DataFrame]:
    """The case as its user would write it: period labels, no empty tables or columns, and the settings."""
    labels = dict(enumerate(case.period_labels, start=1))
    tables = {}
    for name, declared in TABLES.items():
        frame = case.table(name).dropna(axis="columns", how="all")
        for column in frame.columns.intersection(list(declared.columns)):
            if declared.columns[column].kind == "period":
                frame[column] = frame[column].map(lambda period: labels.get(period, str(period)))
            elif declared.columns[column].kind == "flag":
                frame[column] = frame[column].map({1.0: True, 0.0: False})
        if not frame.empty:
            tables[name] = frame
    rows = list(case._settings.items())
    tables["settings"] = pd.DataFrame(
        rows, columns=["name", "value"], index=range(2, len(rows) + 2), dtype=object
    )
    return tables


def with_tables(case: Case, notes: Iterable[str] = (), **frames: pd.DataFrame) -> Case:
    """The case with some tables replaced by ones in the form of `input_tables`, checked again."""
    tables = input_tables(case) | frames
    raw = {name: RawTable(frame, case._headers.get(name, {})) for name, frame in tables.items()}
    return build_case(raw, (*case.notes, *notes))


def _at(table: str, raw: RawTable, column: str, broken: pd.Series, fault: str, remedy: str) -> list[Problem]:
    """A problem for each broken cell, up to a number that a person would read."""
    header = raw.headers.get(column, column)
    places = np.flatnonzero(broken.to_numpy())
    problems = []
    for place in places[:_MOST_OF_A_KIND]:
        cell = raw.cells[column].iloc[place]
        subject = "The cell" if pd.isna(cell) or not str(cell).strip() else f"'{cell}'"
        problems.append(Problem(f"{subject} {fault}.", remedy, table, int(raw.cells.index[place]), header))
    if len(places) > _MOST_OF_A_KIND:
        message = f"{len(places) - _MOST_OF_A_KIND:,} more cells have the same fault."
        problems.append(Problem(message, remedy, table, None, header))
    return problems


def _typed(table: Table, raw: RawTable, problems: list[Problem]) -> pd.DataFrame:
    columns = {}
    for name, declared in table.columns.items():
        if name not in raw.cells:
            if declared.required and len(raw.cells):
                remedy = f"Add it. {declared.help}"
                problems.append(Problem(f"The column '{name}' is missing.", remedy, table.name, None, name))
            numeric = declared.is_numeric or declared.kind == "flag"
            columns[name] = pd.Series(np.nan, index=raw.cells.index, dtype=float if numeric else "str")
            continue
        columns[name], faults = convert(raw.cells[name], declared)
        if declared.required and columns[name].isna().any():
            faults.append((as_text(raw.cells[name]).isna(), "is empty", "Fill it in, or delete the row."))
        for fault in faults:
            problems += _at(table.name, raw, name, *fault)
    others = {str(name): as_text(raw.cells[name]) for name in raw.cells if name not in table.columns}
    return pd.DataFrame(columns | others, index=raw.cells.index)


def _duplicates(table: Table, frame: pd.DataFrame) -> Iterator[Problem]:
    required = [name for name in table.key if table.columns[name].required]
    keys = frame.dropna(subset=required)[list(table.key)]
    repeated = keys[keys.duplicated(keep=False)]
    for shown, (_, rows) in enumerate(repeated.groupby(list(table.key), dropna=False, sort=False)):
        if shown == _MOST_OF_A_KIND:
            break
        key = ", ".join(f"{name} '{value}'" for name, value in rows.iloc[0].dropna().items())
        message = f"Rows {words.listing(rows.index)} have the same {key}."
        yield Problem(message, "Keep one, or tell them apart.", table.name, int(rows.index[1]), table.key[0])


def _unknown_ids(table: Table, raw: RawTable, typed: Mapping[str, pd.DataFrame]) -> Iterator[Problem]:
    for name, declared in table.columns.items():
        cells = typed[table.name][name]
        known = pd.concat([typed[other]["id"] for other in declared.refers or ("customers",)]).dropna()
        # Scenarios need no table of their own: without one they are equally likely.
        if not declared.refers or (declared.refers == ("scenarios",) and known.empty):
            continue
        unknown = cells[cells.notna() & ~cells.isin(known)].drop_duplicates()
        for row, cell in unknown.head(_MOST_OF_A_KIND).items():
            near = words.nearest(cell, known)
            remedy = f"Did you mean '{near}'?" if near else "Add it there, or delete this row."
            message = f"'{cell}' is not in the {' or '.join(declared.refers)} table."
            yield Problem(message, remedy, table.name, int(row), raw.headers.get(name, name))


def _settings(raw: RawTable | None, problems: list[Problem]) -> dict[str, Any]:
    if raw is None or raw.cells.empty:
        return {}
    if not {"name", "value"} <= set(raw.cells):
        problems.append(Problem("The settings lack a column.", "Head them 'name' and 'value'.", "settings"))
        return {}
    names = as_text(raw.cells["name"])
    problems += _at("settings", raw, "name", names.notna() & names.duplicated(), "is set twice", "Keep one.")
    given = dict(zip(names.dropna(), raw.cells["value"][names.notna()], strict=True))
    settings, found = parse_settings(given, {name: int(row) for row, name in names.dropna().items()})
    problems += found
    return {name: value for name, value in settings.items() if value is not None}
