"""The entry study's model: a design and its operation in one scenario, and the robust design over all of them.

After De Rosa, Hartmann, Gebhard and Wollenweber, "Robust capacitated facility location model for acquisitions
under uncertainty", Computers & Industrial Engineering, 2014. `move` and `buy` are the design.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from flpcore.case.arrays import Flags, Floats
from flpcore.solver.models import Rule
from flpcore.studies.entry.network import OPEN, OURS, Network
from flpcore.studies.entry.scenarios import Scenario, lane_margin, usable_lanes, useful_capacity
from flpcore.studies.shared.site_sizes import add_transitions


def build_model(
    network: Network, scenarios: Sequence[Scenario], weights: Floats, *, shortage: bool, worst: bool
) -> pyo.ConcreteModel:
    """A block for each scenario, all with one design. See `Criterion.weights` for the objective."""
    model = pyo.ConcreteModel()
    model.scenario = pyo.Block(range(len(scenarios)))
    for block, scenario in zip(model.scenario.values(), scenarios, strict=True):
        _add_scenario(block, network, scenario, shortage)
    share_the_design(model)
    maximise_weighted_profit(model, weights, worst=worst)
    return model


def _add_scenario(model: pyo.Block, network: Network, scenario: Scenario, shortage: bool) -> None:
    model.site_periods = pyo.Set(initialize=list(np.ndindex(len(network.sites), network.periods)))
    add_transitions(model, network.rules)
    model.buy = pyo.Var(range(len(network.targets)), range(network.periods), domain=pyo.Binary)
    buy_at_most_once(model, network)
    open_while_owned(model, network)
    limit_sites(model, network)

    lanes = usable_lanes(network, scenario)
    capacity = useful_capacity(network, scenario, lanes)
    model.flow = pyo.Var(_cells(lanes), domain=pyo.NonNegativeReals)
    for name in ("shipped", "running", "added"):
        model.add_component(name, pyo.Var(model.site_periods, domain=pyo.NonNegativeReals))
    model.shortage = pyo.Var(_cells(shortage & ~np.isnan(network.shortage_cost)), domain=pyo.NonNegativeReals)
    leaving, arriving = _flows_by_end(model)
    serve_customers(model, network, scenario, arriving)
    pass_goods_on(model, network, leaving, arriving)
    run_within_size(model, network, capacity)
    run_what_is_paid_for(model, network)
    ship_within_capacity(model, capacity)

    investment = _investment(model, network, scenario, capacity)
    keep_within_budget(model, network, scenario, investment)
    count_profit(model, network, scenario, capacity, investment)


def share_the_design(model: pyo.ConcreteModel) -> None:
    """Every scenario makes the moves and purchases of the first."""
    first, *others = model.scenario.values()
    model.same_design = pyo.ConstraintList()
    for block in others:
        for ours, theirs in ((first.move, block.move), (first.buy, block.buy)):
            for cell in ours:
                model.same_design.add(theirs[cell] == ours[cell])


def maximise_weighted_profit(model: pyo.ConcreteModel, weights: Floats, *, worst: bool) -> None:
    """Maximise Σ_s weight_s × profit_s, or with `worst` a figure that is ≤ weight_s × profit_s for every s."""
    terms = [
        weight * block.profit for weight, block in zip(weights.tolist(), model.scenario.values(), strict=True)
    ]
    if worst:
        model.least = pyo.Var()
        model.at_its_worst = pyo.ConstraintList(rule=[model.least <= term for term in terms])
    model.merit = pyo.Objective(expr=model.least if worst else sum(terms), sense=pyo.maximize)


def buy_at_most_once(model: pyo.Block, network: Network) -> None:
    """owned[a, t] = Σ_{τ ≤ t} buy[a, τ], and owned[a, T] ≤ 1."""

    @model.Expression(range(len(network.targets)), range(network.periods))
    def owned(m: pyo.Block, target: int, period: int) -> Rule:
        return sum(m.buy[target, earlier] for earlier in range(period + 1))

    @model.Constraint(range(len(network.targets)))
    def bought_once(m: pyo.Block, target: int) -> Rule:
        return m.owned[target, network.periods - 1] <= 1


def open_while_owned(model: pyo.Block, network: Network) -> None:
    """open[j, t] = owned[a, t] for each site j of target a."""

    @model.Constraint(np.flatnonzero(network.site_owner != OURS).tolist(), range(network.periods))
    def acquired(m: pyo.Block, site: int, period: int) -> Rule:
        return m.is_open[site, period] == m.owned[int(network.site_owner[site]), period]


def limit_sites(model: pyo.Block, network: Network) -> None:
    """Σ_j open[j, t] ≤ max_sites."""

    @model.Constraint(range(0 if network.max_sites is None else network.periods))
    def few_sites(m: pyo.Block, period: int) -> Rule:
        return (
            pyo.quicksum(m.is_open[site, period] for site in range(len(network.sites))) <= network.max_sites
        )


def serve_customers(model: pyo.Block, network: Network, scenario: Scenario, arriving: dict) -> None:
    """Σ_j flow[j, i, t] = demand at home, = demand × owned[a, t] for a target's customer, ≤ demand if open."""

    @model.Constraint(_cells(scenario.demand > 0))
    def service(m: pyo.Block, customer: int, period: int) -> Rule:
        flows, owner = arriving[customer, period], int(network.customer_owner[customer])
        demand = float(scenario.demand[customer, period])
        if owner == OPEN:
            return sum(flows) <= demand if flows else pyo.Constraint.Skip
        due = demand if owner == OURS else demand * m.owned[owner, period]
        return sum(flows) == due if flows or owner != OURS else pyo.Constraint.Infeasible


def pass_goods_on(model: pyo.Block, network: Network, leaving: dict, arriving: dict) -> None:
    """shipped[j, t] = Σ flows that leave j, and at a depot also = Σ flows that reach it: there is no stock."""

    @model.Constraint(model.site_periods)
    def outflow(m: pyo.Block, site: int, period: int) -> Rule:
        return sum(leaving[site, period]) == m.shipped[site, period]

    @model.Constraint(np.flatnonzero(network.needs_supply).tolist(), range(network.periods))
    def supply(m: pyo.Block, depot: int, period: int) -> Rule:
        return sum(arriving[len(network.customers) + depot, period]) == m.shipped[depot, period]


def run_within_size(model: pyo.Block, network: Network, capacity: Floats) -> None:
    """Σ_k min_capacity × has_size[j, t, k] ≤ running[j, t] ≤ Σ_k capacity × has_size[j, t, k]."""

    @model.Constraint(model.site_periods)
    def least_running(m: pyo.Block, site: int, period: int) -> Rule:
        return m.running[site, period] >= _of_size(m, network.min_capacity, site, period)

    @model.Constraint(model.site_periods)
    def most_running(m: pyo.Block, site: int, period: int) -> Rule:
        return m.running[site, period] <= _of_size(m, capacity, site, period)


def run_what_is_paid_for(model: pyo.Block, network: Network) -> None:
    """running[j, t] ≤ initial_capacity + Σ_{τ ≤ t} added[j, τ]."""

    @model.Constraint(model.site_periods)
    def paid_for(m: pyo.Block, site: int, period: int) -> Rule:
        added = sum(m.added[site, earlier] for earlier in range(period + 1))
        return m.running[site, period] <= float(network.initial_capacity[site]) + added


def ship_within_capacity(model: pyo.Block, capacity: Floats) -> None:
    """shipped[j, t] ≤ running[j, t] + shortage[j, t], and shortage[j, t] ≤ Σ_k capacity × has_size[j, t, k]."""

    @model.Constraint(model.site_periods)
    def within_running(m: pyo.Block, site: int, period: int) -> Rule:
        shortage = m.shortage[site, period] if (site, period) in m.shortage else 0  # noqa: SIM401
        return m.shipped[site, period] <= m.running[site, period] + shortage

    @model.Constraint(model.shortage.index_set())
    def limited_shortage(m: pyo.Block, plant: int, period: int) -> Rule:
        return m.shortage[plant, period] <= _of_size(m, capacity, plant, period)


def keep_within_budget(model: pyo.Block, network: Network, scenario: Scenario, investment: list[Any]) -> None:
    """Opening, closing, resizing and added capacity in t + φ_t Σ_a budget_use × owned[a, t] ≤ budget_t."""

    @model.Constraint(np.flatnonzero(np.isfinite(scenario.budget)).tolist())
    def budget(m: pyo.Block, period: int) -> Rule:
        uses = (network.budget_use * scenario.cost_factor[period]).tolist()
        blocked = sum(use * m.owned[target, period] for target, use in enumerate(uses))
        return investment[period] + blocked <= float(scenario.budget[period])


def count_profit(
    model: pyo.Block, network: Network, scenario: Scenario, capacity: Floats, investment: list[Any]
) -> None:
    """Revenue less transport, handling, upkeep, fixed costs, investment, purchases and the shortage penalty."""
    factor = scenario.site_factor(network)[:, None]
    margin = lane_margin(network, scenario)
    margins = margin[tuple(np.array(list(model.flow), dtype=int).reshape(-1, 3).T)].tolist()
    sales = sum(each * flow for each, flow in zip(margins, model.flow.values(), strict=True))
    # A plant ships up to its capacity again as shortage.
    handling = _priced(model, network, model.shipped, network.unit_cost * factor, 2 * capacity)
    upkeep = _priced(model, network, model.running, network.upkeep_cost * factor, capacity)
    fixed_cost = network.fixed_cost * factor
    fixed = sum(_of_size(model, fixed_cost, *cell) for cell in model.site_periods)
    price = np.outer(network.purchase_cost, scenario.cost_factor)
    purchases = sum(float(price[cell]) * buy for cell, buy in model.buy.items())
    penalty = sum(float(network.shortage_cost[cell]) * short for cell, short in model.shortage.items())
    costs = sum(handling) + sum(upkeep) + fixed + sum(investment) + purchases + penalty
    model.profit = pyo.Expression(expr=sales - costs)


def _investment(model: pyo.Block, network: Network, scenario: Scenario, capacity: Floats) -> list[Any]:
    """By period: the cost of opening, closing, resizing and added capacity."""
    factor = scenario.site_factor(network)
    most_added = np.broadcast_to(capacity.max(axis=(1, 2), keepdims=True), capacity.shape)
    spent = _priced(model, network, model.added, network.expansion_unit_cost * factor[:, None], most_added)
    for (site, period, before, after), move in model.move.items():
        spent[period] += float(network.change_cost[site, before, after, period] * factor[site, period]) * move
    return spent


def _priced(model: pyo.Block, network: Network, amount: pyo.Var, rate: Floats, most: Floats) -> list[Any]:
    """By period: Σ_j amount[j, t] × the rate of the size that j has.

    Where the rate depends on the size, amount[j, t] = Σ_k part[j, t, k] with part ≤ most × has_size[j, t, k].
    """
    part, rows = pyo.VarList(domain=pyo.NonNegativeReals), pyo.ConstraintList()
    model.add_component(f"{amount.local_name}_by_size", part)
    model.add_component(f"{amount.local_name}_split", rows)
    cost: list[Any] = [0.0] * network.periods
    usable = network.rules.possible & (most > 0)
    for site, period in model.site_periods:
        rates = {k: float(rate[site, k, period]) for k in np.flatnonzero(usable[site, :, period]).tolist()}
        if len(set(rates.values())) <= 1:
            cost[period] += max(rates.values(), default=0.0) * amount[site, period]
            continue
        parts = {size: part.add() for size in rates}
        rows.add(sum(parts.values()) == amount[site, period])
        for size, share in parts.items():
            rows.add(share <= float(most[site, size, period]) * model.has_size[site, period, size])
            cost[period] += rates[size] * share
    return cost


def _of_size(model: pyo.Block, values: Floats, site: int, period: int) -> Any:
    by_size = enumerate(values[site, :, period].tolist())
    return sum(value * model.has_size[site, period, size] for size, value in by_size if value)


def _flows_by_end(model: pyo.Block) -> tuple[dict, dict]:
    leaving, arriving = defaultdict(list), defaultdict(list)
    for (site, destination, period), flow in model.flow.items():
        leaving[site, period].append(flow)
        arriving[destination, period].append(flow)
    return leaving, arriving


def _cells(chosen: Flags) -> list[tuple[int, ...]]:
    return list(map(tuple, np.argwhere(chosen).tolist()))
