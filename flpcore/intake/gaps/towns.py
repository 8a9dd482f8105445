"""The world's towns, offline, by name and by position. The data is GeoNames', under CC BY 4.0."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from rapidfuzz import fuzz, process

from flpcore.case.arrays import Floats
from flpcore.intake.gaps import areas
from flpcore.intake.gaps.gazetteer import gazetteer, spelling_hashes
from flpcore.intake.gaps.spelling import fold, fold_lines

CREDIT = "GeoNames, CC BY 4.0"


@dataclass(frozen=True, slots=True)
class Town:
    name: str
    country: str
    region: str
    lon: float
    lat: float
    population: int

    @property
    def region_name(self) -> str:
        return areas.region_name((self.country, self.region))

    @property
    def label(self) -> str:
        """'Austin, Texas, United States'."""
        parts = (self.name, self.region_name, areas.country_name(self.country))
        return ", ".join(dict.fromkeys(part for part in parts if part))

    def lies_in(self, wanted: set[areas.Area]) -> bool:
        return (self.country, "") in wanted or (self.country, self.region) in wanted


def towns_called(name: str) -> dict[Town, bool]:
    """The towns of over 1,000 people that go by a name, and whether it is their main one."""
    key = fold(name)
    # Some postcodes and district numbers are among the other names, with nothing to say of which country.
    if not any(map(str.isalpha, key)):
        return {}
    known, (wanted,) = gazetteer(), spelling_hashes(key)
    first, last = (known.hashes.searchsorted(wanted, side) for side in ("left", "right"))
    return {town: fold(town.name) == key for town in map(town_at, sorted(set(known.owners[first:last])))}


def towns_spelled_like(name: str) -> list[Town]:
    """The closest spellings first, and of those the largest."""
    found = process.extract(fold(name), _main_names(), scorer=fuzz.ratio, score_cutoff=78, limit=200)
    ranked = sorted(found, key=lambda match: (-(match[1] // 8), -gazetteer().populations[match[2]]))
    return [town_at(at) for _, _, at in ranked]


def town_at(at: int) -> Town:
    """The town in that row of `all_positions`."""
    known = gazetteer()
    name, country, region = known.lines[at].split("\t")
    lon, lat = known.positions[at].tolist()
    return Town(name, country, region, lon, lat, int(known.populations[at]))


def all_positions() -> Floats:
    return gazetteer().positions


def positions(towns: list[Town]) -> Floats:
    """[town, 2]: (lon, lat)."""
    return np.array([(town.lon, town.lat) for town in towns], dtype=float).reshape(-1, 2)


@cache
def _main_names() -> list[str]:
    return fold_lines("\n".join(line.partition("\t")[0] for line in gazetteer().lines)).split("\n")
