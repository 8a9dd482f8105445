"""What can go wrong, in words that a planner can act on."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Problem:
    """One fault or doubt. `row` and `column` are the ones that the person sees in the spreadsheet."""

    message: str
    remedy: str = ""
    table: str | None = None
    row: int | None = None
    column: str | None = None
    severity: Literal["error", "warning"] = "error"

    @property
    def text(self) -> str:
        """What is wrong, then what mends it."""
        return f"{self.message} {self.remedy}".strip()

    def __str__(self) -> str:
        place = [self.table, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.text}" if where else self.text

    def to_dict(self) -> dict[str, Any]:
        return {
            "severity": self.severity,
            "table": self.table,
            "row": self.row,
            "column": self.column,
            "message": self.text,
        }


class ProblemsError(Exception):
    """An error that carries every problem found, so that all can be mended in one go."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class InputError(ProblemsError, ValueError):
    """The tables or settings cannot be used as they are."""


class ImpossibleError(ProblemsError):
    """The input is sound, but no plan can meet it."""


class SolveError(RuntimeError):
    """The solve itself failed, through no fault of the input."""


class AuditError(SolveError):
    """A plan, or its bound, breaks a rule of its study."""


def raise_errors(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    """Raise `InputError` with all the problems if any is an error; else return the warnings."""
    found = tuple(problems)
    if any(problem.severity == "error" for problem in found):
        raise InputError(found)
    return found
