"""A plan's decisions under a changed case."""

from dataclasses import replace

from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.problems import ImpossibleError, Problem
from flpcore.studies.cost import earlier
from flpcore.studies.cost.accounts import Accounts
from flpcore.studies.cost.allocation import allocate
from flpcore.studies.cost.evaluate import evaluate
from flpcore.studies.cost.impossible import direct_problems
from flpcore.studies.cost.network import network_of

_SECONDS, _GAP = 0.7, 0.001
_REROUTED = Problem(
    "The plan's deliveries no longer fit, so they were worked out again for the same sites.",
    severity="warning",
)


def revalue(case: Case, plan: Plan) -> Plan:
    """The same sizes, with each demand split as before; or, where that no longer fits, the cheapest deliveries."""
    network = earlier.with_sites_of(case, network_of(case), plan)
    size = earlier.schedule_of(case, plan)
    same = Accounts(network, size, earlier.shares_of(case, network, plan))
    if same.keeps_the_rules():
        return replace(evaluate(case, same), period_labels=case.period_labels)
    if problems := direct_problems(case, network):
        raise ImpossibleError([Problem("The plan's sites cannot serve this demand."), *problems])
    rerouted = allocate(network, size, _SECONDS, _GAP)
    if rerouted.accounts is None:
        fault = (
            "The plan's sites cannot serve this demand"
            if rerouted.impossible
            else "The plan's deliveries do not stay"
        )
        raise ImpossibleError([Problem(f"{fault} within the capacities and limits.", "Optimise again.")])
    return replace(evaluate(case, rerouted.accounts), period_labels=case.period_labels, problems=(_REROUTED,))
