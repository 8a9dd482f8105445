"""The arguments that say which case to read, and how."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from flpcore.case.case import Case
from flpcore.cli_options import pairs
from flpcore.intake.findings import Choices
from flpcore.projects.files import case_in

_option = partial(typer.Option, rich_help_panel="Read the files")


@dataclass(frozen=True)
class Source:
    given: Annotated[
        list[Path] | None,
        typer.Argument(metavar="CASE", help="A folder, a workbook, a zip, a project, or several files."),
    ] = None
    table: Annotated[
        list[str] | None, _option(metavar="NAME=FILE[#SHEET]", help="Which table a file is.")
    ] = None
    column: Annotated[
        list[str] | None, _option(metavar="TABLE.NAME=HEADER", help="Which column is which.")
    ] = None
    decimal: Annotated[
        str | None, _option(metavar="point|comma", help="The decimal mark, where 1,234 is in doubt.")
    ] = None
    encoding: Annotated[str | None, _option(help="Of text files that are not Unicode, such as cp1250.")] = (
        None
    )
    distance_unit: Annotated[
        str | None, _option(metavar="km|miles", help="Of distances and rates that name none.")
    ] = None
    sum_duplicates: Annotated[
        bool, _option("--sum-duplicates", help="Add up the demand of repeated rows.")
    ] = False
    add_unknown: Annotated[
        bool, _option("--add-unknown", help="Add the customers that only the demand names.")
    ] = False

    @property
    def paths(self) -> list[Path]:
        return self.given or []

    def choices(self) -> Choices:
        named = tuple(pairs("--table", self.table)), dict(pairs("--column", self.column))
        return Choices(
            *named, self.decimal, self.encoding, self.distance_unit, self.sum_duplicates, self.add_unknown
        )


@dataclass(frozen=True)
class Overrides:
    study: Annotated[str | None, typer.Option(help="Overrides the case's own.")] = None
    scenario: Annotated[str | None, typer.Option(help="Of a project; by default the one last chosen.")] = None
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Override a setting.")
    ] = None

    def applied(self, case: Case) -> Case:
        study = {"study": self.study} if self.study else {}
        return case.with_settings(**dict(pairs("--set", self.settings)) | study)

    def case_of(self, source: Source) -> Case:
        return self.applied(case_in(source.paths, source.choices(), self.scenario))
