"""Paths and options in, `Case` out."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from flpcore import words
from flpcore.intake.findings import Choices
from flpcore.intake.pipeline import Reading, read_sources
from flpcore.intake.roles import ROLES
from flpcore.intake.sources import load, refusal
from flpcore.problems import Problem, raise_errors

_DECIMALS = {"point": ".", ".": ".", "comma": ",", ",": ","}
_DISTANCE_UNITS = {"km": "km", "miles": "miles", "mi": "miles"}


def read_paths(paths: Iterable[str | os.PathLike[str]], choices: Choices) -> Reading:
    """Raises `InputError` only for a faulty option or a file that cannot be opened."""
    raise_errors(_option_problems(choices))
    named = [
        file for _, target in choices.tables for file in (target, target.rpartition("#")[0]) if _is_file(file)
    ]
    sources = load([*paths, *named])
    if not sources:
        raise refusal("No file was given.", "Name a folder, a workbook, or one or more files.")
    decimal, unit = _DECIMALS.get(choices.decimal or ""), _DISTANCE_UNITS.get(choices.distance_unit or "")
    return read_sources(sources, replace(choices, decimal=decimal, distance_unit=unit))


def _is_file(name: str) -> bool:
    try:
        return Path(name).is_file()
    except OSError:
        return False


def _option_problems(choices: Choices) -> Iterator[Problem]:
    for role, _ in choices.tables:
        if role not in ROLES:
            near = words.nearest(role, ROLES)
            yield Problem(
                f"There is no table '{role}'.",
                f"Did you mean '{near}'?" if near else f"Choose {words.listing(ROLES)}.",
            )
    if choices.decimal and choices.decimal not in _DECIMALS:
        yield Problem(f"'{choices.decimal}' is no decimal mark.", "Choose point or comma.")
    if choices.distance_unit and choices.distance_unit not in _DISTANCE_UNITS:
        yield Problem(f"'{choices.distance_unit}' is no unit of distance.", "Choose km or miles.")
    try:
        "".encode(choices.encoding or "utf-8")
    except (LookupError, ValueError):
        yield Problem(f"There is no encoding '{choices.encoding}'.", "Choose one such as cp1252 or gb18030.")
