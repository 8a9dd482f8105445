"""A picture for the PDF: shapes as SVG, and labels that Typst sets over them as real text. Units are points."""

import unicodedata
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from flpcore.views.maps.deck import SHAPES
from flpcore.views.palette import INK, WHITE

WIDTH = 482.0
# Of a Latin letter in a label, on average.
_LETTER = 4.2


def text_width(text: str) -> float:
    return _LETTER * sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def shortened(text: object, width: float) -> str:
    whole = " ".join(str(text).split())
    kept = whole[: max(1, int(width / _LETTER))]
    while len(kept) > 1 and text_width(kept) > width:
        kept = kept[:-1]
    return whole if kept == whole else f"{kept[:-1].rstrip()}…"


@dataclass
class Drawing:
    height: float
    width: float = WIDTH
    shapes: list[str] = field(default_factory=list)
    labels: list[dict[str, Any]] = field(default_factory=list)
    legend: list[dict[str, str]] = field(default_factory=list)

    def box(self, x: float, y: float, to_x: float, to_y: float, fill: str) -> None:
        self.path([(x, y), (to_x, y), (to_x, to_y), (x, to_y)], fill=fill)

    def path(
        self,
        points: ArrayLike,
        stroke: str = "none",
        width: float = 0.5,
        fill: str | None = None,
        dashed: bool = False,
        opacity: float = 1,
    ) -> None:
        corners = " ".join(f"{x:.1f},{y:.1f}" for x, y in np.asarray(points).tolist())
        look = (
            f'fill="{fill or "none"}" stroke="{stroke}" stroke-width="{width:.2f}" stroke-opacity="{opacity}"'
        )
        dashes = ' stroke-dasharray="4 3"' * dashed
        self.shapes.append(f'<polyline points="{corners}" {look} stroke-linejoin="round"{dashes}/>')

    def marker(self, x: float, y: float, shape: str, size: float, fill: str, edge: str = "") -> None:
        scale, rim = size / 64, 0.4 if shape == "circle" else min(1.8, size / 6)
        self.shapes.append(
            f'<path transform="translate({x - size / 2:.1f} {y - size / 2:.1f}) scale({scale:.3f})" '
            f'd="{SHAPES[shape]}" fill="{fill}" stroke="{edge or WHITE}" stroke-width="{rim / scale:.1f}"/>'
        )

    def label(
        self,
        x: float,
        y: float,
        text: str,
        align: Literal["left", "center", "right"] = "center",
        width: float = 200,
        colour: str = INK,
        hanging: bool = False,
        tag: bool = False,
    ) -> None:
        """Centred on `y`, or `hanging` from it. It wraps at `width`. A `tag` has a background."""
        left = x - width * {"left": 0, "center": 0.5, "right": 1}[align]
        look = {"align": align, "width": width, "colour": colour, "hanging": hanging, "tag": tag}
        self.labels.append({"x": float(left), "y": float(y), "text": text, **look})

    def add_legend(self, text: object, colour: str, shape: str = "square", edge: str = "") -> None:
        symbol = Drawing(10, 10)
        if shape == "dashes":
            symbol.path([(0, 5), (10, 5)], colour, 1.5, dashed=True)
        else:
            symbol.marker(5, 5, shape, 8, colour, edge or colour)
        self.legend.append({"svg": symbol.svg(), "text": shortened(text, 220)})

    def svg(self) -> str:
        size = f'viewBox="0 0 {self.width} {self.height}" width="{self.width}" height="{self.height}"'
        return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(self.shapes)}</svg>'

    def data(self) -> dict[str, Any]:
        size = {"width": self.width, "height": self.height}
        return {"kind": "drawing", "svg": self.svg(), "labels": self.labels, "legend": self.legend, **size}
