"""The map for the PDF."""

import numpy as np
import pandas as pd

from flpcore.reports.drawing import WIDTH, Drawing, shortened, text_width
from flpcore.reports.flat_map import OUTLINE_PAINT, SEA, Sheet
from flpcore.views.maps.scene import Scene

_POINTS_A_PIXEL = 0.55


def drawn_map(scene: Scene, height: float) -> Drawing:
    sheet, drawing, size = Sheet(scene), Drawing(height), np.array([WIDTH, height])
    (low, high), flat = sheet.bounds(), sheet.flat(scene)

    def on_page(points: np.ndarray) -> np.ndarray:
        return size / 2 + (points - (low + high) / 2) * (size / (high - low)).min() * [1, -1]

    drawing.box(0, 0, WIDTH, height, SEA if scene.geographic else OUTLINE_PAINT["countries"][0] or SEA)
    for kind, rings in sheet.rings().items():
        fill, border = OUTLINE_PAINT[kind]
        for ring in map(on_page, rings):
            if (ring.min(axis=0) < size).all() and (ring.max(axis=0) > 0).all():
                drawing.path(ring, border, 0.4, fill)
    starts, ends = (on_page(flat.lines[axes].to_numpy(float)) for axes in (["x", "y"], ["to_x", "to_y"]))
    for start, end, line in zip(starts, ends, flat.lines.itertuples(), strict=True):
        drawing.path([start, end], line.colour, line.width * _POINTS_A_PIXEL, opacity=0.45)
    markers = flat.markers.assign(size=flat.markers["size"] * _POINTS_A_PIXEL)
    markers[["x", "y"]] = on_page(markers[["x", "y"]].to_numpy(float))
    for marker in markers.itertuples():
        drawing.marker(marker.x, marker.y, marker.shape, marker.size, marker.colour, marker.edge)
    _add_labels(drawing, markers[markers["label"] != ""])
    for entry in scene.legend():
        drawing.add_legend(entry["kind"], entry["colour"], entry["shape"], entry["edge"])
    return drawing


def _add_labels(drawing: Drawing, sites: pd.DataFrame) -> None:
    """Each on the side of its marker where it hides the least."""
    taken = [(site.x, site.y, site.size / 2, site.size / 2) for site in sites.itertuples()]

    def hidden(box: tuple[float, float, float, float]) -> float:
        """A box is its middle, half its width and half its height."""
        others, middle, half = np.array(taken), np.array(box[:2]), np.array(box[2:])
        overlap = (others[:, 2:] + half - np.abs(others[:, :2] - middle)).clip(min=0).prod(axis=1).sum()
        return overlap + 1e4 * ((middle < half) | (middle + half > [WIDTH, drawing.height])).any()

    for site in sites.itertuples():
        text = shortened(site.label, 120)
        half, away = text_width(text) / 2 + 3, site.size / 2 + 1
        sides = ((0, -away - 6), (0, away + 6), (away + half, 0), (-away - half, 0))
        taken.append(min(((site.x + dx, site.y + dy, half, 5.5) for dx, dy in sides), key=hidden))
        drawing.label(*taken[-1][:2], text, tag=True)
