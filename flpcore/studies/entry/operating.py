"""A settled design in one scenario: its best operation, or the shortfall that leaves it with none."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flpcore.case.arrays import Floats
from flpcore.problems import SolveError
from flpcore.solver import highs
from flpcore.studies.entry.evaluate import Books, Design, evaluate
from flpcore.studies.entry.formulation import Formulation, Slack
from flpcore.studies.entry.matrices import values_at
from flpcore.studies.entry.network import Network
from flpcore.studies.entry.scenarios import Scenario
from flpcore.studies.entry.tree import relaxed


@dataclass(frozen=True)
class Shortfall:
    """The least overspending if the budget cannot hold whatever is served, else the least demand unserved."""

    unserved: Floats  # [customer, period]
    overspent: Floats  # [period]
    proven: bool


def slack_for(shortage: bool) -> tuple[Slack, ...]:
    return ("shortage",) if shortage else ()


def operate(network: Network, scenario: Scenario, design: Design, *, shortage: bool) -> Books | None:
    """The audited books of the design's best operation, or None if it has no solution."""
    form = Formulation(design.settled(network), [scenario], *slack_for(shortage))
    # A settled design's program holds only its open sites, so presolve costs more than it removes.
    outcome = highs.solve(relaxed(form.program(np.ones(1))), math.inf, presolve="off")
    if outcome.status == "infeasible":
        return None
    if outcome.values is None:
        raise SolveError("The solver could not work out how to operate a design.")
    operation = form.operations[0].read(outcome.values)
    return evaluate(network, scenario, design, operation, shortage_allowed=shortage)


def least_shortfalls(
    network: Network, scenarios: Sequence[Scenario], seconds: float = math.inf, *, shortage: bool = False
) -> list[Shortfall] | None:
    """By scenario, for the one design in the network that falls least short. None if no design was found."""
    form = Formulation(network, scenarios, "shortfall", *slack_for(shortage))
    for overspending in (False, True):
        program = form.least_shortfall(overspending=overspending)
        outcome = highs.solve(
            replace(program, integer=program.integer & (program.lower < program.upper)), seconds
        )
        if outcome.values is not None:
            values = np.where(outcome.values > 1e-7, outcome.values, 0.0)
            return [
                Shortfall(
                    values_at(columns.unserved, values) * (not overspending),
                    values_at(columns.overspent, values),
                    outcome.status == "optimal",
                )
                for columns in form.operations
            ]
        if outcome.status != "infeasible":
            break
    return None
