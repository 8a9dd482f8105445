"""What the planner tells the reader, and what the reader tells the planner."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from flpcore.problems import Problem


@dataclass(frozen=True)
class Choices:
    """Answers and corrections. Whatever is left out is guessed."""

    # (role, 'FILE' or 'FILE#SHEET')
    tables: tuple[tuple[str, str], ...] = ()
    # 'TABLE.NAME' to a header, or to '' for none
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    distance_unit: str | None = None
    sum_duplicates: bool = False
    add_unknown: bool = False

    def columns_of(self, table: str) -> dict[str, str]:
        named = ((key.partition("."), header) for key, header in self.columns.items())
        return {name: header for (owner, _, name), header in named if owner == table}


Question = Literal["decimal", "encoding", "distance_unit", "sum_duplicates", "add_unknown"]


@dataclass
class Findings:
    """`questions` names the `Choices` that would settle some of the problems."""

    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    questions: set[Question] = field(default_factory=set)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def error(
        self,
        message: str,
        remedy: str,
        table: str | None = None,
        row: int | None = None,
        column: str | None = None,
    ) -> None:
        self.problems.append(Problem(message, remedy, table, row, column))

    def warn(
        self,
        message: str,
        remedy: str,
        table: str | None = None,
        row: int | None = None,
        column: str | None = None,
    ) -> None:
        self.problems.append(Problem(message, remedy, table, row, column, "warning"))
