"""One palette for every chart and map. Its mid tones read on light and dark backgrounds alike."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np

from flpcore.case import arrays
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.views.blocks import Chart

# Okabe and Ito's colour-blind-safe set, then further hues that differ from it in lightness.
SERIES = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"),
    *("#DDCC33", "#7A5CC6", "#882255", "#77CCBB", "#777722", "#EE99AA"),
)
BLUE, ORANGE, GREEN, _, SKY, RED = SERIES[:6]
PALE = "#E8F3FA"
GREY, SLATE, INK, WHITE = "#9AA0A6", "#59626E", "#30343B", "#FFFFFF"


def site_colours(case: Case, plan: Plan) -> dict[str, str]:
    """By site name. A site's colour follows its row, unless an earlier site that the plan opens has it."""
    names = arrays.names(case, "sites")
    colours = {name: SERIES[row % len(SERIES)] for row, name in enumerate(names)}
    opened = np.isin(arrays.ids(case, "sites"), plan.sites.loc[plan.sites["open"], "site"])
    free = list(SERIES)
    for name in (name for name, used in zip(names, opened, strict=True) if used):
        free = free or list(SERIES)
        colours[name] = colours[name] if colours[name] in free else free[0]
        free.remove(colours[name])
    return colours


def series_colours(chart: Chart, colours: Mapping[str, str]) -> list[str]:
    """`colours` is by series name; other series take the palette in turn."""
    taken = {colours[name] for name in chart.data if name in colours}
    spare = cycle([colour for colour in SERIES if colour not in taken] or SERIES)
    return [colours.get(str(name)) or next(spare) for name in chart.data]


def channels(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))
