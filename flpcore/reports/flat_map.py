"""A plan's map on a flat sheet, with no more on it than a file can carry."""

from dataclasses import dataclass, replace

import numpy as np

from flpcore.reports.limits import MOST_CUSTOMERS
from flpcore.views.blocks import ResultView
from flpcore.views.maps.outlines import CREDIT, fitted_view, mercator, outlines
from flpcore.views.maps.scene import Scene

SEA = "#EAF2F8"
# Fill and border of each kind of outline.
OUTLINE_PAINT = {"countries": ("#FAFAF7", "#A9AFB7"), "regions": (None, "#DFE2E5"), "lakes": (SEA, "#C9D8E4")}


@dataclass(frozen=True)
class Sheet:
    """Mercator's projection around a scene. A scene in plane coordinates stays as it is."""

    scene: Scene

    def flat(self, scene: Scene) -> Scene:
        if not scene.geographic:
            return scene
        view = fitted_view(*self.scene.markers[["x", "y"]].to_numpy(float).T)
        markers, lines = scene.markers.copy(), scene.lines.copy()
        for rows, x, y in ((markers, "x", "y"), (lines, "x", "y"), (lines, "to_x", "to_y")):
            rows[x], rows[y] = view.near(rows[x].to_numpy(float)), mercator(rows[y].to_numpy(float))
        return replace(scene, markers=markers, lines=lines)

    def rings(self) -> dict[str, list[np.ndarray]]:
        """[point, 2] outlines by kind."""
        if not self.scene.geographic:
            return {}
        view = fitted_view(*self.scene.markers[["x", "y"]].to_numpy(float).T)
        return {
            kind: [np.c_[ring[::2], mercator(np.array(ring[1::2]))] for ring in outlines(kind, view)]
            for kind in OUTLINE_PAINT
        }

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The lowest and the highest corner, with a margin."""
        places = self.flat(self.scene).markers[["x", "y"]].to_numpy(float)
        margin = 0.07 * np.ptp(places, axis=0).max() or 1.0
        return places.min(axis=0) - margin, places.max(axis=0) + margin


def light(scene: Scene) -> Scene:
    customers = scene.markers[scene.markers["shape"] == "circle"]
    if len(customers) <= MOST_CUSTOMERS:
        return scene
    # Shuffled, so that customers of one size are left out evenly across the map.
    small = (
        customers.sample(frac=1, random_state=0).sort_values("size", kind="stable").index[:-MOST_CUSTOMERS]
    )
    note = f"The largest {MOST_CUSTOMERS:,} of {len(customers):,} customers are drawn."
    return replace(scene, markers=scene.markers.drop(small), notes=(*scene.notes, note))


def scenes_of(view: ResultView) -> dict[str, Scene]:
    """By title, without those that have nothing to show."""
    scenes = {title: light(draw()) for title, draw in view.maps.items()}
    return {title: scene for title, scene in scenes.items() if len(scene.markers)}


def caption(scene: Scene) -> str:
    return " ".join(["Size shows capacity or demand.", *scene.notes, *[CREDIT] * scene.geographic])
