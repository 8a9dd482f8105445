"""What the sequential and the integrated search of one case have in common: every cut serves both."""

import numpy as np

from flpcore.case.arrays import Floats, Ints
from flpcore.studies.value.network import Network
from flpcore.studies.value.search.cuts import Cut, CutPool, cut_at, single_cuts
from flpcore.studies.value.search.pricing import Pricing
from flpcore.studies.value.search.slots import Slots
from flpcore.studies.value.search.transport import Shipping, Transport


class SharedWork:
    def __init__(self, network: Network, kept: Ints | None = None) -> None:
        self.slots = Slots(network, kept)
        self.pool = CutPool(self.slots)
        self.pricing = Pricing(self.slots, self.pool)
        self.transport = Transport(self.slots)
        self.random = np.random.default_rng(0)

    def ship(self, openings: Floats, weights: Floats, seconds: float) -> tuple[Shipping, Cut] | None:
        """Solve the transport problem and keep its cuts. The one returned is the joint cut, which is tight here."""
        shipping = self.transport.solve(openings, weights, seconds, self.pricing.rents)
        if shipping is None:
            return None
        joint = cut_at(self.slots, weights, shipping.prices)
        self.pool.add(joint, *single_cuts(self.slots, weights, shipping.prices, openings))
        return shipping, joint
