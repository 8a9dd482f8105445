"""Parts and matrices, turned into raw tables with the canonical columns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case import keys
from flpcore.case.periods import horizon, moment
from flpcore.case.raw import HEADER, MOST_OF_A_KIND, RawTable
from flpcore.case.schema import TABLES
from flpcore.intake import roles
from flpcore.intake.blocks import Block
from flpcore.intake.columns import COORDINATES, OVER_TIME, YEAR, fields_of
from flpcore.intake.degrees import read_pair
from flpcore.intake.matrices import Edge, Ids, Matrix
from flpcore.intake.numbers import read_number
from flpcore.intake.parts import Part
from flpcore.intake.rows import is_total
from flpcore.intake.sheet import Cells, text_of
from flpcore.intake.values import Column, ValueReader, as_texts
from flpcore.intake.vocabulary import concepts, squash

_NO_LANE = ("", "-", "–", "—", "x", "n/a", "na")


@dataclass(frozen=True)
class Piece:
    """A table, or some of its rows or columns."""

    table: str
    block: Block
    raw: RawTable


def part_pieces(part: Part, period: str | None, reader: ValueReader) -> Iterator[Piece]:
    """`period` is that of a sheet which holds one period's rows."""
    block, fields, declared = part.block, part.matches.fields, fields_of(part.table)
    headers = {name: block.headers[column] for name, column in fields.items()}
    columns = {
        name: reader.read(
            Column(block.sheet, part.table, headers[name], declared[name], block.column(c), block.rows + 1)
        )
        for name, c in fields.items()
    }
    if COORDINATES.name in columns:
        header = headers.pop(COORDINATES.name)
        columns |= _split_pairs(columns.pop(COORDINATES.name), header)
        headers |= {"lat": header, "lon": header}
    for column, (axis, to_a_degree) in part.matches.fractions.items():
        columns[axis] = _with_fraction(part, columns[axis], column, to_a_degree, reader)
    if YEAR.name in columns:
        columns["period"] = _with_years(columns["period"], columns.pop(YEAR.name), headers["period"])
    if period:
        columns.setdefault("period", np.full(len(block.rows), period, dtype=object))
    if part.table in ("customers", "sites") and not roles.is_canonical(block):
        _identify(part, columns, reader)
    for column in part.spare:
        header = block.headers[column]
        if block.written[column] or (column and block.sample(column)):
            columns[f"{header} (not used)" if header in TABLES[part.table].columns else header] = as_texts(
                block.column(column)
            )
    cells = pd.DataFrame(columns, index=block.rows + 1)
    raw = RawTable(
        cells.drop_duplicates() if part.distinct else cells, headers, reader.choices.sum_duplicates
    )
    turned = _turned(part, raw, reader)
    if turned:
        yield turned
    if not turned or turned.table != part.table:
        yield Piece(part.table, block, raw)


def _split_pairs(cells: Cells, header: str) -> dict[str, Cells]:
    lon_first = bool(re.search("(lon|lng).*lat", squash(header)))
    pairs = [(cell and read_pair(cell, lon_first)) or (cell, cell) for cell in cells]
    lat, lon = np.array(pairs, dtype=object).reshape(-1, 2).T
    return {"lat": lat, "lon": lon}


def _with_fraction(
    part: Part, degrees: np.ndarray, column: int, to_a_degree: int, reader: ValueReader
) -> np.ndarray:
    block, header = part.block, part.block.headers[column]
    numbers = [read_number(cell or 0.0) for cell in block.column(column)]
    fractions = np.array([min(number[:2]) if number else np.nan for number in numbers])
    for row in block.rows[~((fractions >= 0) & (fractions < 60))][:MOST_OF_A_KIND]:
        reader.findings.error(
            "The cell is not a number from 0 to below 60.", "Mend it.", part.table, int(row) + 1, header
        )
    reader.findings.note(f"{block.label}: '{header}' was added to the degrees.")
    return (
        degrees
        if degrees.dtype == object
        else degrees + np.copysign(np.nan_to_num(fractions) / to_a_degree, degrees)
    )


def _with_years(periods: Cells, years: Cells, header: str) -> Cells:
    letter = next((concept[0].upper() for concept in ("quarter", "week") if concept in concepts(header)), "")

    def label(year: str | None, period: str | None) -> str | None:
        found = moment(period or "")
        if not year or not period or (found and found.year):
            return period
        return (
            f"{year}-{letter}{period.zfill(1 if letter else 2)}" if period.isdecimal() else f"{year}-{period}"
        )

    labels = {pair: label(*pair) for pair in set(zip(years, periods, strict=True))}
    return np.array([labels[pair] for pair in zip(years, periods, strict=True)], dtype=object)


def _identify(part: Part, columns: dict[str, np.ndarray], reader: ValueReader) -> None:
    """Rows with no id are numbered, and numbered rows are named for their town."""
    fields = part.matches.fields
    by_place = any(fields.get(name, -1) == fields.get("id") for name in ("town", "region", "country"))
    apart = [name for name in ("id", "region", "lat", "x") if name in columns]
    if by_place and len(set(columns["id"])) < len(set(zip(*(columns[name] for name in apart), strict=True))):
        del columns["id"]
    if "id" not in columns:
        columns["id"] = as_texts((part.block.rows + 1.0).astype(object))
        reader.findings.note(
            f"{part.block.label}: no column tells the rows apart, so their row numbers are their ids."
        )
    if (
        "town" in columns
        and "name" not in columns
        and all((cell or "").isdecimal() for cell in columns["id"])
    ):
        columns["name"] = columns["town"]


def _turned(part: Part, wide: RawTable, reader: ValueReader) -> Piece | None:
    """The columns that hold a period each, as rows."""
    block, series = part.block, part.matches.by_period
    if not series:
        return None
    table = OVER_TIME[part.table]
    key = TABLES[table].key[0]
    shared = wide.cells if table == part.table else wide.cells.filter(["id"]).rename(columns={"id": key})
    labels = list(dict.fromkeys(label for pairs in series.values() for _, label in pairs))
    long = shared.iloc[np.repeat(np.arange(len(shared)), len(labels))].assign(period=labels * len(shared))
    headers = {label: block.headers[column] for pairs in reversed(series.values()) for column, label in pairs}
    long[HEADER] = [headers[label] for label in labels] * len(shared)
    for name, pairs in series.items():
        _check_periods(block, table, pairs, reader)
        cells = np.full((len(shared), len(labels)), "", dtype=object)
        for column, label in pairs:
            cells[:, labels.index(label)] = block.column(column)
        header = block.headers[pairs[0][0]]
        long[name] = reader.read(
            Column(
                block.sheet,
                table,
                f"{header} {_units_in(block.title)}".strip(),
                TABLES[table].columns[name],
                cells.ravel(),
                long.index.to_numpy(),
            )
        )
    if table == "demand":
        long = _with_demand(long, wide.cells.get("demand"), len(labels), list(series))
    else:
        long = long.dropna(subset=list(series), how="all")
    if table == part.table == "demand" and not wide.summed and key in shared:
        repeated = shared.filter(TABLES[table].key)
        reader.findings.problems += keys.duplicates(table, wide, repeated, [key])
    headers = {key: wide.header("id" if table != part.table else key)}
    return Piece(
        table,
        block,
        RawTable(
            long, {**wide.headers, **headers} if table == part.table else headers, True, ("period", *series)
        ),
    )


def _units_in(title: str) -> str:
    return " ".join(re.findall(r"\([^)]*\)|\bin (?:thousands|millions)\b", title))


def _with_demand(
    long: pd.DataFrame, usual: pd.Series | None, periods: int, series: list[str]
) -> pd.DataFrame:
    """An empty cell is no row, but a period that is empty throughout keeps one, to stay in the plan."""
    if "demand" not in series:
        return long if usual is None else long.assign(demand=np.repeat(usual.to_numpy(), periods))
    given = long["demand"].notna().to_numpy().reshape(-1, periods).copy()
    given[:1] |= ~given.any(axis=0)
    return long.fillna({"demand": 0.0})[given.ravel()]


def _check_periods(block: Block, table: str, pairs: list[tuple[int, str]], reader: ValueReader) -> None:
    periods = horizon(pd.Series([label for _, label in pairs], dtype="str"))
    seen: dict[object, int] = {}
    for column, label in pairs:
        first = seen.setdefault(periods.key(label), column)
        if first != column:
            message = f"Columns {block.letter(first)} and {block.letter(column)} are both for '{label}'."
            remedy = "Head each with what it holds, such as 'demand 2027' and 'price 2027'."
            reader.findings.error(message, remedy, table, block.top + 1, block.headers[column])
            return


def periods_down_piece(block: Block, reader: ValueReader) -> Piece:
    columns = [c for c, header in enumerate(block.written) if c and not is_total(header)]
    cells = np.stack([block.column(column) for column in columns], axis=1).ravel()
    rows, ids = np.repeat(block.rows + 1, len(columns)), [block.written[c] for c in columns] * len(block.rows)
    header = f"demand {_units_in(block.title)}".strip()
    demand = reader.read(
        Column(block.sheet, "demand", header, TABLES["demand"].columns["demand"], cells, rows)
    )
    periods = np.repeat(as_texts(block.column(0)), len(columns))
    long = pd.DataFrame({"customer": ids, "period": periods, "demand": demand, HEADER: ids}, index=rows)
    reader.findings.note(
        f"{block.label}: read as demand, with the header in row {block.top + 1}, periods down and customers across."
    )
    raw = RawTable(
        long.fillna({"demand": 0.0}),
        {"period": block.headers[0]},
        reader.choices.sum_duplicates,
        ("customer", "demand"),
    )
    return Piece("demand", block, raw)


def matrix_pieces(
    block: Block, matrix: Matrix, measure: str, known: Ids, reader: ValueReader
) -> Iterator[Piece]:
    cells = block.sheet.cells[block.rows][:, block.places]
    down, across = matrix.down, matrix.across
    body = cells[list(down.ids)][:, list(across.ids)]
    rows = np.repeat(block.rows[list(down.ids)] + 1, len(across.ids))
    ends = {
        down.table: np.repeat(np.array(list(down.ids.values()), dtype=object), len(across.ids)),
        across.table: np.tile(np.array(list(across.ids.values()), dtype=object), len(down.ids)),
    }
    flat = body.ravel()
    blank = np.array([isinstance(cell, str) and cell.lower() in _NO_LANE for cell in flat], dtype=bool)
    title = " ".join((block.written[0], block.title, block.sheet.own_name))
    values = reader.read(
        Column(block.sheet, "lanes", title, TABLES["lanes"].columns[measure], flat[~blank], rows[~blank])
    )
    lanes = pd.DataFrame(
        {"from": ends["sites"], "to": ends["customers"], HEADER: ends[across.table]}, index=rows
    )
    turned = (measure, "to" if across.table == "customers" else "from")
    yield Piece("lanes", block, RawTable(lanes[~blank].assign(**{measure: values}), turned=turned))
    _explain_matrix(block, matrix, measure, body, int(blank.sum()), reader)
    for edge, other, lines in ((down, across, cells), (across, down, cells.T)):
        if not known[edge.table] or other.margins:
            yield _margin_piece(block, edge, other, lines, edge is down, reader)


def _margin_piece(
    block: Block, edge: Edge, other: Edge, lines: Cells, is_down: bool, reader: ValueReader
) -> Piece:
    places = list(edge.ids)
    columns: dict[str, object] = {"id": list(edge.ids.values())}
    rows = block.rows[places] + 1 if is_down else np.full(len(places), block.top + 1)
    for name, at in other.margins.items():
        header = block.headers[at] if is_down else text_of(block.column(0)[at])
        declared = TABLES[edge.table].columns[name]
        columns[name] = reader.read(
            Column(block.sheet, edge.table, header, declared, lines[places, at], rows)
        )
        reader.findings.note(f"{block.label}: '{header}' was read as the {edge.table}' {name}.")
    return Piece(edge.table, block, RawTable(pd.DataFrame(columns, index=rows)))


def _explain_matrix(
    block: Block, matrix: Matrix, measure: str, body: Cells, blanks: int, reader: ValueReader
) -> None:
    left_out = matrix.down.left_out + matrix.across.left_out
    reader.findings.note(
        f"{block.label}: read as a matrix of {measure}, with the header in row {block.top + 1}, "
        f"{matrix.down.table} down and {matrix.across.table} across."
        + (f" Not used: {words.listing(left_out)}." if left_out else "")
        + (
            f" {words.count(blanks, 'pair')} without a figure: coordinates decide, else there is no lane."
            if blanks
            else ""
        )
    )
    if not matrix.oriented and not np.array_equal(body, body.T):
        message = f"Nothing in {block.label} says which side holds the sites; they were taken to be its rows."
        reader.findings.warn(
            message, "If they are its columns, write 'customer' in its corner.", "lanes", block.top + 1
        )
