"""One column of cells, checked against its declaration and given its type."""

import re

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case.schema import Field

# Beyond this the solver takes a number for infinity.
LARGEST = 1e15

CELL_ERROR = re.compile(r"#(N/A|NV|N/D|DIV/0!|[A-Z¡¿_]{3,14}[!?])|Err:\d{3}|#{3,}")

_NUMBER = r"[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]{1,3})?|inf|infinity)"
_FLAGS = dict.fromkeys(("true", "yes", "y", "1"), 1.0) | dict.fromkeys(("false", "no", "n", "0"), 0.0)

_WRITE_AS = {
    "lat": "Write degrees, such as 48.85 or 48°51'N.",
    "lon": "Write degrees, such as -3.7 or 3°42'W.",
}
_HINTS = {
    "lat": " Are latitude and longitude swapped? For plane coordinates, use x and y.",
    "lon": " Is its decimal mark missing, or is it swapped with another column? For plane coordinates, use x and y.",
}

# The cells at fault, what is wrong with them, and the remedy.
Fault = tuple[pd.Series, str, str]


def as_text(cells: pd.Series) -> pd.Series:
    """Trimmed text, NaN where empty. A spreadsheet's 7.0 is '7'."""
    if not isinstance(cells.dtype, pd.StringDtype) and pd.api.types.infer_dtype(cells) != "string":
        whole = [int(c) if isinstance(c, float) and c.is_integer() else c for c in cells]
        cells = pd.Series(whole, index=cells.index, dtype=object)
    text = cells.astype("str").str.strip()
    return text.where(text != "")


def convert(cells: pd.Series, field: Field) -> tuple[pd.Series, list[Fault]]:
    """Numbers and flags become floats, all else text. Empty cells are NaN."""
    if field.is_numeric:
        return _numbers(cells, field)
    text = as_text(cells)
    if field.kind == "flag":
        flags = text.str.lower().map(_FLAGS).astype(float)
        return flags, [(text.notna() & flags.isna(), "is neither true nor false", "Write true or false.")]
    if field.kind == "choice":
        chosen = text.str.lower().str.replace(" ", "_")
        remedy = f"Write {words.listing(field.choices, joiner='or')}."
        return chosen, [(text.notna() & ~chosen.isin(field.choices), "is not a known choice", remedy)]
    return text, [_cell_errors(text)]


def _cell_errors(text: pd.Series) -> Fault:
    remedy = "Mend the formula, let the spreadsheet calculate, and save it again."
    return text.str.fullmatch(CELL_ERROR.pattern), "is a spreadsheet error, not a value", remedy


def _numbers(cells: pd.Series, field: Field) -> tuple[pd.Series, list[Fault]]:
    faults = []
    if pd.api.types.is_float_dtype(cells) or pd.api.types.is_integer_dtype(cells):
        numbers, given = cells.astype(float), cells.notna()
    else:
        text = as_text(cells)
        faults.append(_cell_errors(text))
        given = text.notna() & ~faults[0][0]
        digits = text.str.removesuffix("%").str.strip()
        numbers = digits.where(digits.str.fullmatch(_NUMBER, case=False)).astype(float)
        numbers = numbers.where(~text.str.endswith("%"), numbers / 100)
    if field.default == np.inf:
        given &= numbers != np.inf
        numbers = numbers.where(given)
    faults += [
        (
            given & numbers.isna(),
            "is not a number",
            _WRITE_AS.get(field.name, "Write a plain number, such as 1250.5."),
        ),
        (
            numbers.abs() >= LARGEST,
            "is too large",
            "Use a larger unit, or leave the cell empty for no limit.",
        ),
    ]
    if field.kind == "whole":
        faults.append((numbers.notna() & (numbers != numbers.round()), "is not a whole number", "Round it."))
    return numbers, faults + _range_faults(numbers.where(numbers.abs() < LARGEST), field)


def _range_faults(numbers: pd.Series, field: Field) -> list[Fault]:
    hint = " Write a rate as 0.09 or 9%." if field.kind == "fraction" else _HINTS.get(field.name, "")
    limits = (
        (field.minimum, numbers.lt, "is too small", "at least"),
        (field.above, numbers.le, "is too small", "above"),
        (field.maximum, numbers.gt, "is too large", "at most"),
        (field.below, numbers.ge, "is too large", "below"),
    )
    return [
        (breaks(limit), fault, f"It must be {relation} {limit:g}.{hint}")
        for limit, breaks, fault, relation in limits
        if limit is not None
    ]
