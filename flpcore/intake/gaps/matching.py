"""Which town a written place means, and when that is too doubtful to say."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from flpcore.case.globe import great_circle
from flpcore.intake.gaps import areas
from flpcore.intake.gaps.towns import Town, positions, towns_called, towns_spelled_like

# A town is taken over its namesakes only when it is this many times their size.
CLEAR_LEAD = 10
# Other names include old and obscure ones, so they count for less than a town's main name.
_OTHER_NAME_WEIGHT = 0.25
_SAME_TOWN_KM = 10
_PROVINCE_KM = 120
_MOST_CANDIDATES = 8
_POSTCODE = re.compile(r"\b(?:[A-Z]{1,2}-)?\w*\d[\w-]*|\bcedex\b", re.IGNORECASE)


class Place(NamedTuple):
    """A place as it is written, with '' for what is not given."""

    town: str
    region: str = ""
    country: str = ""

    def __str__(self) -> str:
        return ", ".join(part for part in self if part)


@dataclass(frozen=True)
class Match:
    """`town` is None when the planner must decide. `assumed` says why it was preferred, if it had rivals."""

    town: Town | None
    candidates: tuple[Town, ...] = ()
    assumed: str = ""
    # Whether the candidates agree with all that was written, so that only the choice among them is open.
    fits: bool = False


def match_places(places: Iterable[Place], countries: Iterable[str] = ()) -> dict[Place, Match]:
    """Each place on its own, then in the light of the others and of the `countries` known to be in the case."""
    matches = {place: _match(place) for place in dict.fromkeys(places)}
    seen = Counter(countries) + Counter(match.town.country for match in matches.values() if match.town)
    return {place: _among_neighbours(match, seen) for place, match in matches.items()}


def suggestions(place: Place, match: Match) -> tuple[Town, ...]:
    """What to offer for a place that is not settled: its namesakes, else towns spelled nearly so."""
    if match.candidates:
        return match.candidates[:_MOST_CANDIDATES]
    name, *qualifiers = _readings(place.town)[-1] if "," in place.town else [place.town]
    towns = towns_spelled_like(name)
    for qualifier in (*qualifiers, place.country, place.region):
        wanted = areas.countries_called(qualifier) | areas.regions_called(qualifier)
        towns = [town for town in towns if town.lies_in(wanted)] or towns
    return tuple(towns[:_MOST_CANDIDATES])


def _readings(text: str) -> list[list[str]]:
    """The ways to read a cell as a town and its qualifiers, the most literal first."""
    parts = [part.strip() for part in re.split(r"[,;/()，]| - ", _POSTCODE.sub("", text)) if part.strip()]
    words = parts[0].split() if len(parts) == 1 else []
    endings = [[" ".join(words[:-n]), " ".join(words[-n:])] for n in (1, 2) if len(words) > n]
    known = [e for e in endings if areas.regions_called(e[1]) or areas.countries_called(e[1])]
    if "," in text and len(parts) > 1:
        return [parts]
    return [[text], parts or [text], *known]


def _match(place: Place) -> Match:
    first, _, rest = place.town.partition(",")
    reading = next((parts for parts in _readings(place.town) if towns_called(parts[0])), None)
    literal = _match_reading(place, reading) if reading else Match(None)
    if not any(map(str.isdigit, first)) or not rest.strip():
        return literal
    # A number before the first comma is a postcode or a house's, and after a street comes its town.
    behind_street = _match(place._replace(town=rest.strip()))
    if not behind_street.fits:
        return literal
    return literal if literal.fits and _starts_with_area(rest) else behind_street


def _starts_with_area(text: str) -> bool:
    """'Florida' in '33101 Miami, Florida' is no town, though there are towns of that name."""
    name = text.partition(",")[0]
    return bool(areas.regions_called(name) | areas.countries_called(name))


def _match_reading(place: Place, reading: list[str]) -> Match:
    weights = {
        town: max(town.population, 500) * (1 if main else _OTHER_NAME_WEIGHT)
        for town, main in towns_called(reading[0]).items()
    }
    towns = sorted(weights, key=lambda town: -weights[town])
    unchecked = []
    for qualifier, is_country in (
        (place.country, True),
        *((q, False) for q in (place.region, *reading[:0:-1])),
    ):
        if not qualifier:
            continue
        inside = _in_country(towns, qualifier) if is_country else _in_region(towns, qualifier, place.country)
        if inside is None:
            unchecked.append(qualifier)
        elif not inside:
            return Match(None, tuple(towns))
        towns = inside or towns
    towns = _distinct(towns)
    if len(towns) > 1 and weights[towns[0]] < CLEAR_LEAD * weights[towns[1]]:
        return Match(None, tuple(towns), fits=True)
    reasons = ["by far the largest of that name"] if len(towns) > 1 else []
    reasons += [f"'{qualifier}' could not be checked" for qualifier in unchecked]
    return Match(towns[0], tuple(towns), "; ".join(reasons), fits=True)


def _in_country(towns: list[Town], name: str) -> list[Town]:
    wanted = areas.countries_called(name)
    return [town for town in towns if town.lies_in(wanted)]


def _in_region(towns: list[Town], name: str, country: str) -> list[Town] | None:
    """None if the offline data cannot tell where the region is."""
    wanted = areas.regions_called(name) | areas.countries_called(name)
    if country:
        wanted = {area for area in wanted if area[1] and area[0] == towns[0].country}
    if inside := [town for town in towns if town.lies_in(wanted)]:
        return inside
    # Many provinces bear the name of their capital.
    capitals = [town for town in towns_called(name) if town.population >= 20_000]
    near = great_circle(positions(towns), positions(capitals)) < _PROVINCE_KM
    return [town for town, close in zip(towns, near, strict=True) if close.any()] or ([] if wanted else None)


def _distinct(towns: list[Town]) -> list[Town]:
    """Without the districts and double entries that lie within a larger namesake."""
    if len(towns) == 1:
        return towns
    close = great_circle(positions(towns), positions(towns)) < _SAME_TOWN_KM
    return [town for at, town in enumerate(towns) if not close[at, :at].any()]


def _among_neighbours(match: Match, seen: Counter[str]) -> Match:
    """Birmingham among English towns is the English one; Paris among Texan towns is a question."""
    if not match.fits or len(match.candidates) < 2 or seen.total() < 3:
        return match
    home, count = seen.most_common(1)[0]
    one_country = count >= 0.75 * seen.total()
    near = [
        town for town in match.candidates if (town.country == home if one_country else seen[town.country])
    ]
    if match.town:
        strays = one_country and match.town.country != home and any(t.population >= 10_000 for t in near)
        return replace(match, town=None, assumed="") if strays else match
    if not near or any(CLEAR_LEAD * other.population > near[0].population for other in near[1:]):
        return replace(match, candidates=tuple(dict.fromkeys((*near, *match.candidates))))
    if CLEAR_LEAD * near[0].population < match.candidates[0].population:
        return match
    return replace(match, town=near[0], assumed="the one in the same country as other places")
