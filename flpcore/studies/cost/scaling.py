"""Units that bring any case's numbers into the range in which the solver's tolerances are harmless."""

import numpy as np

from flpcore.case.arrays import Floats


def unit_for(values: Floats) -> float:
    """What to divide by, so that the typical value lies between 1 and 8,192. A power of two loses no digit."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not len(sizes):
        return 1.0
    exponent = np.floor(np.log2(np.median(sizes)))
    return float(2.0 ** (exponent - np.clip(exponent, 0, 12)))
