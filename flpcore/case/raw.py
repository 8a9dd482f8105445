"""A table before its checks, and problems that point at its cells."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from flpcore.case.cells import as_text
from flpcore.problems import Problem

MOST_OF_A_KIND = 20
# Extra columns that say where a row came from: its sheet, and its column in a table that was turned from wide to long.
SOURCE, HEADER = "\0source", "\0header"


@dataclass(frozen=True)
class RawTable:
    """Unchecked cells under canonical column names, indexed by the row numbers that the person sees.

    With `summed`, rows with the same key are added up. `turned` names the columns that stood under `HEADER`.
    """

    cells: pd.DataFrame
    headers: Mapping[str, str] = field(default_factory=dict)
    summed: bool = False
    turned: tuple[str, ...] = ()

    def problem(self, table: str, place: int, column: str, message: str, remedy: str) -> Problem:
        """About one cell; `place` counts the rows from 0."""
        header = self._origin(HEADER, place) if column in self.turned else ""
        if source := self._origin(SOURCE, place):
            message = f"In {source}: {message}"
        return Problem(message, remedy, table, int(self.cells.index[place]), header or self.header(column))

    def header(self, column: str) -> str:
        return self.headers.get(column, column)

    def row_name(self, place: int) -> str:
        source = self._origin(SOURCE, place)
        return f"{self.cells.index[place]} of {source}" if source else str(self.cells.index[place])

    def faults(self, table: str, column: str, broken: pd.Series, fault: str, remedy: str) -> list[Problem]:
        """A problem for each broken cell, up to a number that a person would read."""
        places = np.flatnonzero(broken.to_numpy())
        problems = []
        for place in places[:MOST_OF_A_KIND]:
            cell = as_text(self.cells[column].iloc[[place]]).iloc[0]
            subject = "The cell" if pd.isna(cell) else f"'{cell[:60]}'"
            problems.append(self.problem(table, place, column, f"{subject} {fault}.", remedy))
        if len(places) > MOST_OF_A_KIND:
            message = f"{len(places) - MOST_OF_A_KIND:,} more cells have the same fault."
            problems.append(Problem(message, remedy, table, None, self.header(column)))
        return problems

    def _origin(self, column: str, place: int) -> str:
        cell = self.cells[column].iloc[place] if column in self.cells else ""
        return cell if isinstance(cell, str) else ""
