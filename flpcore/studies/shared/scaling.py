"""Units that bring any case's numbers into the range in which the solver's tolerances are harmless."""

from collections.abc import Callable

import numpy as np

from flpcore.case.arrays import Floats


def power_of_two(size: float, rounding: Callable[[float], float] = np.round) -> float:
    """The one nearest to `size`, or 1 if that is not above 0. Dividing by a power of two loses no digit."""
    return float(2.0 ** rounding(np.log2(size))) if size > 0 else 1.0


def unit_for(values: Floats) -> float:
    """What to divide by, so that the typical value lies between 1 and 8,192."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    typical = power_of_two(np.median(sizes), np.floor) if len(sizes) else 1.0
    return typical / min(max(typical, 1.0), 4096.0)
