"""Pieces of one table put together, and the ids by which tables refer to each other."""

from dataclasses import replace

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case import keys
from flpcore.case.build import typed_cells
from flpcore.case.raw import HEADER, SOURCE, RawTable
from flpcore.case.schema import TABLES
from flpcore.intake import roles
from flpcore.intake.findings import Findings
from flpcore.intake.frames import Piece

Tables = dict[str, RawTable]


def combined(pieces: list[Piece], expected: bool, findings: Findings) -> RawTable:
    """Further columns for the same rows are joined, and further rows appended, with a warning unless `expected`."""
    first, *others = sorted(pieces, key=lambda piece: (not roles.is_canonical(piece.block), -_weight(piece)))
    table, raw = TABLES[first.table], first.raw
    for piece in others:
        ours, theirs = ([name for name in table.key if name in r.cells] for r in (raw, piece.raw))
        new = [name for name in piece.raw.cells if name in table.columns and name not in raw.cells]
        shared = ours == theirs and bool(ours) and _keys(piece.raw, ours).isin(_keys(raw, ours)).any()
        if shared and new:
            raw = _joined(raw, piece, ours, findings)
        elif shared and first.table == "customers" and set(piece.raw.cells) == set(raw.cells) and expected:
            cells = pd.concat([raw.cells, piece.raw.cells])
            raw = replace(raw, cells=cells.drop_duplicates())
        elif shared or ours != theirs or not (expected or _is_sequel(first, piece)):
            message = (
                f"'{piece.block.label}' was not used: '{first.block.label}' gives the {table.name} already."
            )
            findings.warn(
                message,
                f"To use it instead, choose it on the Data page (--table {table.name}=FILE).",
                table.name,
            )
        else:
            cells = pd.concat([_sourced(raw, first), _sourced(piece.raw, piece)])
            raw = replace(raw, cells=cells, turned=(*raw.turned, *piece.raw.turned))
            message = (
                f"The rows of '{piece.block.label}' were added to the {table.name} of '{first.block.label}'."
            )
            if expected:
                findings.note(message)
            else:
                findings.warn(
                    message, "If it is an alternative, choose one on the Data page (--table).", table.name
                )
    return raw


def _weight(piece: Piece) -> bool:
    return piece.table in roles.named(piece.block)


def _is_sequel(first: Piece, piece: Piece) -> bool:
    return _weight(piece) or set(first.raw.cells) == set(piece.raw.cells)


def _keys(raw: RawTable, names: list[str]) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(raw.cells[names].astype("str"))


def _sourced(raw: RawTable, piece: Piece) -> pd.DataFrame:
    return raw.cells if SOURCE in raw.cells else raw.cells.assign(**{SOURCE: piece.block.label})


def _joined(raw: RawTable, piece: Piece, key: list[str], findings: Findings) -> RawTable:
    """The piece is checked first, while its own row numbers are known."""
    table, other = TABLES[piece.table], replace(piece.raw, cells=_sourced(piece.raw, piece))
    typed = typed_cells(table, other, findings.problems)
    if other.summed and table.name in keys.SUMMABLE:
        typed = keys.summed(table, typed, findings.problems)
    else:
        findings.problems += keys.duplicates(table.name, other, typed[key], key[:1])
    given = [name for name in other.cells if name not in (SOURCE, HEADER)]
    typed = typed[given].drop_duplicates(key)
    new = [name for name in given if name not in raw.cells]
    theirs, ours = _keys(RawTable(typed), key), _keys(raw, key)
    columns = typed[new].set_axis(theirs).reindex(ours).set_axis(raw.cells.index)
    findings.note(
        f"{piece.block.label} adds {words.listing(new)} to the {table.name}, matched by {words.listing(key)}."
    )
    extra = typed[~theirs.isin(ours)]
    if key == ["id"]:
        for ids, where in ((extra["id"], "only"), (raw.cells["id"][~ours.isin(theirs)], "not")):
            if len(ids):
                message = f"These {table.name} are {where} in {piece.block.label}: {words.listing(ids, 30)}."
                findings.warn(
                    message,
                    "They were kept, with cells missing. Check their spelling.",
                    table.name,
                    int(ids.index[0]),
                )
    cells = pd.concat([raw.cells.assign(**dict(columns.items())), extra])
    return replace(raw, cells=cells, headers={**other.headers, **raw.headers})


def link_by_names(tables: Tables, findings: Findings) -> None:
    """Where a column gives names throughout in place of ids, the ids are put in."""
    for name, raw in tables.items():
        for column, declared in TABLES[name].columns.items() if name in TABLES else ():
            home = tables.get(declared.refers[0]) if declared.refers else None
            if column not in raw.cells or home is None or not {"id", "name"} <= set(home.cells):
                continue
            named = home.cells.dropna(subset="name").drop_duplicates("name", keep=False)
            given = pd.Series(raw.cells[column].dropna().unique())
            if not keys.among(given, home.cells["id"]).any() and given.isin(named["name"]).mean() >= 0.5:
                ids = raw.cells[column].map(dict(zip(named["name"], named["id"], strict=True)))
                raw = tables[name] = replace(
                    raw, cells=raw.cells.assign(**{column: ids.fillna(raw.cells[column])})
                )
                findings.note(
                    f"{name}: '{raw.header(column)}' holds the names of the {declared.refers[0]}, not their ids."
                )


def unknown_customers(tables: Tables) -> list[str]:
    if "id" not in tables.get("customers", RawTable(pd.DataFrame())).cells or "demand" not in tables:
        return []
    wanted = pd.Series(tables["demand"].cells.get("customer", pd.Series()).dropna().unique(), dtype="str")
    return list(wanted[~keys.among(wanted, tables["customers"].cells["id"])])


def add_customers(tables: Tables, ids: list[str], findings: Findings) -> None:
    raw = tables["customers"]
    rows = max(raw.cells.index, default=1) + 1 + np.arange(len(ids))
    tables["customers"] = replace(raw, cells=pd.concat([raw.cells, pd.DataFrame({"id": ids}, index=rows)]))
    message = f"{words.listing(ids, 30)}: only the demand has these, so they were added without coordinates."
    findings.warn(message, "Give them a place.", "customers", int(rows[0]))
