"""The arguments that say how to read a case, shared by the commands that take one."""

from pathlib import Path
from typing import Annotated, Any

import typer

from flpcore.intake.findings import Choices
from flpcore.problems import InputError, Problem

_PANEL = "Read the files"

CasePaths = Annotated[
    list[Path] | None,
    typer.Argument(metavar="CASE", help="A folder, a workbook, a zip, a project, or several files."),
]
Tables = Annotated[
    list[str] | None,
    typer.Option(
        "--table", metavar="NAME=FILE[#SHEET]", help="Which table a file is.", rich_help_panel=_PANEL
    ),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="TABLE.NAME=HEADER", help="Which column is which.", rich_help_panel=_PANEL
    ),
]
Decimal = Annotated[
    str | None,
    typer.Option(
        metavar="point|comma", help="The decimal mark, where 1,234 is in doubt.", rich_help_panel=_PANEL
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option(help="Of text files that are not Unicode, such as cp1250.", rich_help_panel=_PANEL),
]
DistanceUnit = Annotated[
    str | None,
    typer.Option(metavar="km|miles", help="Of distances and rates that name none.", rich_help_panel=_PANEL),
]
SumDuplicates = Annotated[
    bool, typer.Option("--sum-duplicates", help="Add up the demand of repeated rows.", rich_help_panel=_PANEL)
]
AddUnknown = Annotated[
    bool,
    typer.Option(
        "--add-unknown", help="Add the customers that only the demand names.", rich_help_panel=_PANEL
    ),
]


def choices(tables: list[str] | None, columns: list[str] | None, *answers: Any) -> Choices:
    """`answers` are the other options, in the order of `Choices`."""
    return Choices(tuple(_split("--table", tables)), pairs("--column", columns), *answers)


def pairs(option: str, given: list[str] | None) -> dict[str, str]:
    """The NAME=VALUE arguments of a repeated option."""
    return dict(_split(option, given))


def _split(option: str, given: list[str] | None) -> list[tuple[str, str]]:
    split = [item.partition("=") for item in given or []]
    malformed = [name for name, equals, _ in split if not equals]
    if malformed:
        raise InputError(Problem(f"{option} '{item}' has no '='.", "Write NAME=VALUE.") for item in malformed)
    return [(name.strip(), value) for name, _, value in split]
