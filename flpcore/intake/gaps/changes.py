"""A case with some tables changed, and its warnings kept."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from flpcore.case.build import with_tables
from flpcore.case.case import Case


def changed(case: Case, notes: Iterable[str], **frames: pd.DataFrame) -> Case:
    """As `with_tables`, which alone would forget what the reader warned of."""
    new = with_tables(case, notes, **frames)
    return replace(new, problems=tuple(dict.fromkeys((*case.problems, *new.problems))))


def numbered(rows: pd.DataFrame, after: int = 1) -> pd.DataFrame:
    """With the row numbers that a spreadsheet would give them below the row `after`."""
    return rows.set_axis(range(after + 1, after + 1 + len(rows)))
