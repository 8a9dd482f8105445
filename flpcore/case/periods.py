"""People's period labels, sorted and mapped to 1..T."""

import re

import pandas as pd

_LARGEST_COUNTED = 999


def period_labels(labels: pd.Series) -> tuple[str, ...]:
    """The horizon that the demand table spans. Counted periods run from 1, and one left out has no demand."""
    distinct = list(labels.dropna().unique())
    if all(label.isdecimal() and 1 <= int(label) <= _LARGEST_COUNTED for label in distinct):
        return tuple(str(period) for period in range(1, max(map(int, distinct), default=0) + 1))
    return tuple(sorted(distinct, key=_natural_order))


def period_numbers(cells: pd.Series, labels: tuple[str, ...]) -> pd.Series:
    """1..T for each label or count, 1 for an empty cell, NaN for a label that the horizon lacks."""
    known = {label: period for period, label in enumerate(labels, start=1)}
    for cell in cells.dropna().unique():
        if cell not in known and cell.isdecimal() and 1 <= int(cell) <= _LARGEST_COUNTED:
            known[cell] = int(cell)
    return cells.map(known).astype(float).where(cells.notna(), 1.0)


def _natural_order(label: str) -> list[tuple[int, str]]:
    return [(int(part), "") if part.isdecimal() else (-1, part) for part in re.split(r"(\d+)", label)]
