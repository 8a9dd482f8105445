"""The arguments that say how to read a case, shared by the commands that take one."""

from pathlib import Path
from typing import Annotated

import typer

from flpcore.problems import InputError, Problem

CasePaths = Annotated[
    list[Path], typer.Argument(metavar="CASE", help="A folder, a workbook, or one or more files.")
]


def pairs(option: str, given: list[str] | None) -> dict[str, str]:
    """The NAME=VALUE arguments of a repeated option."""
    split = [item.partition("=") for item in given or []]
    malformed = [name for name, equals, _ in split if not equals]
    if malformed:
        raise InputError(Problem(f"{option} '{item}' has no '='.", "Write NAME=VALUE.") for item in malformed)
    return {name.strip(): value for name, _, value in split}
