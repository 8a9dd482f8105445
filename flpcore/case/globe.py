"""Geometry of (lon, lat) points on the Earth, in kilometres."""

import numpy as np

from flpcore.case.arrays import Floats

_RADIUS_KM = 6371.0


def kilometres_between(starts: Floats, ends: Floats) -> Floats:
    """Pair by pair, over the surface. The last axis is (lon, lat), and the others broadcast."""
    (lon1, lat1), (lon2, lat2) = (np.moveaxis(np.radians(points), -1, 0) for points in (starts, ends))
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return 2 * _RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


def great_circle(origins: Floats, destinations: Floats) -> Floats:
    """[origin, destination]."""
    return kilometres_between(origins[:, None], destinations[None, :])


def in_space(points: Floats) -> Floats:
    """[point, 3], where the date line and the poles are nothing special."""
    lon, lat = np.radians(points).T
    return _RADIUS_KM * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def on_surface(points: Floats) -> Floats:
    """The (lon, lat) straight above or below each point in space."""
    x, y, z = points.T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
