"""Tables with canonical column names, checked all at once and made into a `Case`."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case import keys, limits
from flpcore.case.case import Case, has_demand_by_period
from flpcore.case.cells import as_text, convert
from flpcore.case.geography import coordinate_problems
from flpcore.case.periods import Horizon, horizon
from flpcore.case.raw import HEADER, SOURCE, RawTable
from flpcore.case.schema import TABLES, Table
from flpcore.case.settings import parse_settings
from flpcore.problems import Problem, raise_errors


def build_case(
    tables: Mapping[str, RawTable], notes: Iterable[str] = (), problems: Iterable[Problem] = ()
) -> Case:
    """Raises `InputError` with every problem, those passed in too, if any is an error."""
    case = draft_case(tables, notes, problems)
    raise_errors(case.problems)
    return case


def draft_case(tables: Mapping[str, RawTable], notes: Iterable[str], problems: Iterable[Problem]) -> Case:
    """As `build_case`, but errors stay among the case's problems: good for counting, not for solving."""
    found = list(problems)
    raw = dict.fromkeys(TABLES, RawTable(pd.DataFrame())) | {n: t for n, t in tables.items() if n in TABLES}
    given = [name for name in TABLES if len(raw[name].cells.columns)]
    typed = {name: _empty(name) for name in TABLES}
    typed |= {name: typed_cells(TABLES[name], raw[name], found) for name in given}
    periods = horizon(typed["demand"]["period"])
    found += _horizon_problems(periods, raw["demand"], typed["demand"]["period"])
    found += coordinate_problems(raw, typed)
    for name in given:
        found += keys.unknown_ids(TABLES[name], raw[name], typed)
    typed |= {name: _keyed(TABLES[name], raw[name], typed[name], periods, found) for name in given}
    found += limits.count_problems({name: len(frame) for name, frame in typed.items()})
    if typed["customers"].empty:
        found.append(
            Problem("There are no customers.", "Add a customers table with an id column.", "customers")
        )
    settings = _settings(tables.get("settings"), found)
    headers = {name: dict(table.headers) for name, table in raw.items()}
    return Case(typed, settings, periods.labels, tuple(dict.fromkeys(found)), tuple(notes), headers)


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
        if name in ("demand", "member_demand") and not has_demand_by_period(case):
            frame = frame.drop(columns="period", errors="ignore")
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


@cache
def _empty(name: str) -> pd.DataFrame:
    frame = typed_cells(TABLES[name], RawTable(pd.DataFrame()), [])
    return frame.astype({"period": int}) if "period" in frame else frame


def typed_cells(table: Table, raw: RawTable, problems: list[Problem]) -> pd.DataFrame:
    """Every declared column in its type, then the others as text. Faulty cells go into `problems`."""
    columns = {}
    for name, declared in table.columns.items():
        if name not in raw.cells:
            if declared.required and len(raw.cells):
                remedy = f"Add it, or say which it is (--column {table.name}.{name}=HEADER)."
                problems.append(Problem(f"The column '{name}' is missing.", remedy, table.name, None, name))
            numeric = declared.is_numeric or declared.kind == "flag"
            columns[name] = pd.Series(np.nan, index=raw.cells.index, dtype=float if numeric else "str")
            continue
        columns[name], faults = convert(raw.cells[name], declared)
        if declared.required and columns[name].isna().any():
            faults.append((as_text(raw.cells[name]).isna(), "is empty", "Fill it in, or delete the row."))
        for fault in faults:
            problems += raw.faults(table.name, name, *fault)
    others = [name for name in raw.cells if name not in (*table.columns, SOURCE, HEADER)]
    return pd.DataFrame(
        columns | {str(name): as_text(raw.cells[name]) for name in others}, index=raw.cells.index
    )


def _horizon_problems(periods: Horizon, raw: RawTable, cells: pd.Series) -> Iterator[Problem]:
    header = raw.header("period")
    if too_many := list(limits.count_problems({"periods": len(periods.labels)})):
        yield from too_many
    elif periods.fault:
        remedy = "Write all periods alike, such as 2027, 2027-Q1, 2027-03 or 2027-03-31."
        odd = next(place for place, cell in enumerate(cells) if repr(cell) in periods.fault)
        yield raw.problem("demand", odd, "period", periods.fault, remedy)
    elif periods.gap:
        yield Problem(periods.gap, "Add rows if a period is missing.", "demand", None, header, "warning")
    if len(periods.labels) > 1:
        yield from raw.faults("demand", "period", cells.isna(), "is empty", "Give the period of this demand.")


def _keyed(
    table: Table, raw: RawTable, frame: pd.DataFrame, periods: Horizon, found: list[Problem]
) -> pd.DataFrame:
    """With periods as 1..T, one row a key, and no row number twice."""
    shown = frame[list(table.key)]
    if "period" in table.columns:
        numbers = periods.numbers(frame["period"])
        remedy = f"Use one of the demand's periods: {words.listing(periods.labels or ('1', '2', '3'))}."
        if len(periods.labels) <= limits.PERIODS:
            found += raw.faults(table.name, "period", numbers.isna(), "is not a period of this case", remedy)
        labels = {period: str(int(period)) for period in numbers.dropna().unique()} | dict(
            enumerate(periods.labels, 1)
        )
        shown = shown.assign(period=numbers.map(labels).astype("str").fillna(frame["period"]))
        frame = frame.assign(period=numbers.fillna(0).astype(int))
    if raw.summed and table.name in keys.SUMMABLE:
        frame = keys.summed(table, frame, found)
    elif len(frame):
        required = [name for name in table.key if table.columns[name].required]
        found += keys.duplicates(table.name, raw, shown, required)
    return frame if frame.index.is_unique else frame.set_axis(range(2, len(frame) + 2))


def _settings(raw: RawTable | None, problems: list[Problem]) -> dict[str, Any]:
    if raw is None or raw.cells.empty:
        return {}
    if not {"name", "value"} <= set(raw.cells):
        problems.append(Problem("The settings lack a column.", "Head them 'name' and 'value'.", "settings"))
        return {}
    names = as_text(raw.cells["name"])
    problems += raw.faults(
        "settings", "name", names.notna() & names.duplicated(), "is set twice", "Keep one."
    )
    given = dict(zip(names.dropna(), raw.cells["value"][names.notna()], strict=True))
    settings, found = parse_settings(given, {name: int(row) for row, name in names.dropna().items()})
    problems += found
    return {name: value for name, value in settings.items() if value is not None}
