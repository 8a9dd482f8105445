"""What makes one design the best over all scenarios, and how far from the best it can be."""

from dataclasses import dataclass

import numpy as np

from flpcore.case.arrays import Floats


@dataclass(frozen=True)
class Criterion:
    """`name` is the setting's value, but always 'expected_profit' with a single scenario."""

    name: str
    probabilities: Floats

    @property
    def is_regret(self) -> bool:
        return self.name != "expected_profit"

    @property
    def is_worst(self) -> bool:
        return self.name == "worst_regret"

    def weights(self, optima: Floats) -> Floats:
        """On each scenario's profit. A regret is 1 less the weighted profits' sum, or their least."""
        if not self.is_regret:
            return self.probabilities
        return (1.0 if self.is_worst else self.probabilities) / optima

    def merit(self, profits: Floats, optima: Floats) -> float:
        """Higher is better."""
        weighted = self.weights(optima) * profits
        return float(weighted.min() if self.is_worst else weighted.sum())

    def objective(self, profits: Floats, optima: Floats) -> float:
        return self.overall(1 - profits / optima) if self.is_regret else self.merit(profits, optima)

    def overall(self, regrets: Floats) -> float:
        return float(regrets.max() if self.is_worst else self.probabilities @ regrets)


@dataclass(frozen=True)
class Proof:
    """What the searches have proven.

    No design earns more than `alone[scenario]` without shortage, nor than `with_shortage[scenario]` where that is
    allowed. Each of `merits` is a merit that no design exceeds, with the scenario optima that it was weighed by.
    """

    alone: Floats
    with_shortage: Floats | None = None
    merits: tuple[tuple[float, Floats], ...] = ()

    def bound(self, criterion: Criterion, profits: Floats, optima: Floats) -> float:
        """On the objective, for a design with these profits and the best profits known."""
        if not criterion.is_regret:
            most = self.alone if self.with_shortage is None else self.with_shortage
            return min([criterion.merit(most, optima), *(merit for merit, _ in self.merits)])
        # Against the true optima, which lie between those known and their bounds, the design may do this badly.
        at_worst = criterion.overall(1 - np.minimum(profits / optima, profits / self.alone))
        floors = np.zeros(len(optima)) if self.with_shortage is None else 1 - self.with_shortage / optima
        least = criterion.overall(floors)
        for merit, weighed_by in self.merits:
            doubt = self.alone / weighed_by - 1
            least = max(least, 1 - merit - _for_losses(criterion, at_worst, floors, doubt))
        return least - (at_worst - criterion.objective(profits, optima))


def _for_losses(criterion: Criterion, at_worst: float, floors: Floats, doubt: Floats) -> float:
    """A higher optimum raises a regret, except where the best design makes a loss: this allows for that."""
    if criterion.is_worst:
        return max(at_worst - 1, 0.0) * float(doubt.max())
    chance = criterion.probabilities
    weighted_loss = at_worst - (chance @ floors - chance * floors) - chance
    return float(np.where(chance > 0, np.maximum(weighted_loss, 0.0), 0.0) @ doubt)
