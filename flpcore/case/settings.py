"""Settings as people give them, turned into checked values."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from flpcore import words
from flpcore.case.cells import as_text, convert
from flpcore.case.schema import SETTINGS
from flpcore.problems import Problem


def parse_settings(
    given: Mapping[str, Any], rows: Mapping[str, int] | None = None
) -> tuple[dict[str, Any], list[Problem]]:
    """The typed settings and their problems. An empty value gives None, which means the default."""
    settings: dict[str, Any] = {}
    problems: list[Problem] = []
    for name, value in given.items():
        row = (rows or {}).get(name)
        if name not in SETTINGS:
            near = words.nearest(name, SETTINGS)
            remedy = f"Did you mean '{near}'?" if near else "Remove it, or look up the settings in the docs."
            problems.append(Problem(f"There is no setting '{name}'.", remedy, "settings", row, "name"))
            continue
        settings[name], faults = _parse_setting(name, value)
        problems += [
            Problem(f"{name}: '{value}' {fault}.", fix, "settings", row, "value") for fault, fix in faults
        ]
    return settings, problems


def _parse_setting(name: str, value: Any) -> tuple[Any, list[tuple[str, str]]]:
    field = SETTINGS[name]
    if isinstance(value, list | tuple):
        value = " ".join(map(str, value))
    cell = as_text(pd.Series([value], dtype=object))
    if cell.isna().all() or (field.default is None and cell[0].lower() == "none"):
        return None, []
    typed, checks = convert(cell, field)
    faults = [(fault, remedy) for broken, fault, remedy in checks if broken.any()]
    if faults:
        return None, faults[:1]
    cast = {"whole": int, "flag": bool, "number": float, "fraction": float}.get(field.kind, str)
    return cast(typed[0]), []
