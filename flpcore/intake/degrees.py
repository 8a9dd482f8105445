"""Coordinates in degrees and minutes, with compass letters, or two to a cell."""

import re
from typing import Any

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEWOL])? ?(?P<minus>[-−+])? ?(?P<degrees>{_NUMBER})"
    rf"(?:(?: ?[°º˚D:] ?| )(?P<minutes>{_NUMBER})(?:(?: ?['′’:] ?| )(?P<seconds>{_NUMBER}))?)?"
    r" ?[°º˚'′’\"″”]{0,2} ?(?P<after>[NSEWOL])?"
)
_SPLITS = (r" ?[;/|] ?", r", ", r"(?<=[NSEW]),? ?(?=[\d-])", r",", r" +(?=[NSEW] ?\d)", r" +")


def read_angle(text: str, axis: str) -> float | None:
    """`axis` is 'lat' or 'lon'. None also for O, which is east in German and west in Spanish."""
    match = _ANGLE.fullmatch(text.upper())
    if not match or (match["before"] and match["after"]):
        return None
    side = match["before"] or match["after"] or ""
    degrees, minutes, seconds = (
        float((match[n] or "0").replace(",", ".")) for n in ("degrees", "minutes", "seconds")
    )
    negative = match["minus"] in ("-", "−")
    wrong_side = side not in (("", "N", "S") if axis == "lat" else ("", "E", "W", "L"))
    if wrong_side or max(minutes, seconds) >= 60 or (negative and side in ("N", "E", "L")):
        return None
    angle = degrees + minutes / 60 + seconds / 3600
    return -angle if negative or side in ("S", "W") else angle


def read_pair(cell: Any, lon_first: bool = False) -> tuple[float, float] | None:
    """(lat, lon) from '(48.85, 2.35)', '48°51′N 2°21′E' or 'POINT (2.35 48.85)'."""
    text = str(cell).upper()
    lon_first = lon_first or text.startswith("POINT")
    text = text.removeprefix("POINT").strip(" ()[]")
    # 48,85 is one number.
    if re.fullmatch(r"-?\d+,\d+", text):
        return None
    for pattern in _SPLITS:
        halves = [half.strip() for half in re.split(pattern, text)]
        if len(halves) != 2:
            continue
        for lat, lon in (halves[::-1], halves) if lon_first else (halves, halves[::-1]):
            north, east = read_angle(lat, "lat"), read_angle(lon, "lon")
            if north is not None and east is not None:
                return north, east
    return None


def in_english(text: str, header: str) -> str:
    """With O as east or west, where the header's language tells."""
    side = (
        "E" if re.search("(?i)l(ä|ae)nge", header) else "W" if re.search(r"(?i)longitud\b", header) else "O"
    )
    return text.upper().replace("O", side)


def is_negative_side(header: str) -> bool:
    return bool(re.search(r"\(°? ?[SW]\)|° ?[SW]$|(?i:\b(south|west)\b)", header))


def fraction_in(header: str) -> tuple[str, int] | None:
    """The axis, and the parts to a degree, of a header such as 'Lat min'."""
    match = re.fullmatch(r"(lat|lon)[a-z]*?[\W_]*(min|sec)[a-z]*\W*", header.lower())
    return match and (match[1], 60 if match[2] == "min" else 3600)
