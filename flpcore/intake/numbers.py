"""Numbers as people type them: 1.234,5, (300), $700K, 9%, 12 km."""

import re
import unicodedata
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flpcore.intake.vocabulary import squash, tokens, word_set

_PLAIN = re.compile(r"-?\d+(?:(\.)(\d+))?", re.ASCII)
_WORTH_MANY = 200
_SIGNS = "$€£¥₹₩₽₺"
_SHAPE = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<money>[A-Z]{{0,2}}[{_SIGNS}]|[A-Za-z]{{2,3}}\b\.?|[A-Z]{{3}})? ?(?P<late_sign>-?) ?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?)(?:\.|[.,]-)?(?:[eE](?P<power>[-+]?[0-9]{1,3}))? ?(?P<rest>.*)"
)
_SCALE = re.compile(
    rf"(?:(?P<e3>[kK]|thousand|Tsd\.?|千)|(?P<e6>MM?|mn|m|Mio\.?|million|百万)|(?P<e9>B|bn|Mrd\.?|billion)"
    rf"|(?P<e4>万)|(?P<e8>亿))(?=$|[ {_SIGNS}元]|EUR|USD)"
)
_PER_MANY = re.compile(
    r"(?:\b(?:per|pro|je|por|par)\b|(?<![1-9])/|每) ?"
    r"(?:1((?:[,.' ]?0)+)(?!\d)|('?000s?|thousand|mille|千(?![米克]))|(million))"
)
_HEADER_SCALES = (
    (9, r"billion|milliard|bilh[õo]es|\bmrd\b|(?:\b|usd|eur)bn\b|十亿"),
    (8, "亿"),
    (
        6,
        r"million|millones|milh[õo]es|\bmio\b|\bmn\b|百万"
        rf"|[{_SIGNS}] ?mm?\b|\bm ?(?:[{_SIGNS}]|eur|usd)|(?:eur|usd) ?m\b",
    ),
    (4, "万"),
    (
        3,
        r"thousand|tausend|\btsd\b|milliers|milhares|\bmiles de\b|千[元件吨]"
        r"|(?<!\d)1?[,.']?000s?\b|\bk\b|\b[kt](?:€|eur|usd)",
    ),
)


class Number(NamedTuple):
    """The value if the decimal mark is a point, and if it is a comma. `mark` is the one that the text proves."""

    by_point: float
    by_comma: float
    mark: str = ""
    unit: str = ""
    money: str = ""
    scaled: bool = False


def read_number(cell: Any) -> Number | None:
    if isinstance(cell, float):
        return Number(cell, cell)
    plain = _PLAIN.fullmatch(cell)
    if plain and (not plain[1] or len(plain[2]) != 3):
        return Number(float(cell), float(cell), plain[1] or "")
    return _dressed(cell) if 0 < len(cell) < 60 else None


@lru_cache(maxsize=4096)
def _dressed(cell: str) -> Number | None:
    text = (
        re.sub("[−–—]", "-", unicodedata.normalize("NFKC", cell.replace("³", "3")))
        .replace("’", "'")
        .lstrip("'")
    )
    owed = re.fullmatch(rf"([{_SIGNS}]?) ?\((.+)\)|(.*[0-9]) ?-", text)
    shape = _SHAPE.fullmatch("".join(filter(None, owed.groups())) if owed else text)
    if not shape:
        return None
    money, rest, power = (shape["money"] or "").rstrip("."), shape["rest"], int(shape["power"] or 0)
    minuses = bool(owed) + (shape["sign"] == "-") + bool(shape["late_sign"])
    scale = _SCALE.match(rest)
    # A lone m is millions only beside a currency.
    if scale and (scale[0] != "m" or money or rest != "m"):
        power, rest = power + int(str(scale.lastgroup)[1]), rest[scale.end() :].strip()
    else:
        scale = None
    if rest.startswith("%"):
        power, rest = power - 2, "%"
    elif _is_money(rest.partition("/")[0].strip()):
        money, rest = rest.partition("/")[0].strip(), "".join(rest.partition("/")[1:])
    readings = _readings(shape["digits"])
    if not readings or minuses > 1 or (money and not _is_money(money)) or not _is_unit(rest):
        return None
    by_point, by_comma = (float(f"{'-' * minuses}{digits}e{power}") for digits in readings[:2])
    return Number(by_point, by_comma, readings[2], rest.lower(), money.upper(), bool(scale))


def _is_money(text: str) -> bool:
    return bool(re.fullmatch(rf"[A-Z]{{0,2}}[{_SIGNS}]", text)) or squash(text) in word_set("currencies")


def _is_unit(text: str) -> bool:
    known = word_set("units", "miles", "kilometres", "metres", "yearly", "filler")
    return text in ("", "%", "°") or bool(
        tokens(text) and known.issuperset(tokens(text)) and text[0] not in "-+.,"
    )


def _readings(digits: str) -> tuple[str, str, str] | None:
    """Plain digits by the point and by the comma, and the mark that they prove."""
    if digits.isdecimal():
        return digits, digits, ""
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
        return digits.replace(",", ""), digits.replace(".", "").replace(",", "."), ""
    for mark, other in (".,", ",."):
        grouped = rf"[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
        if match := re.fullmatch(rf"(\d*|{grouped})(?:[{mark}](\d+))?", digits):
            plain = re.sub(r"\D", "", match[1]) + f".{match[2] or 0}"
            return plain, plain, mark if match[2] or other in digits else ""
    return None


def read_many(cells: NDArray[np.object_]) -> tuple[NDArray[np.float64], set[str]]:
    """The bare numbers that need no thought, all at once, and the marks that they prove. NaN for other cells."""
    values, marks = np.full(len(cells), np.nan), set[str]()
    is_text = np.array([type(cell) is str for cell in cells], dtype=bool)
    values[~is_text] = cells[~is_text]
    if is_text.sum() < _WORTH_MANY:
        return values, marks
    places, text = np.flatnonzero(is_text), pd.Series(cells[is_text], dtype="str")
    for mark, other in (".,", ",."):
        grouped = rf"[1-9][0-9]{{0,2}}([{other} ][0-9]{{3}})+[{mark}][0-9]+"
        sure = text.str.fullmatch(rf"-?([0-9]+([{mark}]([0-9]{{1,2}}|[0-9]{{4,}}))?|{grouped})")
        digits = text[sure].str.replace(other, "").str.replace(" ", "")
        values[places[sure]] = digits.str.replace(mark, ".").to_numpy(object).astype(float)
        marks |= {mark} if digits.str.contains(mark, regex=False).any() else set()
    return values, marks


def header_power(header: str, is_rate: bool = False) -> int:
    """The power of ten that a header declares: 3 for 'Cost ($000)', and -2 for the rate 'Fuel per 100 km'."""
    text, divisor = header.lower().replace("_", " "), 0
    if is_rate and (per := _PER_MANY.search(text)):
        text, divisor = text.replace(per[0], " "), per[1].count("0") if per[1] else 3 if per[2] else 6
    return next((power for power, pattern in _HEADER_SCALES if re.search(pattern, text)), 0) - divisor


def mostly_numbers(cells: Any) -> bool:
    sample = [cell for cell in cells if cell != ""]
    return 2 * sum(read_number(cell) is not None for cell in sample) >= len(sample) > 0
