"""The cheapest deliveries for a given schedule of sizes: a transport problem, small enough to solve often."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from flpcore.case.arrays import Floats, Ints
from flpcore.solver import highs
from flpcore.studies.cost.accounts import Accounts, totals
from flpcore.studies.cost.network import Network, at_size
from flpcore.studies.cost.scaling import unit_for

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Allocation:
    """`proven` says that the accounts are the cheapest for these sizes, or without any, that there are none."""

    accounts: Accounts | None
    proven: bool


def allocate(network: Network, size: Ints, seconds: float, gap: float = 0.0) -> Allocation:
    routes = network.routes
    live = np.flatnonzero(network.usable & (at_size(network.capacity, size)[routes.site, routes.period] > 0))
    outcome = highs.solve(
        _program(network, size, live),
        seconds,
        gap,
        primal_feasibility_tolerance=_TOLERANCE,
        mip_feasibility_tolerance=10 * _TOLERANCE,
    )
    if outcome.values is None:
        return Allocation(None, outcome.status == "infeasible")
    share = np.zeros(len(routes.order))
    share[live] = outcome.values[: len(live)]
    return Allocation(Accounts(network, size, _cleaned(network, share)), outcome.status == "optimal")


def _program(network: Network, size: Ints, live: Ints) -> highs.Program:
    """Columns: the live routes' shares, then the orders' unserved shares. Rows: orders, capacities, CO2."""
    routes, orders = network.routes, network.orders
    order, count = routes.order[live], len(orders.quantity)
    load_unit, co2 = unit_for(orders.load), routes.co2[live] * orders.quantity[order]
    co2_left = np.inf if network.co2_cap is None else network.co2_cap - at_size(network.site_co2, size).sum()
    place, columns = (
        np.ravel_multi_index((routes.site[live], routes.period[live]), size.shape),
        np.arange(len(live)),
    )
    serving = sparse.coo_array((np.ones(len(live)), (order, columns)), (count, len(live)))
    loading = sparse.coo_array((orders.load[order] / load_unit, (place, columns)), (size.size, len(live)))
    emitting = sparse.coo_array(co2[None, :] / unit_for(co2))
    limits = np.append(at_size(network.capacity, size).ravel() / load_unit, co2_left / unit_for(co2))
    cost = network.delivery_cost(at_size(network.handling_cost, size))[live]
    cost = np.concatenate([cost, network.unserved_cost()])
    return highs.Program(
        cost=cost / unit_for(cost),
        lower=np.zeros(len(cost)),
        upper=np.concatenate([np.ones(len(live)), np.full(count, float(network.shortage_cost is not None))]),
        integer=np.full(len(cost), network.single_source),
        matrix=sparse.block_array([[serving, sparse.eye_array(count)], [loading, None], [emitting, None]]),
        row_lower=np.concatenate([np.ones(count), np.full(len(limits), -np.inf)]),
        row_upper=np.concatenate([np.ones(count), limits]),
    )


def _cleaned(network: Network, share: Floats) -> Floats:
    """Without the solver's rounding: no specks, and an order that is all but served is served exactly."""
    if network.single_source:
        return share.round() + 0.0
    share = np.where(share > _TOLERANCE / 100, share, 0.0)
    order = network.routes.order
    served = totals(order, share, len(network.orders.quantity))[order]
    in_full = served > (0 if network.shortage_cost is None else 1 - 10 * _TOLERANCE)
    return np.divide(share, served, out=share, where=in_full)
