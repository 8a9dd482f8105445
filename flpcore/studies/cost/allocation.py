"""The cheapest deliveries for a given schedule of sizes: a transport problem, small enough to solve often."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from flpcore.case.arrays import Floats, Ints
from flpcore.solver import highs
from flpcore.studies.cost.accounts import Accounts
from flpcore.studies.cost.network import Network, at_size, totals
from flpcore.studies.cost.rounding import rounded
from flpcore.studies.shared.scaling import unit_for

_TOLERANCE = 1e-9
# Under single sourcing, each order chooses among the routes of the split solution and this many near-ties in all.
_MOST_NEAR_TIES = 3000


@dataclass(frozen=True)
class Allocation:
    """No plan with these sizes costs less than `floor`, which is infinite if there is none.

    `prices[order]` is what each order adds to the cost where it may be split.
    """

    accounts: Accounts | None = None
    floor: float = -np.inf
    prices: Floats | None = None

    @property
    def impossible(self) -> bool:
        return self.floor == np.inf

    def within(self, gap: float) -> bool:
        """Whether the accounts are proven that close to the cheapest, or there can be none."""
        if self.accounts is None:
            return self.impossible
        return self.accounts.cost - self.floor <= max(gap, _TOLERANCE) * abs(self.accounts.cost)


def allocate(
    network: Network, size: Ints, seconds: float, gap: float | None = None, cutoff: float = np.inf
) -> Allocation:
    """Whole deliveries are sought only if they could beat `cutoff`: by rounding, then to any `gap` by the solver."""
    deadline, routes = time.monotonic() + seconds, network.routes
    live = np.flatnonzero(network.usable & (at_size(network.capacity, size)[routes.site, routes.period] > 0))
    program, unit = _program(network, size, live)
    split = highs.solve(program, seconds, presolve="off", primal_feasibility_tolerance=_TOLERANCE)
    if split.values is None or split.duals is None:
        return Allocation(floor=np.inf if split.status == "infeasible" else -np.inf)

    def accounts_of(values: Floats) -> Accounts:
        return Accounts(
            network, size, _cleaned(network, totals(live, values[: len(live)], len(routes.order)))
        )

    accounts, prices = accounts_of(split.values), unit * split.duals[: len(network.orders.load)]
    if not network.single_source or np.isin(accounts.share, (0, 1)).all():
        return Allocation(accounts, accounts.cost, prices)
    if accounts.cost >= cutoff:
        return Allocation(None, accounts.cost, prices)
    found = Allocation(rounded(accounts, live, deadline), accounts.cost, prices)
    if gap is None or found.within(gap):
        return found
    cutoff = min(cutoff, found.accounts.cost if found.accounts else np.inf)
    site_cost = accounts.cost / unit - program.cost @ split.values
    for narrowed in _narrowed(program, split.values, split.duals):
        whole = highs.solve(
            replace(narrowed, integer=np.ones_like(program.integer), offset=float(site_cost)),
            deadline - time.monotonic(),
            gap,
            objective_bound=cutoff / unit,
            mip_feasibility_tolerance=10 * _TOLERANCE,
        )
        if whole.values is not None and (better := accounts_of(whole.values.round())).cost < cutoff:
            found, cutoff = replace(found, accounts=better), better.cost
        if narrowed is program:
            proven = np.inf if whole.status == "infeasible" else unit * (whole.bound or -np.inf)
            found = replace(found, floor=max(found.floor, min(proven, cutoff)))
        if found.within(gap) or time.monotonic() > deadline:
            break
    return found


def _narrowed(program: highs.Program, values: Floats, duals: Floats) -> Iterator[highs.Program]:
    """The program without the columns of highest reduced cost, and then all of it."""
    reduced = np.where(values > 0, -np.inf, program.cost - program.matrix.T @ duals)
    ranked = np.argsort(np.where(program.upper > 0, reduced, np.inf))
    kept = np.count_nonzero(values) + _MOST_NEAR_TIES
    if 2 * kept < np.count_nonzero(program.upper):
        upper = program.upper.copy()
        upper[ranked[kept:]] = 0.0
        yield replace(program, upper=upper)
    yield program


def _program(network: Network, size: Ints, live: Ints) -> tuple[highs.Program, float]:
    """Columns: the live routes' shares, then the orders' unserved shares. Rows: orders, capacities, CO2.

    Also returns the unit of money.
    """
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
    program = highs.Program(
        cost=cost / unit_for(cost),
        lower=np.zeros(len(cost)),
        upper=np.concatenate([np.ones(len(live)), np.full(count, float(network.shortage_cost is not None))]),
        integer=np.zeros(len(cost), dtype=bool),
        matrix=sparse.block_array([[serving, sparse.eye_array(count)], [loading, None], [emitting, None]]),
        row_lower=np.concatenate([np.ones(count), np.full(len(limits), -np.inf)]),
        row_upper=np.concatenate([np.ones(count), limits]),
    )
    return program, unit_for(cost)


def _cleaned(network: Network, share: Floats) -> Floats:
    """Without the solver's rounding: no specks, and an order that is all but served is served exactly."""
    share = np.where(share > _TOLERANCE / 100, share, 0.0)
    order = network.routes.order
    served = totals(order, share, len(network.orders.quantity))[order]
    in_full = served > (0 if network.shortage_cost is None else 1 - 10 * _TOLERANCE)
    return np.divide(share, served, out=share, where=in_full)
