"""The cost study's solve: direct checks, a first plan, the search, and then the comparisons."""

import time

from flpcore.case.case import Case
from flpcore.problems import ImpossibleError
from flpcore.solver.run import Run
from flpcore.studies.cost import earlier
from flpcore.studies.cost.impossible import direct_problems, searched_problems, seek_any_plan
from flpcore.studies.cost.method import Method
from flpcore.studies.cost.network import network_of
from flpcore.studies.cost.publishing import Publisher

# Shares of the time limit: for today's network, and kept back for the other comparisons.
_TODAY_SHARE, _RESERVED_SHARE = 0.05, 0.15
# Quick comparisons take as long as the plan took, or these seconds if that is more.
_QUICK_SECONDS = 2.0


def solve(case: Case, run: Run) -> None:
    started, limit = time.monotonic(), run.seconds_left
    network, effort, deadline = network_of(case), case.setting("comparisons"), started + limit
    if run.start and run.keep_sites:
        network, effort = earlier.with_sites_of(case, network, run.start), "off"
    if problems := direct_problems(case, network):
        raise ImpossibleError(problems)
    publisher = Publisher(case, network, run)
    search, comparisons = publisher.search, publisher.comparisons
    method = Method(search, earlier.schedule_of(case, run.start) if run.start else None)
    run.say("Finding a first plan")
    method.begin(started + limit / 2)
    if not search.best:
        seek_any_plan(case, search, run.seconds_left / 2)
    if effort != "off":
        comparisons.price_today(_TODAY_SHARE * limit)
        publisher.publish()
    run.say("Looking for cheaper plans")
    until = deadline - (_RESERVED_SHARE * limit if effort != "off" and search.best else 0.0)
    if case.setting("formulation") == "auto":
        method.run(until)
    else:
        method.solve_model(until, case.setting("formulation"))
    if search.impossible:
        run.say("Finding out why no plan exists")
        raise ImpossibleError(searched_problems(case, network, run.seconds_left))
    publisher.publish()
    if effort != "off" and search.best:
        run.say("Comparing with other networks")
        now = time.monotonic()
        quick = now + max(_QUICK_SECONDS, now - started)
        for _ in comparisons.explore(
            method, search.best, min(quick, deadline) if effort == "quick" else deadline
        ):
            publisher.publish()
        if not search.proven and case.setting("formulation") == "auto":
            run.say("Looking for cheaper plans")
            method.decompose(deadline)
            publisher.publish()
