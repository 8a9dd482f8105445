"""Columns of cells as people type them, turned into plain numbers and the tables' own words."""

import math
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case.schema import Field
from flpcore.intake.columns import choice_in
from flpcore.intake.degrees import in_english, is_negative_side, read_angle
from flpcore.intake.findings import Choices, Findings
from flpcore.intake.numbers import Number, header_power, read_many, read_number
from flpcore.intake.sheet import Cells, Sheet, text_of
from flpcore.intake.vocabulary import says, value_means

KM_A_MILE = 1.609344
MARKS = {".": "point", ",": "comma"}
_DISTANCES = ("distance", "max_distance", "toll_distance")
_PER_DISTANCE = ("transport_rate", "trip_rate", "fuel_rate", "wage_rate", "co2_rate")
_CHOOSE_MARK = "Say how your numbers are written (--decimal point or --decimal comma)."
# Stands for a number with no unit, currency or scale.
_BARE = Number(0, 0)
_SAME_MONEY = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£", "BRL": "R$"}


@dataclass(frozen=True)
class Column:
    """Cells, where they stand, and what they are read as. `rows` are the numbers that the person sees."""

    sheet: Sheet
    table: str
    header: str
    declared: Field
    cells: Cells
    rows: np.ndarray

    def row_of(self, cell: object) -> int:
        return int(self.rows[np.argmax(self.cells == cell)])


def as_texts(cells: Cells) -> Cells:
    codes, distinct = pd.factorize(cells)
    return np.array([text_of(cell) or None for cell in distinct], dtype=object)[codes]


class ValueReader:
    """Reads the columns of one case. A cell that it cannot read stays as it is, for the validation to name."""

    def __init__(self, choices: Choices, findings: Findings) -> None:
        self.choices, self.findings = choices, findings
        self.in_miles = False
        self.rate_in_miles = False
        # The decimal marks that columns prove, among the files with one separator.
        self._proven: dict[str, set[str]] = defaultdict(set)

    def survey(self, sheet: Sheet, cells: list[object]) -> None:
        self._proven[sheet.separator] |= {n.mark for n in map(read_number, cells) if n and n.mark}

    def read(self, column: Column) -> np.ndarray:
        if column.declared.is_numeric:
            return self._numbers(column)
        if column.declared.kind not in ("flag", "choice"):
            return as_texts(column.cells)
        codes, distinct = pd.factorize(column.cells)
        texts = list(map(text_of, distinct))
        chosen = [choice_in(text, column.declared, column.header) for text in texts]
        return np.array(
            [(t if c is None else c) or None for t, c in zip(texts, chosen, strict=True)], object
        )[codes]

    def _numbers(self, column: Column) -> np.ndarray:
        codes, distinct = pd.factorize(column.cells)
        values, marks = read_many(distinct)
        others = np.flatnonzero(np.isnan(values))
        numbers: list[Number | None] = [_BARE] * len(distinct)
        for at in others:
            numbers[at] = read_number(distinct[at])
        read = {at: number for at in others if (number := numbers[at])}
        pick = self._decimal_marks(column, {distinct[at]: number for at, number in read.items()}, marks)
        values[list(read)] = [number[pick] for number in read.values()]
        self._rescale(column, values, numbers)
        left = {}
        for at in np.flatnonzero(np.isnan(values)):
            value = _in_words(distinct[at], column.declared, column.header)
            if value is None:
                left[at] = distinct[at]
            else:
                values[at] = value
        if not left:
            return values[codes]
        mixed = values.astype(object)
        mixed[list(left)] = list(left.values())
        return mixed[codes]

    def _decimal_marks(self, column: Column, read: dict[object, Number], marks: set[str]) -> int:
        """0 to read the doubtful cells by the point, 1 by the comma."""
        proven = marks | {number.mark for number in read.values() if number.mark}
        doubtful = next((cell for cell, number in read.items() if number.by_point != number.by_comma), None)
        mark = next(iter(proven)) if len(proven) == 1 else ""
        if doubtful is not None and not mark:
            self.findings.questions |= {"decimal"} if self.choices.decimal else set()
            mark = self.choices.decimal or self._settle(column, str(doubtful), read[doubtful], bool(proven))
        for used in proven | ({mark} - {""}):
            self.findings.note(f"{column.sheet.label}: the decimal mark is a {MARKS[used]}.")
        return int(mark == ",")

    def _settle(self, column: Column, cell: str, number: Number, contradictory: bool) -> str:
        """The decimal mark of a column that holds only the likes of 1,234."""
        declared, written = column.declared, "," if "," in cell else "."
        small = declared.kind == "fraction" or declared.name in ("lat", "lon") or "factor" in declared.name
        if small or number.unit == "%" or (declared.name in ("x", "y") and written == "."):
            return written
        elsewhere = self._proven[column.sheet.separator]
        if written == "." and column.sheet.separator == "," and "," not in elsewhere and not contradictory:
            return "."
        self.findings.questions.add("decimal")
        place = (column.table, column.row_of(cell), column.header)
        if contradictory or len(elsewhere) != 1:
            either = " or ".join(f"{value:.10g}" for value in sorted(number[:2], reverse=True))
            self.findings.error(
                f"'{cell}' may be {either}, and its column does not settle it.", _CHOOSE_MARK, *place
            )
            return "."
        (mark,) = elsewhere
        message = f"'{cell}' was read as {number[mark == ',']:.10g}, since other columns have a decimal {MARKS[mark]}."
        self.findings.warn(message, f"If that is wrong: {_CHOOSE_MARK[0].lower()}{_CHOOSE_MARK[1:]}", *place)
        return mark

    def _rescale(self, column: Column, values: np.ndarray, numbers: list[Number | None]) -> None:
        """Applies what the header and the cells say of units: thousands, per cent, miles."""
        header, name, where = column.header, column.declared.name, f"{column.sheet.label}: '{column.header}'"
        units = {number.unit for number in numbers if number and number.unit}
        self._check_alike(
            column, {number.money for number in numbers if number and number.money}, "currencies"
        )
        is_rate = name in _PER_DISTANCE or "a unit" in column.declared.unit
        if name not in ("lat", "lon", "x", "y") and (power := header_power(header, is_rate)):
            # $2K under 'Cost ($000)' says the same twice.
            bare = [bool(number and (power < 0 or not number.scaled)) for number in numbers]
            values[bare] = _shifted(values[bare], power)
            how = "multiplied" if power > 0 else "divided"
            self.findings.note(f"{where} was {how} by {10 ** abs(power):,}, as its header says.")
        if name in _DISTANCES or name in _PER_DISTANCE:
            self._to_kilometres(column, values, [number.unit if number else "" for number in numbers], where)
            return
        self._check_alike(column, {unit.rstrip("s.") for unit in units - {"%", "°"}}, "units")
        if "m" in units:
            values[[bool(number and number.unit == "m") for number in numbers]] = math.nan
        if name in ("lat", "lon") and is_negative_side(header) and (values > 0).any():
            values[values > 0] *= -1
            self.findings.note(f"{where} was made negative, as its header says.")
        if "%" in header or "percent" in header.lower():
            self._from_percent(column, values, [bool(number and number.unit != "%") for number in numbers])
        elif name == "growth" and np.nanmax(np.abs(values), initial=0) >= 1 and "%" not in units:
            message = f"A growth of {np.nanmax(values):g} means {100 * np.nanmax(values):g}% a year."
            self.findings.warn(message, "For per cent, write 5% or 0.05.", column.table, None, header)

    def _from_percent(self, column: Column, values: np.ndarray, bare: list[bool]) -> None:
        if not any(bare):
            return
        if np.abs(values[bare]).max() < 1:
            message = (
                f"'{column.header}' holds only numbers below 1, which were read as fractions: 0.05 is 5%."
            )
            self.findings.warn(
                message, "If they are per cent, write them as 0.5%.", column.table, None, column.header
            )
        else:
            values[bare] = _shifted(values[bare], -2)
            self.findings.note(f"{column.sheet.label}: '{column.header}' was read as per cent.")

    def _to_kilometres(self, column: Column, values: np.ndarray, units: list[str], where: str) -> None:
        usual = _kilometres_in(column.header) or (KM_A_MILE if self.choices.distance_unit == "miles" else 1.0)
        if column.declared.name in _PER_DISTANCE and not says(column.header, "miles"):
            usual = (
                KM_A_MILE
                if self.choices.distance_unit == "miles" and not says(column.header, "kilometres")
                else 1.0
            )
        own = {unit: _kilometres_in(unit) or usual for unit in set(units)}
        factors = np.array([own[unit] for unit in units])
        converted = bool((factors != 1).any())
        if column.declared.name in _PER_DISTANCE:
            values /= factors
            self.rate_in_miles |= converted
        else:
            values *= factors
            self.in_miles |= KM_A_MILE in factors and column.declared.name == "distance"
        if converted:
            self.findings.note(
                f"{where} was converted from {'miles' if KM_A_MILE in factors else 'metres'} to km."
            )

    def _check_alike(self, column: Column, found: set[str], kind: str) -> None:
        if len({_SAME_MONEY.get(name, name) for name in found}) > 1:
            message = f"The column mixes {kind}: {words.listing(sorted(found))}."
            self.findings.error(message, "Convert all to one.", column.table, None, column.header)


def _kilometres_in(text: str) -> float | None:
    sizes = {"miles": KM_A_MILE, "kilometres": 1.0, "metres": 0.001}
    return next((size for unit, size in sizes.items() if says(text, unit)), None)


def _shifted(values: np.ndarray, power: int) -> list[float]:
    """Moves the decimal point, where multiplying would leave 1.1 thousand a hair off 1,100."""
    return [float(Decimal(repr(value)).scaleb(power)) for value in values.tolist()]


def _in_words(cell: object, declared: Field, header: str) -> float | None:
    text = text_of(cell)
    unlimited = declared.default == math.inf or (
        declared.default is None and declared.name.startswith("max_")
    )
    if not text or (unlimited and value_means(text, "unlimited")):
        return math.nan
    if declared.name in ("lat", "lon"):
        return read_angle(in_english(text, header), declared.name)
    # An accountant's dash is zero, but among capacities and distances it could as well mean no figure.
    if text.strip("$€£ ") in ("-", "–", "—") and (declared.default == 0 or declared.name == "demand"):
        return 0.0
    return None
