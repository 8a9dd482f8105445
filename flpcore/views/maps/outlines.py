"""The view that fits a set of places, and the bundled outlines around it."""

import gzip
import json
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from flpcore.resources import ASSETS

CREDIT = "Outlines: Natural Earth."
# The map's size on a laptop, less a margin for markers and labels; and the world's width at zoom 0.
_WIDTH, _HEIGHT, _WORLD = 680, 420, 512
_CLOSEST_ZOOM, _LONE_PLACE_ZOOM = 13.0, 7.0


@dataclass(frozen=True)
class View:
    longitude: float
    latitude: float
    zoom: float

    def near(self, longitudes: np.ndarray) -> np.ndarray:
        """The same meridians, written so that none lies across the date line from this view."""
        return longitudes - 360 * np.round((longitudes - self.longitude) / 360)


def mercator(latitudes: np.ndarray) -> np.ndarray:
    return np.degrees(np.arcsinh(np.tan(np.radians(np.clip(latitudes, -85, 85)))))


def fitted_view(longitudes: np.ndarray, latitudes: np.ndarray, room: float = 1.0) -> View:
    """`room` is the share of the usual width that the map has."""
    if np.ptp(longitudes % 360) < np.ptp(longitudes) - 1:
        longitudes = longitudes % 360
    heights = mercator(latitudes)
    degrees_a_pixel = max(np.ptp(longitudes) / (_WIDTH * room), np.ptp(heights) / _HEIGHT)
    zoom = np.log2(360 / _WORLD / degrees_a_pixel) if degrees_a_pixel else _LONE_PLACE_ZOOM
    middle = np.degrees(np.arctan(np.sinh(np.radians((heights.min() + heights.max()) / 2))))
    longitude = ((longitudes.min() + longitudes.max()) / 2 + 180) % 360 - 180
    return View(float(longitude), float(middle), float(np.clip(zoom, 0, _CLOSEST_ZOOM)))


@lru_cache(maxsize=32)
def outlines(kind: str, view: View) -> list[list[float]]:
    """Flat rings of 'countries', 'regions' or 'lakes' near the view, with no more detail than shows."""
    pixel = 360 / _WORLD / 2**view.zoom
    centre, reach = np.array([view.longitude, view.latitude]), pixel * np.array([_WIDTH, _HEIGHT]) * 1.3
    found = []
    for ring in _bundled()[kind]:
        ring = ring + np.array([view.near(ring[:, 0].mean()) - ring[:, 0].mean(), 0])
        if (ring.min(axis=0) < centre + reach).all() and (ring.max(axis=0) > centre - reach).all():
            step = np.where((np.abs(ring - centre) < reach).all(axis=1, keepdims=True), 2 * pixel, 12 * pixel)
            cells = np.floor(ring / step)
            kept = ring[np.r_[True, np.diff(cells, axis=0).any(axis=1)]]
            if len(kept) > 3:
                found.append(np.vstack([kept, kept[:1]]).round(2).ravel().tolist())
    return found


@cache
def _bundled() -> dict[str, list[np.ndarray]]:
    kinds = json.loads(gzip.decompress((ASSETS / "outlines.json.gz").read_bytes()))
    return {kind: [np.reshape(ring, (-1, 2)) for ring in rings] for kind, rings in kinds.items()}
