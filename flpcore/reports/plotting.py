"""What a chart looks like, whichever format draws it."""

import numpy as np

from flpcore.views.blocks import Chart
from flpcore.views.palette import BLUE, GREEN, RED, SLATE

OVERLAY, GRID = SLATE, "#E3E6EA"


def waterfall_bars(chart: Chart) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Where each bar starts and ends, and its colour."""
    starts, ends, paints, level = [], [], [], 0.0
    for label, step in chart.data.iloc[:, 0].astype(float).fillna(0.0).items():
        starts.append(0.0 if label in chart.totals else level)
        level = starts[-1] + step
        ends.append(level)
        paints.append(BLUE if label in chart.totals else GREEN if step >= 0 else RED)
    return np.array(starts), np.array(ends), paints
