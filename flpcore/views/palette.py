"""One palette for every chart and map. Its mid tones read on light and dark backgrounds alike."""

import numpy as np

from flpcore.case import arrays
from flpcore.case.case import Case
from flpcore.plan import Plan

# Okabe and Ito's colour-blind-safe set, then further hues that differ from it in lightness.
SERIES = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"),
    *("#DDCC33", "#7A5CC6", "#882255", "#77CCBB", "#777722", "#EE99AA"),
)
BLUE, ORANGE, GREEN, PINK, SKY, RED = SERIES[:6]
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


def channels(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))
