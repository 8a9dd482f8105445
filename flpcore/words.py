"""Numbers and lists as a planner would write them."""

import math
from collections.abc import Iterable

from rapidfuzz import fuzz, process, utils


def amount(value: float) -> str:
    """12,400 or 3.25: whole above 1,000, and no more decimals than matter below."""
    if math.isinf(value):
        return "no limit"
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    if 0 < abs(value) < 0.1:
        return f"{round(value, 9) + 0.0:.3g}"
    return f"{value + 0.0:,.2f}".rstrip("0").rstrip(".")


def compact(value: float) -> str:
    """1.25 M for large figures, else as `amount`."""
    for size, suffix in ((1e9, "bn"), (1e6, "M")):
        if size <= abs(value) < math.inf:
            return f"{value / size:,.2f} {suffix}"
    return amount(value)


def money(value: float, currency: str | None = None) -> str:
    return f"{compact(value)} {currency or ''}".strip()


def percent(fraction: float, decimals: int = 1) -> str:
    return f"{round(100 * fraction, decimals) + 0.0:,.{decimals}f}%"


def count(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listing(names: Iterable[object], most: int = 6, joiner: str = "and") -> str:
    """'A, B and C', cut short as 'A, B and 12 more'."""
    items = [str(name) for name in names]
    if len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most:,} more"]
    return f"{', '.join(items[:-1])} {joiner} {items[-1]}" if len(items) > 1 else "".join(items)


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the names in the text alone."""
    return text[:1].upper() + text[1:]


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a misspelling of."""
    match = process.extractOne(
        name, list(known), scorer=fuzz.ratio, processor=utils.default_process, score_cutoff=50
    )
    return match[0] if match else None
