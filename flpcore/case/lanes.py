"""Distances, transport costs and which pairs may trade."""

from dataclasses import dataclass

import numpy as np

from flpcore.case import arrays
from flpcore.case.arrays import Flags, Floats
from flpcore.case.case import Case
from flpcore.case.globe import great_circle


@dataclass(frozen=True)
class Lanes:
    """Read-only [site, destination, period] arrays. A distance is NaN where nothing gives one."""

    distance: Floats
    unit_cost: Floats
    allowed: Flags


def is_geographic(case: Case) -> bool:
    """Whether places are given in degrees rather than on a plane."""
    placed = [case.table(name) for name in ("customers", "sites")]
    in_degrees, on_plane = (sum(table[axis].count() for table in placed) for axis in ("lat", "x"))
    return bool(in_degrees and in_degrees >= on_plane)


def axes(case: Case) -> list[str]:
    """The columns that hold the case's coordinates."""
    return ["lon", "lat"] if is_geographic(case) else ["x", "y"]


def coordinates(case: Case, table: str) -> Floats:
    """[row, 2]: (lon, lat) or (x, y), NaN where missing."""
    return case.table(table)[axes(case)].to_numpy(float)


def _in_the_plane(origins: Floats, destinations: Floats) -> Floats:
    return np.hypot(*(origins.T[:, :, None] - destinations.T[:, None, :]))


def road_distances(case: Case, origins: str, destinations: str) -> Floats:
    """[origin, destination] between the rows of two tables: the straight line times circuity."""
    measure = great_circle if is_geographic(case) else _in_the_plane
    return measure(coordinates(case, origins), coordinates(case, destinations)) * case.setting("circuity")


def lane_values(case: Case, column: str, base: Floats, to: str = "customers") -> Floats:
    """[site, destination, period]: the `lanes` cell, else `base[site, destination]`."""
    return _over_time(case, _overridden(case, arrays.given(case, "lanes", column), base, to))


def lanes(case: Case, to: str = "customers") -> Lanes:
    """The lanes from sites to customers, or with `to="sites"` between sites."""
    straight = road_distances(case, "sites", to)
    distance = _overridden(case, arrays.given(case, "lanes", "distance"), straight, to)
    own_cost = _overridden(case, arrays.given(case, "lanes", "unit_cost"), np.full_like(straight, np.nan), to)
    cost = np.where(np.isnan(own_cost), case.setting("transport_rate") * np.nan_to_num(distance), own_cost)
    known = _overridden(case, np.ones(len(case.table("lanes"))), 1.0 * ~np.isnan(straight), to)
    permitted = _overridden(case, arrays.given(case, "lanes", "allowed"), np.ones_like(straight), to)
    allowed = (known > 0) & (permitted > 0)
    if to == "customers" and case.setting("max_distance") is not None:
        allowed &= ~(distance > case.setting("max_distance"))
    return Lanes(
        *(_over_time(case, part) for part in (distance, cost * case.setting("transport_scale"), allowed))
    )


def _overridden(case: Case, cells: Floats, base: Floats, to: str) -> Floats:
    """Has a single period unless some lane changes over time, which saves most of the memory."""
    rows = case.table("lanes")
    periods = rows["period"].to_numpy()
    destinations = arrays.positions(case, to, rows["to"])
    at = (arrays.positions(case, "sites", rows["from"]), destinations)
    span = case.periods if (periods > 1).any() else 1
    spread = np.broadcast_to(base[:, :, None], (*base.shape, span))
    return arrays.from_period_on(spread, at, periods, np.where(destinations >= 0, cells, np.nan))


def _over_time(case: Case, part: np.ndarray) -> np.ndarray:
    return np.broadcast_to(part, (*part.shape[:2], case.periods))
