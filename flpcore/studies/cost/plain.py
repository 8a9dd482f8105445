"""The cost study as one plain mixed-integer program: the reference for the fast method."""

import time

from flpcore.case.case import Case
from flpcore.problems import ImpossibleError, Problem
from flpcore.solver.run import Run
from flpcore.studies.cost.exact import solve_exactly
from flpcore.studies.cost.network import network_of
from flpcore.studies.cost.publishing import Publisher


def solve(case: Case, run: Run) -> None:
    network = network_of(case)
    publisher = Publisher(case, network, run)
    solve_exactly(publisher.search, network, case.setting("formulation"), time.monotonic() + run.seconds_left)
    if publisher.search.impossible:
        raise ImpossibleError([Problem("The model has no solution.")])
    publisher.publish()
