"""The best plan and bound found so far for one network, whatever finds them."""

import time
from collections.abc import Callable

import numpy as np

from flpcore.case.arrays import Ints
from flpcore.plan import SMALLEST_GAP
from flpcore.problems import AuditError
from flpcore.studies.cost.accounts import Accounts, audit_schedule
from flpcore.studies.cost.allocation import Allocation, allocate
from flpcore.studies.cost.network import Network
from flpcore.studies.cost.start import first_schedules, trimmed

# A step under way is worth finishing, even past the end of its turn.
_FINISHING_SECONDS = 3.0
# Searches stop a little inside the gap, so that rounding cannot leave the evaluated plan outside.
_GAP_MARGIN = 1e-7


class Search:
    """`best` has always passed its audit, and `on_news` hears of each better plan or bound.

    An infinite `bound` proves that there is no plan. Until the moment `exact_until`, `gap` counts as none.
    """

    def __init__(
        self,
        network: Network,
        gap: float,
        on_news: Callable[[], None] = lambda: None,
        exact_until: float = 0.0,
    ) -> None:
        self.network = network
        self._gap, self._exact_until = gap, exact_until
        self.best: Accounts | None = None
        self.bound = -np.inf
        self._on_news = on_news
        self._floors: dict[bytes, float] = {}

    @property
    def gap(self) -> float:
        return SMALLEST_GAP if time.monotonic() < self._exact_until else self._gap

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else np.inf

    @property
    def impossible(self) -> bool:
        return self.bound == np.inf

    @property
    def proven(self) -> bool:
        """Whether the best plan is within the gap, or there can be none."""
        return self.bound >= self.enough(self.cost)

    def enough(self, cost: float) -> float:
        """The bound that proves a plan of that cost."""
        return cost if np.isinf(cost) else cost - max((self.gap - _GAP_MARGIN) * abs(cost), 1e-9)

    def goal(self) -> tuple[float, float]:
        """The cost of the best plan, and the bound that proves it."""
        return self.cost, self.enough(self.cost)

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self._on_news()

    def offer(self, accounts: Accounts) -> bool:
        """Keep decisions made elsewhere if they are the cheapest yet. Returns whether they keep this search's rules."""
        own = Accounts(self.network, accounts.size, accounts.share)
        if fits := own.keeps_the_rules():
            self._keep(own)
        return fits

    def has_tried(self, size: Ints) -> bool:
        return size.tobytes() in self._floors

    def try_schedule(self, size: Ints, deadline: float) -> Allocation:
        """Work out the deliveries, and keep the plan if it is the cheapest yet. A repeat gives just its floor."""
        if self.has_tried(size):
            return Allocation(floor=self._floors[size.tobytes()])
        # Rounding to whole deliveries loses about as much on any schedule, so it is kept for those that promise more.
        own = self._floors.get(self.best.size.tobytes(), self.cost) if self.best else np.inf
        return self._allocate(size, deadline, None, (own + self.cost) / 2)

    def settle(self, size: Ints, deadline: float) -> float:
        """The least that the schedule can cost, proven as closely as the search needs and the time allows."""
        floor = self.try_schedule(size, deadline).floor
        if self.network.single_source and floor < self.enough(self.cost):
            return max(
                floor, self._allocate(size, deadline, max(0.0, self.gap - 5 * _GAP_MARGIN), self.cost).floor
            )
        return floor

    def construct(self, deadline: float) -> Allocation:
        """Find a first plan, if a greedy choice of sites gives one."""
        for size in first_schedules(self.network):
            if (
                time.monotonic() < deadline
                and (found := self.try_schedule(size, share_of(deadline, 0.7))).accounts
            ):
                return found
        return Allocation()

    def _allocate(self, size: Ints, deadline: float, gap: float | None, cutoff: float) -> Allocation:
        try:
            audit_schedule(self.network, size)
        except AuditError:
            return Allocation(floor=np.inf)
        found = allocate(self.network, size, deadline - time.monotonic(), gap, cutoff)
        if found.floor > -np.inf:
            self._floors[size.tobytes()] = found.floor
        if found.accounts:
            found.accounts.audit()
            self._keep(found.accounts)
            self.offer(Accounts(self.network, trimmed(found.accounts), found.accounts.share))
        return found

    def _keep(self, accounts: Accounts) -> None:
        if accounts.cost < self.cost:
            self.best = accounts
            self._on_news()


def share_of(deadline: float, share: float) -> float:
    """The moment at which that share of the time left has passed."""
    now = time.monotonic()
    return now + share * (deadline - now)


def finishing(deadline: float) -> float:
    return max(deadline, time.monotonic() + _FINISHING_SECONDS)
