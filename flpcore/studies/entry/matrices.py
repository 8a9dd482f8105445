"""A linear program put together from whole arrays of columns, rows and coefficients."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.solver.highs import Program

ABSENT = -1


class Builder:
    """Columns and rows come as arrays of their places, `ABSENT` where there is none."""

    def __init__(self) -> None:
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._entries: list[tuple[Ints, Ints, Floats]] = []

    def columns(
        self, where: Flags, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf, *, whole: bool = False
    ) -> Ints:
        return _placed(self._columns, where, lower, upper, whole)

    def rows(self, where: Flags, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        return _placed(self._rows, where, lower, upper)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1.0) -> None:
        """The three broadcast together. Entries at one place add up."""
        at_row, at_column, value = np.broadcast_arrays(rows, columns, values)
        kept = (at_row != ABSENT) & (at_column != ABSENT) & (value != 0)
        self._entries.append((at_row[kept], at_column[kept], value[kept].astype(float)))

    def program(self) -> Program:
        """To be maximised, with no objective yet."""
        (lower, upper, whole), (row_lower, row_upper) = np.hstack(self._columns), np.hstack(self._rows)
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csr_array((values, (rows, columns)), shape=(len(row_lower), len(lower)))
        matrix.eliminate_zeros()
        return Program(np.zeros(len(lower)), lower, upper, whole > 0, matrix, row_lower, row_upper, True)


def values_at(places: Ints, solution: Floats) -> Floats:
    """The solution in the shape of `places`, 0 where there is no column."""
    return np.where(places != ABSENT, solution[places], 0.0)


def _placed(so_far: list[Floats], where: Flags, *properties: ArrayLike) -> Ints:
    places = np.full(where.shape, ABSENT)
    places[where] = sum(part.shape[1] for part in so_far) + np.arange(np.count_nonzero(where))
    so_far.append(np.array([np.broadcast_to(each, where.shape)[where] for each in properties], dtype=float))
    return places
