"""The cost study's solve: direct checks, a first plan, the model, and then the comparisons."""

import time

from flpcore.case.case import Case
from flpcore.plan import Plan, extended, with_bound
from flpcore.problems import ImpossibleError
from flpcore.solver.run import Run
from flpcore.studies.cost.accounts import Accounts
from flpcore.studies.cost.comparisons import Comparisons
from flpcore.studies.cost.evaluate import evaluate
from flpcore.studies.cost.impossible import direct_problems, searched_problems
from flpcore.studies.cost.network import network_of
from flpcore.studies.cost.search import Search

# Shares of the time limit: for today's network, and kept back for the other comparisons.
_TODAY_SHARE, _RESERVED_SHARE = 0.05, 0.08
# Quick comparisons take this share of the time that the plan took, or these seconds if that is more.
_QUICK_SHARE, _QUICK_SECONDS = 0.25, 2.5
_SECONDS_BETWEEN_BOUNDS = 0.5


def solve(case: Case, run: Run) -> None:
    network, limit, effort = network_of(case), run.seconds_left, case.setting("comparisons")
    if problems := direct_problems(case, network):
        raise ImpossibleError(problems)
    search = Search(network, run.gap, case.setting("formulation"), lambda: publisher.publish_if_due())
    comparisons = Comparisons(search)
    publisher = _Publisher(case, run, search, comparisons)
    run.say("Finding a first plan")
    search.construct(run.seconds_left / 2)
    if effort != "off":
        comparisons.price_today(_TODAY_SHARE * limit)
        publisher.publish()
    run.say("Looking for cheaper plans")
    reserved = _RESERVED_SHARE * limit if effort != "off" and search.best else 0.0
    search.prove(run.seconds_left - reserved)
    if search.impossible:
        run.say("Finding out why no plan exists")
        raise ImpossibleError(searched_problems(case, network, run.seconds_left))
    publisher.publish()
    if effort != "off" and search.best:
        run.say("Comparing with other networks")
        quick = max(_QUICK_SECONDS, _QUICK_SHARE * (limit - run.seconds_left))
        seconds = min(run.seconds_left, quick) if effort == "quick" else run.seconds_left
        for _ in comparisons.explore(search.best, seconds):
            publisher.publish()


class _Publisher:
    """Evaluates each better plan once, and publishes it with the bound and comparisons of the moment."""

    def __init__(self, case: Case, run: Run, search: Search, comparisons: Comparisons) -> None:
        self._case, self._run, self._search, self._comparisons = case, run, search, comparisons
        self._accounts: Accounts | None = None
        self._plan: Plan | None = None
        self._published = 0.0

    def publish_if_due(self) -> None:
        if (
            self._search.best is not self._accounts
            or time.monotonic() - self._published > _SECONDS_BETWEEN_BOUNDS
        ):
            self.publish()

    def publish(self) -> None:
        best = self._search.best
        if best is None:
            return
        if self._plan is None or best is not self._accounts:
            self._accounts, self._plan = best, evaluate(self._case, best)
        plan = extended(self._plan, self._comparisons.summary(best), **self._comparisons.tables(best))
        self._run.publish(with_bound(plan, self._search.bound, maximise=False))
        self._published = time.monotonic()
