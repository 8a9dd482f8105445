"""Every table, column and setting, loaded from the `inputs.toml` files that declare them once.

Validation, templates, widgets and the docs all derive from here.
"""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from flpcore.resources import PACKAGE

STUDY_NAMES = ("value", "cost", "entry", "replenishment", "competition")

Kind = Literal["text", "number", "whole", "fraction", "flag", "choice", "period"]


@dataclass(frozen=True)
class Field:
    """A column or a setting."""

    name: str
    help: str
    kind: Kind = "number"
    unit: str = ""
    required: bool = False
    default: Any = None
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    below: float | None = None
    choices: tuple[str, ...] = ()
    studies: tuple[str, ...] = STUDY_NAMES
    # Columns only: the tables whose ids it holds, the other tables that take it, the setting that scales it.
    refers: tuple[str, ...] = ()
    also: tuple[str, ...] = ()
    lever: str | None = None
    # Settings only: how the dashboard shows it. `slider` is (lowest, highest, step).
    label: str = ""
    group: str = ""
    slider: tuple[float, ...] = ()

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "whole", "fraction")


@dataclass(frozen=True)
class Table:
    name: str
    help: str
    key: tuple[str, ...]
    studies: tuple[str, ...] = STUDY_NAMES
    columns: dict[str, Field] = field(default_factory=dict)


def _fields_of(declared: Mapping[str, Any], study: str | None) -> dict[str, Any]:
    fields = {key: tuple(value) if isinstance(value, list) else value for key, value in declared.items()}
    fields.pop("columns", None)
    return {"studies": (study,), **fields} if study else fields


def _declarations() -> dict[str | None, dict[str, Any]]:
    folders = {None: PACKAGE / "case"} | {study: PACKAGE / "studies" / study for study in STUDY_NAMES}
    return {study: tomllib.loads((at / "inputs.toml").read_text("utf-8")) for study, at in folders.items()}


def _load_tables(declarations: Mapping[str | None, dict[str, Any]]) -> dict[str, Table]:
    entries = [
        (study, name, body) for study, file in declarations.items() for name, body in file["tables"].items()
    ]
    tables = {name: Table(name, **_fields_of(body, study)) for study, name, body in entries if "key" in body}
    for study, table, body in entries:
        for name, declared in body["columns"].items():
            column = Field(name, **_fields_of(declared, study))
            for home in (table, *column.also):
                tables[home].columns[name] = column
    return {name: replace(table, columns=_in_sheet_order(table)) for name, table in tables.items()}


def _in_sheet_order(table: Table) -> dict[str, Field]:
    leading = [name for name in (*table.key, "name") if name in table.columns]
    return {name: table.columns[name] for name in (*leading, *table.columns)}


def _load_settings(declarations: Mapping[str | None, dict[str, Any]]) -> dict[str, dict[str, Field]]:
    by_study: dict[str, dict[str, Field]] = {study: {} for study in STUDY_NAMES}
    for owner in (*STUDY_NAMES, None):
        for name, declared in declarations[owner]["settings"].items():
            setting = Field(name, **_fields_of(declared, owner))
            if name == "study":
                setting = replace(setting, choices=STUDY_NAMES)
            for study in setting.studies:
                by_study[study][name] = setting
    return by_study


_DECLARATIONS = _declarations()
TABLES: Mapping[str, Table] = _load_tables(_DECLARATIONS)
# By study, because one name can have a different default in each.
STUDY_SETTINGS: Mapping[str, Mapping[str, Field]] = _load_settings(_DECLARATIONS)
SETTINGS: Mapping[str, Field] = {
    name: setting for study in reversed(STUDY_NAMES) for name, setting in STUDY_SETTINGS[study].items()
}
