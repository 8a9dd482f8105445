"""The cost study. Its cheapest deliveries also serve any schedule that a study's own rules cannot express."""

from dataclasses import replace

import numpy as np

from flpcore.analysis.adapters import Adapter
from flpcore.analysis.ledger import Ledger, sales
from flpcore.case import arrays
from flpcore.case.case import Case
from flpcore.plan import Plan, with_bound
from flpcore.problems import InputError, Problem
from flpcore.solver.run import Run
from flpcore.studies.cost import earlier
from flpcore.studies.cost.accounts import Accounts
from flpcore.studies.cost.allocation import allocate
from flpcore.studies.cost.evaluate import evaluate
from flpcore.studies.cost.network import Network, network_of, totals
from flpcore.studies.shared.given_sites import falling_short, left_unserved
from flpcore.studies.shared.size_rules import existing_sizes, holding

# So far above any delivery's cost that demand is left unserved only for want of capacity or lanes.
_LAST_RESORT = 1000.0


def ledger(case: Case, plan: Plan) -> Ledger:
    network, size = network_of(case.with_settings(discount_rate=0)), earlier.schedule_of(case, plan)
    accounts = Accounts(network, size, earlier.shares_of(case, network, plan))
    costs, routes = accounts.site_costs, network.routes
    deliveries = totals((routes.site, routes.period), np.sum([*accounts.route_costs.values()], 0), size.shape)
    return Ledger(
        size=size.astype(float),
        revenue=sales(case, plan),
        running=deliveries + costs["fixed"] + costs["co2"],
        opening=costs["opening"],
        expansion=costs["expansion"],
        leaving=costs["closing"] + costs["contraction"],
        periods_per_year=case.setting("periods_per_year"),
    )


def deliver(case: Case, run: Run) -> Plan | None:
    """The cheapest deliveries from the start's sites, whenever they open and close.

    If they cannot serve everyone, the plan is infeasible, but its tables show the most that they can serve.
    """
    assert run.start
    network, size = network_of(case), earlier.schedule_of(case, run.start)
    _check_sizes(case, network, size)
    network = replace(network, rules=holding(network.rules, size))
    served = allocate(network, size, run.seconds_left / 2, run.gap)
    if served.accounts:
        run.publish(with_bound(evaluate(case, served.accounts), served.floor, maximise=False))
    if not served.impossible:
        return run.plan
    routes = network.routes
    dearest = (routes.transport_cost + routes.delay_cost).max(initial=1.0) + network.handling_cost.max()
    lenient = replace(network, shortage_cost=_LAST_RESORT * dearest)
    closest = allocate(lenient, size, run.seconds_left, run.gap).accounts
    if closest is None:
        return None
    orders = network.orders
    unserved = totals(orders.customer, closest.unserved, len(case.table("customers")))
    return falling_short(evaluate(case, closest), left_unserved(case, unserved, orders.quantity.sum()))


def _check_sizes(case: Case, network: Network, size: np.ndarray) -> None:
    possible = network.rules.possible.any(axis=2)
    largest = (possible * np.arange(possible.shape[1])).max(axis=1)
    names = arrays.names(case, "sites")
    if len(beyond := np.flatnonzero(size.max(axis=1) > largest)):
        raise InputError(
            Problem(f"{names[site]} has no size {size[site].max()}.", f"Its largest is {largest[site]}.")
            for site in beyond
        )


ADAPTER = Adapter(maximise=False, ledger=ledger, start_of=lambda case, size: None, today=existing_sizes)
