"""Candidate sites at the centres of demand."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from flpcore import words
from flpcore.case.arrays import Floats
from flpcore.case.case import Case
from flpcore.case.cells import convert
from flpcore.case.lanes import axes, coordinates, is_geographic
from flpcore.case.schema import TABLES
from flpcore.intake.gaps import areas, clusters, towns
from flpcore.intake.gaps.changes import changed, fresh_ids, numbered, total_demand
from flpcore.problems import InputError, Problem, raise_errors

MOST_PROPOSED = 500
# More points than this are merged first: it moves the centres little, and keeps proposing quick.
_MOST_POINTS = 2000
# A larger town is preferred to the nearest if it is no further than this share of the area's radius, within limits.
_DETOUR_SHARE, _DETOUR_KM = 0.15, (3.0, 30.0)
_OWN_COLUMNS = ("lat", "lon", "x", "y")
_MARK = "listed_as"
_NOTE_START = "Proposed "


@dataclass(frozen=True)
class _Centre:
    """`radius` is the mean distance to its customers."""

    point: Floats
    radius: float


def usual_count(case: Case) -> int:
    """Enough candidates to give a choice, and few enough to solve at once."""
    return int(np.clip(2 * np.sqrt(len(case.table("customers"))), 1, 30))


def proposed_sites(case: Case) -> pd.DataFrame:
    sites = case.table("sites")
    return sites[sites[_MARK] == "proposed"] if _MARK in sites else sites.iloc[:0]


def propose_sites(case: Case, count: int, values: Mapping[str, Any] | None = None) -> Case:
    """The case with up to `count` candidates in place of any proposed before, all with the same `values`."""
    shared = _checked(count, values or {})
    geographic, points = is_geographic(case), coordinates(case, "customers")
    placed = ~np.isnan(points).any(axis=1)
    if not placed.any():
        remedy = "Give the customers lat and lon, x and y, or a town."
        raise InputError([Problem("Sites cannot be proposed: no customer has a place.", remedy, "customers")])
    weights = clusters.positive(total_demand(case)[placed])
    spots = _spots(clusters.embedded(points[placed], geographic), weights, count, geographic)
    sites = case.table("sites").drop(proposed_sites(case).index)
    # A lane's `to` can be a site or a customer, so new ids avoid both.
    ids = fresh_ids("P", len(spots), [*sites["id"], *case.table("customers")["id"]])
    rows = pd.DataFrame(spots).assign(id=ids, **shared, **{_MARK: "proposed"})
    if not geographic:
        rows["name"] = [f"Centre {name[1:]}" for name in ids]
    added = numbered(rows.rename(columns=dict(enumerate(axes(case)))), max(sites.index, default=1))
    note = _note(len(rows), count, geographic, int((~placed).sum()), shared)
    case = replace(case, notes=tuple(note for note in case.notes if not note.startswith(_NOTE_START)))
    return changed(case, [note], sites=pd.concat([sites.dropna(axis="columns", how="all"), added]))


def _note(made: int, wanted: int, geographic: bool, left_out: int, shared: Mapping[str, float]) -> str:
    where = (
        f"in towns near the centres of demand ({towns.CREDIT})" if geographic else "at the centres of demand"
    )
    parts = [f"{_NOTE_START}{words.count(made, 'candidate site')} {where}."]
    if made < wanted:
        parts.append("The customers' places give no more centres than that.")
    if left_out:
        parts.append(f"The centres leave out {words.count(left_out, 'customer')} with no place.")
    if not (shared.get("fixed_cost") or shared.get("opening_cost")):
        parts.append(
            "They cost nothing to open or run, so only a limit on the number of sites keeps any closed."
        )
    return " ".join(parts)


def _checked(count: int, values: Mapping[str, Any]) -> dict[str, float]:
    problems, shared = [], {}
    if not 1 <= count <= MOST_PROPOSED:
        problems.append(Problem(f"{count} sites cannot be proposed.", f"Ask for 1 to {MOST_PROPOSED}."))
    known = {n: c for n, c in TABLES["sites"].columns.items() if c.is_numeric and n not in _OWN_COLUMNS}
    for name, value in values.items():
        if name not in known:
            near = words.nearest(name, known)
            remedy = f"Did you mean '{near}'?" if near else f"Use {words.listing(known, joiner='or')}."
            problems.append(Problem(f"'{name}' is no cost or capacity of a site.", remedy))
            continue
        cells, faults = convert(pd.Series([value], dtype=object), known[name])
        problems += [
            Problem(f"The {name} '{value}' {why}.", remedy) for at, why, remedy in faults if at.any()
        ]
        if cells.notna().all():
            shared[name] = float(cells.iloc[0])
    raise_errors(problems)
    return shared


def _spots(points: Floats, weights: Floats, count: int, geographic: bool) -> list[dict[Any, Any]]:
    """Two thirds are the centres of that many areas. The rest are the centres of one, two, three... areas,
    so that a network of few sites also finds its best places. Columns 0 and 1 hold the coordinates."""
    points, at = np.unique(points, axis=0, return_inverse=True)
    weights = np.bincount(at, weights).astype(float)
    if len(points) > _MOST_POINTS:
        points, labels = clusters.cluster(points, weights, _MOST_POINTS)
        weights = np.bincount(labels, weights).astype(float)
    finest = min(count if count < 6 else count - count // 3, len(points))
    spots: dict[tuple[float, float], dict[Any, Any]] = {}
    decimals = 4 - int(np.ceil(np.log10(np.ptp(points, axis=0).max() or 1)))
    for level in (finest, *range(1, min(count, len(points)) + 1)):
        first_pass = not spots
        for centre in _centres(points, weights, level):
            spot = (
                _in_town(centre) if geographic else dict(enumerate(centre.point.round(max(decimals - 1, 0))))
            )
            if geographic and first_pass and (spot[0], spot[1]) in spots:
                spot = _beside(spot, centre)
            spots.setdefault((spot[0], spot[1]), spot)
            if len(spots) == count:
                return list(spots.values())
    return list(spots.values())


def _centres(points: Floats, weights: Floats, count: int) -> Iterator[_Centre]:
    """The largest demand first."""
    centres, labels = clusters.cluster(points, weights, count, medians=True)
    demand = np.bincount(labels, weights)
    radii = np.bincount(labels, weights * np.linalg.norm(points - centres[labels], axis=1)) / demand
    return (_Centre(centres[at], radii[at]) for at in np.argsort(-demand, kind="stable"))


def _in_town(centre: _Centre) -> dict[Any, Any]:
    point = clusters.embedded(clusters.surfaced(centre.point[None], True), True)[0]
    reach = _town_tree().query(point)[0] + np.clip(_DETOUR_SHARE * centre.radius, *_DETOUR_KM)
    near = [towns.town_at(at) for at in sorted(_town_tree().query_ball_point(point, reach))]
    town = max(near, key=lambda town: town.population)
    place = {"town": town.name, "region": town.region_name, "country": areas.country_name(town.country)}
    return {0: town.lon, 1: town.lat, "name": town.name, **place}


def _beside(spot: dict[Any, Any], centre: _Centre) -> dict[Any, Any]:
    """Within one city several centres share a town, and all but the first stay where they are."""
    lon, lat = clusters.surfaced(centre.point[None], True)[0].round(4)
    return spot | {0: lon, 1: lat, "name": f"Near {spot['name']}"}


@cache
def _town_tree() -> KDTree:
    return KDTree(clusters.embedded(towns.all_positions(), True), balanced_tree=False)
