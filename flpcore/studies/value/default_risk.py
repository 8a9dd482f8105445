"""Linear under-estimates of the expected loss from default, the one non-linear term of the value study.

With the final year's assets A and debt D, and the stake X that a default would cost (tax saved, plus the
bankruptcy cost's share of OGV), the loss is (D/A)^β X. Per unit of assets that is a product of two factors:
the chance of default, and the exposure X/A. Within a cell of their ranges, McCormick's inequalities bound it
from below, with an error that shrinks with the square of the cell's size.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from flpcore.case.arrays import Floats

# The columns of `Cell.rows`. `risk` stands for the chance of default times the assets.
PARTS = ("assets", "debt", "stake", "risk", "loss")


@dataclass(frozen=True)
class Cell:
    lowest_ratio: float
    highest_ratio: float
    lowest_exposure: float = 0.0
    highest_exposure: float = math.inf

    def rows(self, exponent: float) -> Floats:
        """Coefficients of `PARTS` whose sums are at least 0 for every plan in the cell."""
        low, high = self.lowest_ratio, self.highest_ratio
        least, most = low**exponent, high**exponent
        floor, ceiling = self.lowest_exposure, self.highest_exposure
        capped = ceiling < math.inf
        return np.array(
            [
                [-low, 1, 0, 0, 0],
                [high, -1, 0, 0, 0],
                [-floor, 0, 1, 0, 0],
                [ceiling, 0, -1, 0, 0] if capped else [0] * 5,
                *([-height, -slope, 0, 1, 0] for height, slope in self._lines_below(exponent)),
                [floor * least, 0, -least, -floor, 1],
                [ceiling * most, 0, -most, -ceiling, 1] if capped else [0] * 5,
            ],
            dtype=float,
        )

    def split_ratio(self, at: float) -> tuple["Cell", "Cell"]:
        at = _well_inside(at, self.lowest_ratio, self.highest_ratio)
        return replace(self, highest_ratio=at), replace(self, lowest_ratio=at)

    def split_exposure(self, at: float) -> tuple["Cell", "Cell"]:
        if self.highest_exposure < math.inf:
            at = _well_inside(at, self.lowest_exposure, self.highest_exposure)
        else:
            at = max(at, 1.1 * self.lowest_exposure)
        return replace(self, highest_exposure=at), replace(self, lowest_exposure=at)

    def _lines_below(self, exponent: float) -> list[tuple[float, float]]:
        """Three (height at 0, slope) under ratio^exponent: tangents where it is convex, else the chord."""
        low, high = self.lowest_ratio, self.highest_ratio
        if exponent < 1:
            slope = (high**exponent - low**exponent) / (high - low) if high > low else 0.0
            return [(low**exponent - slope * low, slope)] * 3
        touching = (low, (low + high) / 2, high)
        return [((1 - exponent) * at**exponent, exponent * at ** (exponent - 1)) for at in touching]


def _well_inside(at: float, lowest: float, highest: float) -> float:
    """A split next to an edge would gain almost nothing."""
    keep_off = 0.1 * (highest - lowest)
    return min(max(at, lowest + keep_off), highest - keep_off)
