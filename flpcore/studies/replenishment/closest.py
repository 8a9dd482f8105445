"""Given centres that cannot supply every branch, assigned the most that they can supply."""

from dataclasses import astuple, replace

from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.solver.run import Run
from flpcore.studies.replenishment.data import NO_SITE, Orders, Supply, Today
from flpcore.studies.replenishment.evaluate import evaluate
from flpcore.studies.replenishment.exact import most_served, search
from flpcore.studies.replenishment.networks import unserved
from flpcore.studies.shared.given_sites import falling_short, left_unserved

# Packing branches into full centres is quickly done well, and slow to prove.
_MOST_SECONDS = 3.0


def closest_plan(case: Case, supply: Supply, run: Run) -> Plan | None:
    """`supply` has every site forced. None if no assignment was found in time."""
    seconds = min(_MOST_SECONDS, run.seconds_left / 3)
    fullest, proven = most_served(supply, seconds)
    if fullest is None:
        return None
    served = fullest.site_of != NO_SITE
    rest = replace(supply, orders=Orders(*(figure * served for figure in astuple(supply.orders))))
    found = [fullest]
    search(rest, fullest, lambda: seconds, run.gap, found.append)
    problems = left_unserved(case, unserved(supply, fullest), supply.orders.demand.sum(), proven=proven)
    return falling_short(evaluate(case, rest, found[-1], Today()), problems)
