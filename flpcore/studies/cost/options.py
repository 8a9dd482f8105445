"""The settings that are lists or period labels, read into numbers."""

import math
import re

from flpcore.case.case import Case


def listed_periods(case: Case) -> dict[str, int | None]:
    """Each entry of `decision_periods` with its array position, which may lie past the end; None if it is no period."""
    entries: list[str] = []
    for part in re.split(r"[,;]", case.setting("decision_periods") or ""):
        entries += [part.strip()] if part.strip() in case.period_labels else part.split()
    return {entry: _position(case, entry) for entry in entries if entry.lower() != "all"}


def decision_periods(case: Case) -> list[int] | None:
    """Array positions; None means all."""
    listed = listed_periods(case).values()
    return [period for period in listed if period is not None and period < case.periods] if listed else None


def earliest_closing(case: Case) -> int:
    """An array position. The setting may be a label such as 2029."""
    return _position(case, str(case.setting("earliest_closing"))) or 0


def distance_bands(case: Case) -> list[float] | None:
    """The upper ends given, rising; None if they are not all numbers above 0."""
    try:
        ends = {float(entry) for entry in re.split(r"[,;\s]+", case.setting("distance_bands") or "") if entry}
    except ValueError:
        return None
    return sorted(ends) if all(0 < end < math.inf for end in ends) else None


def _position(case: Case, entry: str) -> int | None:
    if entry in case.period_labels:
        return case.period_labels.index(entry)
    return int(entry) - 1 if entry.isdecimal() and int(entry) > 0 else None
