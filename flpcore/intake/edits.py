"""Changes that the planner types into the tables."""

from dataclasses import replace

import numpy as np
import pandas as pd

from flpcore.case.build import input_tables, with_tables
from flpcore.case.case import Case
from flpcore.case.cells import convert
from flpcore.case.schema import TABLES
from flpcore.intake.findings import Choices, Findings
from flpcore.intake.gaps.places import locate_places
from flpcore.intake.pipeline import Reading, validated
from flpcore.intake.sheet import Sheet
from flpcore.intake.sources import refusal
from flpcore.intake.values import Column, ValueReader
from flpcore.problems import Problem, raise_errors


def with_table(case: Case, table: str, rows: pd.DataFrame) -> Case:
    """The case with a table in the form of `input_tables` put in. Raises `InputError`."""
    new = with_tables(case, **{table: rows})
    # What was said of that table's rows has been checked again; what was said of the files still holds.
    standing = [p for p in case.problems if p.table != table]
    return locate_places(replace(new, problems=tuple(dict.fromkeys((*standing, *new.problems)))))


def with_filled_column(case: Case, table: str, column: str, text: str) -> Case:
    """The case with one value in every empty cell of a column. Raises `InputError`."""
    if not text.strip():
        raise refusal("There is no value to fill in.", "Type one.")
    cells, findings = np.array([text.strip()], dtype=object), Findings()
    typed = Column(
        Sheet("", "", cells, ","), table, column, TABLES[table].columns[column], cells, np.array([0])
    )
    (value,) = ValueReader(Choices(), findings).read(typed)
    raise_errors(replace(p, row=None, remedy="Type it without a thousands mark.") for p in findings.problems)
    _, faults = convert(pd.Series([value], dtype=object), typed.declared)
    raise_errors(
        Problem(f"'{text}' {fault}.", remedy, table, None, column)
        for bad, fault, remedy in faults
        if bad.any()
    )
    rows = input_tables(case)[table]
    given = rows[column].astype(object) if column in rows else pd.Series(None, rows.index, dtype=object)
    return with_table(case, table, rows.assign(**{column: given.where(given.notna(), value)}))


def faulty_places(reading: Reading, table: str) -> np.ndarray:
    """Which rows of a table that could not be loaded have an error, counted from 0."""
    rows = {p.row for p in reading.problems if p.table == table and p.severity == "error"}
    rows -= {problem.row for problem in reading.findings.problems if problem.severity == "error"}
    return np.flatnonzero(reading.tables[table].cells.index.isin(rows))


def mended(reading: Reading, table: str, rows: pd.DataFrame, dropped: list[int]) -> Reading:
    """The reading checked again, with `rows` (indexed by their places) put in and the `dropped` places left out."""
    raw = reading.tables[table]
    cells = raw.cells.astype(dict.fromkeys(rows.columns, object))
    cells.iloc[rows.index, cells.columns.get_indexer(rows.columns)] = rows.astype(object).to_numpy()
    kept = cells.iloc[np.setdiff1d(np.arange(len(cells)), dropped)]
    return validated(replace(reading, tables={**reading.tables, table: replace(raw, cells=kept)}))
