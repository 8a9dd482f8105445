"""People's period labels, sorted and mapped to 1..T."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from flpcore import words

_LARGEST_COUNTED = 999
_MONTH_NAMES = (
    "january enero janeiro janvier januar",
    "february febrero fevereiro fevrier februar",
    "march marzo marco mars marz mrz",
    "april abril avril",
    "may mayo maio mai",
    "june junio junho juin juni",
    "july julio julho juillet juli",
    "august agosto aout",
    "september septiembre setembro septembre",
    "october octubre outubro octobre oktober",
    "november noviembre novembro novembre",
    "december diciembre dezembro decembre dezember",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"
}
_YEAR = r"(?P<y>(?:19|20|21)\d\d)"
_ANY_YEAR = r"(?P<y>(?:19|20|21)?\d\d)"
_YEAR_WORD = "fy|cy|y|yr|year|ano|an|annee|jahr|gj"
_FORMS = [
    (grain, re.compile(pattern))
    for grain, pattern in (
        (
            "count",
            rf"(?:p|t|m|month|mes|mois|monat|period[eo]?|{_YEAR_WORD}|第)? ?(?P<n>\d{{1,3}})(?: 0)?[期年]?",
        ),
        ("year", rf"(?:{_YEAR_WORD})? ?{_YEAR}(?: 0| ?[aefp]|年度?)?"),
        ("quarter", rf"(?:fy)? ?{_YEAR}年? ?[qt第] ?(?P<q>[1-4])(?:季度)?"),
        ("quarter", rf"[qt](?P<q>[1-4]) ?(?:fy)?{_ANY_YEAR}"),
        ("quarter", rf"(?P<q>[1-4])[qt] ?{_ANY_YEAR}"),
        ("quarter", r"q(?P<q>[1-4])"),
        ("week", rf"{_YEAR} ?(?:w|wk|kw) ?(?P<w>\d\d?)"),
        ("week", rf"(?:w|wk|kw|week) ?(?P<w>\d\d?)(?: {_YEAR})?"),
        ("month", rf"{_YEAR}(?: ?m| |年)(?P<m>\d\d?)月?"),
        ("month", rf"{_YEAR}(?P<m>\d\d)"),
        ("month", rf"(?P<m>\d\d?) {_YEAR}"),
        ("month", rf"(?P<m>[a-z]+)(?: de)? ?{_ANY_YEAR}?"),
        ("month", rf"{_YEAR} (?P<m>[a-z]+)"),
        ("month", r"(?P<m>\d\d?)月"),
        ("day", rf"{_YEAR}[ 年](?P<m>\d\d?)[ 月](?P<d>\d\d?)日?(?:[ t]00 00(?: 00)?)?"),
        ("day", rf"(?P<d>\d\d?) (?P<m>[a-z]+) {_ANY_YEAR}"),
        ("day", rf"(?P<m>[a-z]+) (?P<d>\d\d?) {_YEAR}"),
        ("day", rf"(?P<a>\d\d?) (?P<b>\d\d?) {_ANY_YEAR}(?: 0?0 00(?: 00)?)?"),
    )
]
_MONTHS_IN = {"year": 12, "quarter": 3, "month": 1}


class Moment(NamedTuple):
    """When a period starts. A count or a week is held in `day`."""

    year: int
    month: int
    day: int
    grain: str


def moment(label: str, day_first: bool = True) -> Moment | None:
    bare = "".join(c for c in unicodedata.normalize("NFKD", label.lower()) if not unicodedata.combining(c))
    spaced = re.sub(r"[\W_]+", " ", bare).strip()
    if bare.startswith("-"):
        return None
    if short := re.fullmatch(r"fy ?(\d\d)", spaced):
        spaced = f"20{short[1]}"
    for grain, form in _FORMS:
        if (match := form.fullmatch(spaced)) and (found := _moment_of(grain, match.groupdict(), day_first)):
            return found
    return None


def _moment_of(grain: str, parts: dict[str, str | None], day_first: bool) -> Moment | None:
    numbers = {
        name: int(text) if text.isdecimal() else _MONTHS.get(text, 0) for name, text in parts.items() if text
    }
    if "a" in numbers:
        numbers["d"], numbers["m"] = (numbers[name] for name in ("ab" if day_first else "ba"))
    year = numbers.get("y", 0) + (2000 if numbers.get("y", 100) < 100 else 0)
    month, day = numbers.get("m", 3 * numbers.get("q", 1) - 2), numbers.get("d", 1)
    try:
        datetime.date(year or 2000, month, day)
    except ValueError:
        return None
    return Moment(year, month, numbers.get("n", numbers.get("w", day)), grain)


@dataclass(frozen=True)
class Horizon:
    """The periods' labels in order. `fault` says why that order is in doubt, and `gap` what seems left out."""

    labels: tuple[str, ...] = ()
    grain: str = ""
    day_first: bool = True
    fault: str = ""
    gap: str = ""

    def key(self, label: str) -> Moment | str:
        """Equal for two spellings of one period."""
        found = moment(label, self.day_first) if self.grain else None
        return _at_grain(found, self.grain) if found else label

    def numbers(self, cells: pd.Series) -> pd.Series:
        """1..T for each label or count, 1 for an empty cell, NaN for a label that the horizon lacks."""
        places = {self.key(label): period for period, label in enumerate(self.labels, start=1)}
        codes, distinct = pd.factorize(cells)
        # An empty cell has the code -1.
        numbers = np.append(np.full(len(distinct), np.nan), 1.0)
        for code, cell in enumerate(distinct[: 10 * _LARGEST_COUNTED]):
            count = moment(cell)
            counted = count.day if count and count.grain == "count" and count.day else np.nan
            numbers[code] = places.get(self.key(cell), counted)
        return pd.Series(numbers[codes], index=cells.index)


def horizon(cells: pd.Series) -> Horizon:
    """The periods that the demand table spans. Counted periods run from 1, and one left out has no demand."""
    labels = list(cells.dropna().unique())
    if not labels or len(labels) > 10 * _LARGEST_COUNTED:
        return Horizon(tuple(labels))
    readings = [found for first in (True, False) if (found := _dated(labels, first))]
    if not readings:
        odd = [label for label in labels if not (moment(label) or moment(label, day_first=False))]
        fault = f"{words.listing(map(repr, odd))} cannot be put in order with the other periods."
        return Horizon(
            tuple(sorted(labels, key=_natural_order)), fault=fault if 0 < len(odd) < len(labels) else ""
        )
    if readings[0].labels != readings[-1].labels:
        doubtful = next(label for label in labels if moment(label) != moment(label, day_first=False))
        return replace(
            readings[0], fault=f"{doubtful!r} may be day first or month first, which changes the order."
        )
    return readings[0]


def _dated(labels: list[str], day_first: bool) -> Horizon | None:
    moments = {label: found for label in labels if (found := moment(label, day_first))}
    if len(moments) < len(labels):
        return None
    grains = {found.grain for found in moments.values()}
    grain = min(grains - {"day"}, default="day")
    # A date gives way to the year, quarter or month that another row spells out.
    spellings = sorted(labels, key=lambda label: (moments[label].grain == "day", len(label)), reverse=True)
    shown = {_at_grain(moments[label], grain): label for label in spellings}
    if grains == {"count"} and min(shown).day > 0 and any(label[0].isdecimal() for label in labels):
        counted = range(1, max(shown).day + 1)
        missing = sorted(set(counted) - {found.day for found in shown})
        gap = f"No row has period {words.listing(missing)}, so there is no demand then." if missing else ""
        return Horizon(tuple(map(str, counted)), grain, gap=gap)
    ordered = tuple(shown[key] for key in sorted(shown))
    dates = {found for found in moments.values() if found.grain == "day"}
    merged = len({_at_grain(date, grain) for date in dates}) < len(dates)
    if merged or len({(key.grain, key.year > 0) for key in shown}) > 1:
        kinds = {(found.grain, found.year > 0): repr(label) for label, found in moments.items()}
        return Horizon(
            ordered, grain, day_first, f"{words.listing(kinds.values())} are periods of different kinds."
        )
    return Horizon(ordered, grain, day_first, gap=_gap(shown.items(), grain))


def _at_grain(found: Moment, grain: str) -> Moment:
    if found.grain != "day" or grain not in _MONTHS_IN:
        return found
    return Moment(found.year, found.month - (found.month - 1) % _MONTHS_IN[grain], 1, grain)


def _gap(shown: Iterable[tuple[Moment, str]], grain: str) -> str:
    for (early, before), (late, after) in pairwise(sorted(shown) if grain in _MONTHS_IN else ()):
        if 12 * (late.year - early.year) + late.month - early.month > _MONTHS_IN[grain]:
            return f"'{after}' is taken as the period straight after '{before}'."
    return ""


def _natural_order(label: str) -> list[tuple[int, str]]:
    return [(int(part), "") if part.isdecimal() else (-1, part) for part in re.split(r"(\d{1,18})", label)]
