"""The searches that one solve needs, in their order, and what they have proven."""

import time
from collections.abc import Callable

import numpy as np

from flpcore.case.arrays import Floats
from flpcore.studies.entry.criteria import Proof
from flpcore.studies.entry.network import OURS, Network
from flpcore.studies.entry.pool import Pool
from flpcore.studies.entry.scenarios import profit_ceiling
from flpcore.studies.entry.search import Search, is_large, side_by_side

# Of the time: what is kept for the last evaluation, and the least that is kept for the robust design.
_CLOSING_SHARE, _ROBUST_SHARE = 0.03, 0.3
_FAR_OFF = 0.02


class Searches:
    def __init__(
        self, pool: Pool, seconds: float, gap: float, report: Callable[[], None] = lambda: None
    ) -> None:
        self._pool, self._report = pool, report
        self._deadline = time.monotonic() + (1 - _CLOSING_SHARE) * seconds
        # A regret's gap is the robust search's plus the scenarios'.
        self._gap = 0.45 * gap if pool.criterion.is_regret else 0.95 * gap
        self.alone = [Search(pool, {scenario: 1.0}, self._gap) for scenario in pool.every]
        self._ceilings = np.array([profit_ceiling(pool.network, scenario) for scenario in pool.scenarios])
        self._robust: list[tuple[Search, Floats]] = []

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    @property
    def finished(self) -> bool:
        robust = len(self.alone) == 1 or any(search.finished for search, _ in self._robust[-1:])
        return robust and all(search.finished for search in self.alone)

    def proof(self) -> Proof:
        alone = np.minimum(self._ceilings, [search.bound for search in self.alone])
        merits = tuple((search.bound, optima) for search, optima in self._robust)
        return Proof(alone, self._ceilings if self._pool.shortage else None, merits)

    def solve_scenarios(self, share: float) -> None:
        """For this share of the time left, and a little longer while one is too far off to measure regret by."""
        last_call = _ROBUST_SHARE * self.seconds_left
        self._advance(self.alone, share)
        while self.seconds_left > last_call and any(
            search.gap > _FAR_OFF and not search.finished for search in self.alone
        ):
            self._advance(self.alone, 0.1)

    def solve_robust(self) -> None:
        """Scenarios that are not yet proven go on beside it. If they improve, it starts again from them."""
        pool = self._pool
        while len(self.alone) > 1 and self.seconds_left:
            pool.cross_the_best()
            optima = pool.optima()
            if self._robust and not (
                pool.criterion.is_regret and (optima > self._robust[-1][1] * (1 + 1e-9)).any()
            ):
                return
            if pool.criterion.is_regret and not (optima > 0).all():
                return
            weights = dict(enumerate(pool.criterion.weights(optima).tolist()))
            searches = [Search(pool, weights, self._gap, robust=True)]
            self._robust.append((searches[0], optima))
            if is_large(pool.network):
                searches.append(Search(pool, weights, self._gap, robust=True, within=_favourites(pool)))
            self._advance([*searches[::-1], *self.alone], 1.0)

    def _advance(self, searches: list[Search], share: float) -> None:
        side_by_side(searches, share * self.seconds_left, self.seconds_left, self._report)


def _favourites(pool: Pool) -> Network:
    """Without the candidates that no scenario's best design opens: a much smaller search for a good robust design."""
    network = pool.network
    best = [design for design in (*map(pool.best_alone, pool.every), pool.robust()) if design]
    used = np.any([network.rules.initial > 0, *(design.size.any(axis=1) for design in best)], axis=0)
    used |= (network.site_owner != OURS) | ~network.rules.possible[:, 0, 0]
    sizes = np.ones(network.capacity.shape, dtype=bool)
    sizes[~used, 1:] = False
    return network.only(sizes)
