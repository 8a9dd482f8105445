"""One plain MILP from a cold start, with no comparison with today: the reference for `solve`."""

from flpcore.case.case import Case
from flpcore.solver.run import Run
from flpcore.studies.replenishment.data import supply_of
from flpcore.studies.replenishment.impossible import require_possible
from flpcore.studies.replenishment.solve import Best


def solve(case: Case, run: Run) -> None:
    supply = supply_of(case)
    require_possible(case, supply)
    Best(case, supply, run).optimise()
