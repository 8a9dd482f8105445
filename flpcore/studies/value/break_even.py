"""How much dearer the goods would have to be for one site to pay."""

import numpy as np

from flpcore.case.arrays import Floats
from flpcore.studies.value.network import Network
from flpcore.studies.value.search.cuts import knapsacks
from flpcore.studies.value.search.slots import Slots


def break_even(network: Network) -> tuple[int, float, float] | None:
    """The first site whose OGV reaches 0 as every price rises alike, that rise, and the average price then.

    The site stands alone, opens in the first year, and fills up with its best customers, in part if need be.
    """
    # Slow to import, and seldom needed.
    from scipy.optimize import brentq

    if not network.usable.any():
        return None
    slots, years = Slots(network), network.years
    weights = np.append(network.discount[:-1], slots.life[0])
    slot_weights = np.pad(weights, (0, years - 1))

    def ogv(rise: float) -> Floats:
        earned = knapsacks(slots, slot_weights, np.broadcast_to(-rise * weights, network.demand.shape)).worth
        alone = slots.idle[:, 0, -1] + (1 - network.terms.tax_rate) * earned.sum(axis=1)
        return np.where(network.usable.any(axis=(1, 2)), alone, -np.inf)

    if ogv(0.0).max() >= 0:
        return None
    enough = float(np.abs(network.gain[network.usable]).max()) or 1.0
    while ogv(enough).max() < 0:
        enough *= 4
    rise = float(brentq(lambda rise: ogv(rise).max(), 0.0, enough, rtol=1e-9))
    return int(ogv(rise).argmax()), rise, float(np.average(network.price, weights=network.demand)) + rise
