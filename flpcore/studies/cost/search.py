"""The best plan and bound found so far for one network, and the ways to improve them."""

import time
from collections.abc import Callable

from flpcore.case.arrays import Ints
from flpcore.problems import AuditError
from flpcore.solver.models import solve_model
from flpcore.studies.cost.accounts import Accounts, audit_schedule
from flpcore.studies.cost.allocation import allocate
from flpcore.studies.cost.model import CostModel, build_model
from flpcore.studies.cost.network import Network
from flpcore.studies.cost.start import first_schedules, trimmed

# Single sourcing makes even the deliveries hard to prove, and a start need not be.
_START_GAP, _START_SECONDS = 0.01, 2.0
# A plan in hand is worth finishing, even just past the limit.
_FINISHING_SECONDS = 1.0
# The solver stops a little inside the gap, so that its rounding cannot leave the evaluated plan outside.
_GAP_MARGIN = 9e-7
# Roughly what it takes to build a model and hand it over. Neither can be interrupted.
_ROUTES_A_SECOND = 30_000


class Search:
    """`best` has always passed its audit, and `on_news` hears of each better plan or bound."""

    def __init__(
        self,
        network: Network,
        gap: float,
        formulation: str = "auto",
        on_news: Callable[[], None] = lambda: None,
    ) -> None:
        self.network = network
        self.best: Accounts | None = None
        self.bound: float | None = None
        self.impossible = False
        self.gap = gap
        self.formulation = formulation
        self._on_news = on_news

    @property
    def proven(self) -> bool:
        """Whether the best plan is within the gap, or there can be none."""
        if self.best is None or self.bound is None:
            return self.impossible
        return self.best.cost - self.bound <= max(self.gap * abs(self.best.cost), 1e-9)

    def offer(self, accounts: Accounts) -> bool:
        """Keep decisions made elsewhere if they are the cheapest yet. Returns whether they keep this search's rules."""
        own = Accounts(self.network, accounts.size, accounts.share)
        try:
            own.audit()
        except AuditError:
            return False
        self._keep(own)
        return True

    def try_schedule(self, size: Ints, seconds: float) -> Accounts | None:
        """The schedule with its deliveries, kept if it is the cheapest yet; None if it cannot serve."""
        try:
            audit_schedule(self.network, size)
        except AuditError:
            return None
        if self.network.single_source:
            seconds = min(seconds, _START_SECONDS)
        accounts = allocate(self.network, size, seconds, _START_GAP).accounts
        if accounts:
            accounts.audit()
            self._keep(accounts)
        return accounts

    def construct(self, seconds: float) -> None:
        """Find a first plan, if a greedy choice of sites gives one."""
        deadline = time.monotonic() + seconds
        for size in first_schedules(self.network):
            if first := self.try_schedule(size, deadline - time.monotonic()):
                smaller = trimmed(first)
                if (smaller != size).any() and self.offer(Accounts(self.network, smaller, first.share)):
                    self.try_schedule(smaller, deadline - time.monotonic())
            if first or time.monotonic() > deadline:
                return

    def prove(self, seconds: float) -> None:
        """Solve the model, from the best plan so far."""
        deadline = time.monotonic() + seconds
        if self.best and seconds < self.network.usable.sum() / _ROUTES_A_SECOND:
            return
        model = build_model(self.network, self.formulation)
        if self.best:
            model.start_from(self.best)
        outcome = solve_model(
            model.pyomo,
            deadline - time.monotonic(),
            max(0.0, self.gap - _GAP_MARGIN),
            warm_start=self.best is not None,
            on_solution=lambda: self._take(model, deadline),
            on_bound=lambda bound: self._raise_bound(bound * model.money_unit) or time.monotonic() > deadline,
        )
        self.impossible = outcome.status == "infeasible" and self.best is None
        if outcome.found:
            self._take(model, deadline)
        if outcome.bound is not None:
            self._raise_bound(outcome.bound * model.money_unit)

    def _take(self, model: CostModel, deadline: float) -> None:
        """Only the model's whole decisions are used: split deliveries are solved again, free of its rounding."""
        size = model.schedule()
        audit_schedule(self.network, size)
        if not (self.network.single_source and self.offer(Accounts(self.network, size, model.shares()))):
            self.try_schedule(size, max(deadline - time.monotonic(), _FINISHING_SECONDS))

    def _keep(self, accounts: Accounts) -> None:
        if self.best is None or accounts.cost < self.best.cost:
            self.best = accounts
            self._on_news()

    def _raise_bound(self, bound: float) -> bool:
        if self.bound is None or bound > self.bound:
            self.bound = bound
            self._on_news()
        return self.proven
