"""A search's progress as published plans."""

import time

from flpcore.case.case import Case
from flpcore.plan import Plan, extended, with_bound
from flpcore.solver.run import Run
from flpcore.studies.cost.accounts import Accounts
from flpcore.studies.cost.comparisons import Comparisons
from flpcore.studies.cost.evaluate import evaluate
from flpcore.studies.cost.network import Network
from flpcore.studies.cost.search import Search

_SECONDS_BETWEEN_BOUNDS = 0.5
# Many cases are solved exactly in a moment, so the gap asked for ends no search sooner than this.
_EXACT_SECONDS = 1.5


class Publisher:
    """Evaluates each better plan of its `search` once, and publishes it with the latest bound and comparisons."""

    def __init__(self, case: Case, network: Network, run: Run) -> None:
        self.search = Search(network, run.gap, self._publish_if_due, time.monotonic() + _EXACT_SECONDS)
        self.comparisons = Comparisons(self.search)
        self._case, self._run = case, run
        self._accounts: Accounts | None = None
        self._plan: Plan | None = None
        self._published = 0.0

    def publish(self) -> None:
        best = self.search.best
        if best is None:
            return
        if self._plan is None or best is not self._accounts:
            self._accounts, self._plan = best, evaluate(self._case, best)
        plan = extended(self._plan, self.comparisons.summary(best), **self.comparisons.tables(best))
        self._run.publish(with_bound(plan, self.search.bound, maximise=False))
        self._published = time.monotonic()

    def _publish_if_due(self) -> None:
        if (
            self.search.best is not self._accounts
            or time.monotonic() - self._published > _SECONDS_BETWEEN_BOUNDS
        ):
            self.publish()
