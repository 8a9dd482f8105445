"""What the ways of filling a case share."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from flpcore.case.arrays import Floats
from flpcore.case.build import with_tables
from flpcore.case.case import Case
from flpcore.case.demand import demand_rows


def changed(case: Case, notes: Iterable[str], **frames: pd.DataFrame) -> Case:
    """As `with_tables`, which alone would forget what the reader warned of."""
    new = with_tables(case, notes, **frames)
    return replace(new, problems=tuple(dict.fromkeys((*case.problems, *new.problems))))


def numbered(rows: pd.DataFrame, after: int = 1) -> pd.DataFrame:
    """With the row numbers that a spreadsheet would give them below the row `after`."""
    return rows.set_axis(range(after + 1, after + 1 + len(rows)))


def fresh_ids(prefix: str, count: int, taken: Iterable[str]) -> list[str]:
    """P1, P2 and so on, without those in use."""
    used = set(taken)
    wanted = (f"{prefix}{number}" for number in range(1, count + len(used) + 1))
    return [name for name in wanted if name not in used][:count]


def total_demand(case: Case) -> Floats:
    """[customer]: over all periods and products."""
    rows = demand_rows(case)
    return np.bincount(rows["customer"], rows["demand"], len(case.table("customers"))).astype(float)
