"""The cost study as a Pyomo model, after Correia and Melo (2016).

The sizes come from one of two blocks, `transitions` or `changes`, which both give `has_size[site, step, size]`
and `is_open[site, step]`. `share[route]` is the part of an order that a route carries.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.solver.models import Rule
from flpcore.studies.cost import changes, covers
from flpcore.studies.cost.accounts import Accounts
from flpcore.studies.cost.network import Network
from flpcore.studies.shared import site_sizes
from flpcore.studies.shared.scaling import unit_for

FORMULATIONS = ("changes", "changes+", "transitions", "transitions+")
# Where the fast method needs the model: the fastest of the four in benchmarks/cost_formulations.py.
AUTO = "transitions+"
# Rows that tie one order to one site tighten the bound, but past this many they slow the solver more than they help.
MOST_LINKS = 30_000


@dataclass(frozen=True)
class CostModel:
    """The objective is in units of `money_unit`."""

    network: Network
    pyomo: pyo.ConcreteModel
    money_unit: float

    def schedule(self) -> Ints:
        read = site_sizes.chosen_sizes if hasattr(self.pyomo, "move") else changes.chosen_changes
        return read(self.pyomo, self.network.rules)

    def shares(self) -> Floats:
        share = np.zeros(len(self.network.usable))
        share[self.network.usable] = [variable.value for variable in self.pyomo.share.values()]
        return share

    def start_from(self, accounts: Accounts) -> None:
        """Give every whole variable its value; the solver works out the others."""
        model, rules = self.pyomo, self.network.rules
        write = site_sizes.set_sizes if hasattr(model, "move") else changes.set_changes
        write(model, rules, accounts.size)
        if self.network.single_source:
            for route, variable in model.share.items():
                variable.set_value(round(accounts.share[route]))
        if self.network.peak_sites is not None:
            busiest = rules.step_of[np.count_nonzero(accounts.size, axis=0).argmax()]
            model.is_peak.set_values({step: int(step == busiest) for step in model.steps})


def build_model(network: Network, formulation: str = "auto") -> CostModel:
    formulation = AUTO if formulation == "auto" else formulation
    model = pyo.ConcreteModel()
    model.sites = pyo.RangeSet(0, len(network.capacity) - 1)
    model.steps = pyo.RangeSet(0, len(network.rules.decisions) - 1)
    if formulation.startswith("transitions"):
        site_sizes.add_transitions(model, network.rules)
    else:
        changes.add_changes(model, network.rules)
    if formulation == "changes+":
        changes.rule_out_impossible_resizing(model, network.rules)
    if formulation.endswith("+"):
        covers.cover_demand_with_modules(model, network)
    whole = pyo.Binary if network.single_source else pyo.UnitInterval
    model.share = pyo.Var(np.flatnonzero(network.usable).tolist(), domain=whole)
    may_fall_short = network.shortage_cost is not None
    model.unserved = pyo.Var(range(len(network.orders.load)), bounds=(0, int(may_fall_short)))
    serve_every_order(model, network)
    ship_within_capacity(model, network)
    ship_only_from_open_sites(model, network)
    hold_enough_capacity(model, network)
    limit_the_number_of_sites(model, network)
    cap_co2(model, network)
    return CostModel(network, model, minimise_cost(model, network))


def serve_every_order(model: pyo.ConcreteModel, network: Network) -> None:
    """Σ_routes share + unserved = 1, where unserved is 0 unless shortage has a cost."""
    routes = _grouped(network.usable, network.routes.order)

    @model.Constraint(model.unserved.index_set())
    def served(m: pyo.ConcreteModel, order: int) -> Rule:
        return _shares(m, routes.get(order, [])) + m.unserved[order] == 1


def ship_within_capacity(model: pyo.ConcreteModel, network: Network) -> None:
    """Σ_routes load × share ≤ Σ_size capacity × has_size, at each site and in each period.

    Where the unit cost depends on the size, the load is split by size: Σ_size handled[size, product] is the
    product's load, and Σ_product handled[size, product] ≤ capacity × has_size[size].
    """
    routes, unit = network.routes, unit_for(network.orders.load)
    load, capacity = network.orders.load[routes.order] / unit, network.useful_capacity / unit
    product, by_size = network.orders.product[routes.order], network.size_surcharge.max(axis=(1, 3)) > 0
    model.handled = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    model.within_capacity, model.split_by_size = pyo.ConstraintList(), pyo.ConstraintList()
    for (site, period), here in _grouped(network.usable, routes.site, routes.period).items():
        step = int(network.rules.step_of[period])
        sizes = (1 + np.flatnonzero(network.rules.possible[site, 1:, period])).tolist()
        room = {size: capacity[site, size, period] * model.has_size[site, step, size] for size in sizes}
        if not by_size[site, period]:
            model.within_capacity.add(_shares(model, here, load) <= sum(room.values()))
            continue
        products = np.unique(product[here]).tolist()
        for one in products:
            handled = sum(model.handled[site, size, period, one] for size in sizes)
            model.split_by_size.add(_shares(model, here[product[here] == one], load) == handled)
        for size in sizes:
            model.within_capacity.add(
                sum(model.handled[site, size, period, p] for p in products) <= room[size]
            )


def ship_only_from_open_sites(model: pyo.ConcreteModel, network: Network) -> None:
    """share ≤ is_open for each order's cheapest routes, and Σ share ≤ their number × is_open for a site's others."""
    routes, step = network.routes, network.rules.step_of[network.routes.period]
    closable = network.usable & network.rules.possible[routes.site, 0, routes.period]
    cost = pd.Series(np.where(closable, network.delivery_cost(network.least_handling_cost), np.inf))
    rank = cost.groupby(routes.order).rank(method="first").to_numpy()
    linked = closable & (rank <= MOST_LINKS / max(1, len(network.orders.load)))
    model.from_open_site = pyo.ConstraintList()
    for (site, when, _), here in _grouped(linked, routes.site, step, routes.order).items():
        model.from_open_site.add(_shares(model, here) <= model.is_open[site, when])
    for (site, when), here in _grouped(closable & ~linked, routes.site, step).items():
        model.from_open_site.add(_shares(model, here) <= len(here) * model.is_open[site, when])


def hold_enough_capacity(model: pyo.ConcreteModel, network: Network) -> None:
    """Σ capacity × has_size ≥ the load due within a step. The other rows imply it, but it lets the solver round."""
    if network.shortage_cost is not None:
        return
    unit = unit_for(network.orders.load)
    capacity = network.useful_capacity / unit

    @model.Constraint(model.steps)
    def enough_capacity(m: pyo.ConcreteModel, step: int) -> Rule:
        due = covers.load_due_within(network, step) / unit
        return _by_size(m, network, capacity, [step]) >= due * (1 - 1e-12)


def limit_the_number_of_sites(model: pyo.ConcreteModel, network: Network) -> None:
    """Σ is_open ≤ max_sites. For a point of the curve, Σ is_open ≤ peak_sites, with equality at some step."""
    running = [sum(model.is_open[site, step] for site in model.sites) for step in model.steps]
    model.site_limit = pyo.ConstraintList()
    if network.most_sites < len(model.sites):
        for count in running:
            model.site_limit.add(count <= network.most_sites)
    if network.peak_sites is not None:
        model.is_peak = pyo.Var(model.steps, domain=pyo.Binary)
        model.site_limit.add(sum(model.is_peak.values()) == 1)
        for step, count in enumerate(running):
            model.site_limit.add(count >= network.peak_sites * model.is_peak[step])


def cap_co2(model: pyo.ConcreteModel, network: Network) -> None:
    """Σ site CO2 × has_size + Σ route CO2 × quantity × share ≤ co2_cap."""
    if network.co2_cap is None:
        return
    by_route = network.routes.co2 * network.orders.quantity[network.routes.order]
    unit = unit_for(np.append(by_route, network.site_co2))
    standing = _by_size(model, network, network.site_co2 / unit, model.steps)
    moving = _shares(model, np.flatnonzero(network.usable), by_route / unit)
    model.co2_cap = pyo.Constraint(expr=standing + moving <= network.co2_cap / unit)


def minimise_cost(model: pyo.ConcreteModel, network: Network) -> float:
    """Changes of size + standing costs + deliveries + shortage, all discounted. Returns the unit of money."""
    delivery, unserved = network.delivery_cost(network.least_handling_cost), network.unserved_cost()
    moves = network.move_cost()
    unit = unit_for(np.concatenate([delivery, unserved, network.standing_cost.ravel(), moves.ravel()]))
    if hasattr(model, "move"):
        changing = sum(moves[key] * move for key, move in model.move.items())
    else:
        at, discount = network.rules.decisions, network.discount
        changing = sum(
            discount[at[step]] * network.change_cost[kind][site, modules, at[step]] * change
            for (site, step, kind, modules), change in model.change.items()
        )
    surcharge = network.size_surcharge * unit_for(network.orders.load)
    total = (
        changing
        + _by_size(model, network, network.standing_cost, model.steps)
        + _shares(model, np.flatnonzero(network.usable), delivery)
        + sum(surcharge[key] * handled for key, handled in model.handled.items())
        + sum(unserved[order] * part for order, part in model.unserved.items())
    )
    model.cost = pyo.Objective(expr=total * (1 / unit))
    return unit


def _by_size(model: pyo.ConcreteModel, network: Network, values: Floats, steps: Iterable[int]) -> Rule:
    """Σ values[site, size, period] × has_size, over the periods of the steps."""
    by_step = network.by_step(values)
    return sum(
        by_step[site, step, size] * model.has_size[site, step, size]
        for step in steps
        for site in model.sites
        for size in range(1, values.shape[1])
    )


def _shares(model: pyo.ConcreteModel, routes: Ints | list[int], weights: Floats | None = None) -> Rule:
    """Σ weights[route] × share[route]."""
    variables = [model.share[route] for route in np.asarray(routes).tolist()]
    if weights is None:
        return LinearExpression(variables)
    return LinearExpression(linear_coefs=weights[routes].tolist(), linear_vars=variables)


def _grouped(wanted: Flags, *keys: Ints) -> dict:
    """The wanted routes by their key, or tuple of keys."""
    routes = np.flatnonzero(wanted)
    groups = pd.Series(routes).groupby([key[routes] for key in keys]).indices if len(routes) else {}
    return {key: routes[places] for key, places in groups.items()}
