"""Coordinates for the customers and sites that have none, found offline."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from flpcore import words
from flpcore.case.case import Case, header_of
from flpcore.case.lanes import is_geographic
from flpcore.intake.degrees import read_pair
from flpcore.intake.gaps import areas
from flpcore.intake.gaps.changes import changed
from flpcore.intake.gaps.matching import Match, Place, match_places, suggestions
from flpcore.intake.gaps.towns import CREDIT, Town
from flpcore.problems import InputError, Problem

_ENDS = {"customers": "to", "sites": "from"}
_MOST_LISTED = 20
# A column of names is read as places when this share of them are towns of this size.
_PLAIN_SHARE, _PLAIN_POPULATION = 0.6, 15_000
_REMEDY = "Add its region and country or its lat and lon, or settle it on the Data page."

# (lon, lat)
Point = tuple[float, float]


@dataclass(frozen=True)
class Unplaced:
    """The rows of one table that name the same place in `column`, and have no coordinates."""

    table: str
    rows: tuple[int, ...]
    column: str
    place: Place
    match: Match

    @property
    def candidates(self) -> tuple[Town, ...]:
        return suggestions(self.place, self.match)


def locate_places(case: Case) -> Case:
    """Places every row that clearly names a town, and warns of each that names none or several."""
    found = unplaced(case)
    sure = [(entry, entry.match.town) for entry in found if entry.match.town]
    if sure:
        case = _placed(case, [(entry, (town.lon, town.lat)) for entry, town in sure], list(_notes(sure)))
    return _warned(case, [entry for entry in found if not entry.match.town])


def settle_places(case: Case, points: Mapping[Place, Point], source: str) -> Case:
    """The case with the open places at the given points. `source` ends the note: 'as you chose'."""
    found = unplaced(case)
    settled = [(entry, points[entry.place]) for entry in found if entry.place in points]
    if not settled:
        return case
    names = words.listing(dict.fromkeys(f"'{entry.place}'" for entry, _ in settled))
    case = _placed(case, settled, [f"Placed {names} {source}."])
    return _warned(case, [entry for entry in found if entry.place not in points])


def typed_point(text: str) -> Point:
    """Of 'lat, lon', or of a town that the text leaves no doubt about. Raises `InputError`."""
    if pair := read_pair(text.strip()):
        lat, lon = pair
        if abs(lat) <= 90 and abs(lon) <= 180:
            return lon, lat
        raise InputError([Problem(f"'{text}' is not on the globe.", "Give the latitude first, in degrees.")])
    place = Place(text.strip())
    match = match_places([place])[place]
    if match.town is None:
        doubt = _doubt(Unplaced("", (), "town", place, match))
        raise InputError([Problem(doubt, "Add its region and country, or type its latitude and longitude.")])
    return match.town.lon, match.town.lat


def unplaced(case: Case) -> list[Unplaced]:
    """Every place that is named by a row in need of coordinates, with what is known of it."""
    bare = {table: _without_coordinates(case.table(table)) for table in _ENDS}
    if all(rows.empty for rows in bare.values()) or _on_a_plane(case) or _lanes_are_the_network(case):
        return []
    rows_by_place = defaultdict(list)
    for table, rows in bare.items():
        in_lanes = rows["id"].isin(_measured_lanes(case)[_ENDS[table]])
        nameless = rows[rows["town"].isna() & ~in_lanes]
        addressed, coded = nameless["address"].notna(), nameless["postcode"].notna()
        by_name = _place_column(nameless[~addressed])
        rest = (by_name, nameless[~addressed]) if by_name else ("postcode", nameless[~addressed & coded])
        for column, part in (("town", rows), ("address", nameless), rest):
            for row, place in _written(part, column).items():
                rows_by_place[table, column, place].append(row)
    if not rows_by_place:
        return []
    written = pd.concat([case.table(table)["country"].drop(bare[table].index) for table in _ENDS]).dropna()
    countries = [
        code
        for name, n in written.value_counts().items()
        for code, _ in areas.countries_called(name)
        for _ in range(n)
    ]
    matches = match_places((place for _, _, place in rows_by_place), countries)
    return [
        Unplaced(table, tuple(rows), column, place, _unless_an_area(place, matches[place], column))
        for (table, column, place), rows in rows_by_place.items()
    ]


def _without_coordinates(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows[["lat", "lon"]].isna().all(axis="columns")]


def _on_a_plane(case: Case) -> bool:
    return not is_geographic(case) and any(case.table(table)["x"].notna().any() for table in _ENDS)


def _measured_lanes(case: Case) -> pd.DataFrame:
    return case.table("lanes").dropna(subset=["distance", "unit_cost"], how="all")


def _lanes_are_the_network(case: Case) -> bool:
    """Lanes reach every customer but leave pairs out. Coordinates would allow those pairs, and change the plan."""
    customers, lanes = case.table("customers")["id"], case.table("lanes")
    pairs = lanes.loc[lanes["to"].isin(customers), ["from", "to"]].drop_duplicates()
    sites = pairs["from"].nunique()
    return bool(customers.isin(_measured_lanes(case)["to"]).all()) and len(pairs) < sites * len(customers)


def _written(rows: pd.DataFrame, column: str) -> dict[int, Place]:
    rows = rows.dropna(subset=column)
    cells = rows[[column, "region", "country"]].fillna("")
    if column == "address":
        cells[column] += (", " + rows["postcode"]).fillna("")
    return {int(row): Place(*parts) for row, *parts in cells.itertuples()}


def _place_column(rows: pd.DataFrame) -> str:
    """The column, name or id, that plainly holds places; else ''."""
    for column in ("name", "id"):
        places = list(_written(rows, column).values())
        sample = places[:: max(1, len(places) // 200)]
        wordy = [place for place in sample if _could_be_a_town(place.town)]
        if not wordy or len(wordy) < _PLAIN_SHARE * len(sample):
            continue
        matches = match_places(wordy)
        if sum(_is_plain(place, matches[place]) for place in wordy) >= _PLAIN_SHARE * len(sample):
            return column
    return ""


def _could_be_a_town(name: str) -> bool:
    town = name.split(",")[0]
    return not any(map(str.isdigit, town)) and (len(town) > 2 or not town.isascii())


def _is_plain(place: Place, match: Match) -> bool:
    qualified = "," in str(place)
    return match.fits and (qualified or any(t.population >= _PLAIN_POPULATION for t in match.candidates))


def _unless_an_area(place: Place, match: Match, column: str) -> Match:
    """A customer called 'Florida' is not in the Cuban town of that name, nor 'Acme' in a village."""
    if column == "town" or (column == "address" and "," in place.town) or not match.town:
        return match
    named = areas.regions_called(place.town) | areas.countries_called(place.town)
    doubtful = (named and not match.town.lies_in(named)) or not _could_be_a_town(place.town)
    return replace(match, town=None, fits=False) if doubtful or not _is_plain(place, match) else match


def _placed(case: Case, points: list[tuple[Unplaced, Point]], notes: list[str]) -> Case:
    frames = {}
    for table in _ENDS:
        at = {row: point for entry, point in points if entry.table == table for row in entry.rows}
        if at:
            frames[table] = case.table(table)
            frames[table].loc[list(at), ["lon", "lat"]] = list(at.values())
    return changed(case, notes, **frames)


def _notes(sure: list[tuple[Unplaced, Town]]) -> Iterator[str]:
    counts: dict[tuple[str, str], int] = defaultdict(int)
    for entry, _ in sure:
        counts[entry.table, entry.column] += len(entry.rows)
    for (table, column), count in counts.items():
        rows = words.count(count, table.removesuffix("s"))
        yield f"Placed {rows} at the centre of the town in the {column} column ({CREDIT})."
    assumed = {
        f"'{entry.place}' was taken for {town.label}: {entry.match.assumed}.": None
        for entry, town in sure
        if entry.match.assumed
    }
    yield from list(assumed)[:_MOST_LISTED]
    if len(assumed) > _MOST_LISTED:
        yield f"{len(assumed) - _MOST_LISTED:,} more places were chosen in the same way: check them on the map."


def _warned(case: Case, still_open: list[Unplaced]) -> Case:
    """The case with a warning for each open place, instead of any from before."""
    problems = [problem for problem in case.problems if problem.remedy != _REMEDY]
    for entry in still_open[:_MOST_LISTED]:
        column = header_of(case, entry.table, entry.column)
        problems.append(Problem(_doubt(entry), _REMEDY, entry.table, entry.rows[0], column, "warning"))
    if rest := still_open[_MOST_LISTED:]:
        message = f"Also without coordinates: {words.listing(f'{entry.place}' for entry in rest)}."
        problems.append(Problem(message, _REMEDY, rest[0].table, severity="warning"))
    return case if tuple(problems) == case.problems else replace(case, problems=tuple(problems))


def _doubt(entry: Unplaced) -> str:
    rows = f" (rows {words.listing(entry.rows)})" if len(entry.rows) > 1 else ""
    labels = "; ".join(town.label for town in entry.candidates[:5])
    if entry.match.fits:
        return f"'{entry.place}'{rows} could be several towns: {labels}."
    return f"'{entry.place}'{rows} was not found." + (f" It may be: {labels}." if labels else "")
