"""The replenishment study as a mixed-integer program: facility location with one site for each customer."""

import numpy as np
import pyomo.environ as pyo

from flpcore.solver.models import Rule
from flpcore.studies.replenishment.data import NO_SITE, Network, Supply


def cheapest_network_model(supply: Supply) -> pyo.ConcreteModel:
    """min Σ site_cost[j] open[j] + weight Σ lane_cost[j, i] supplies[j, i]."""
    model = _network_model(supply, serve_all=True)
    sites, lanes = supply.site_cost.tolist(), (supply.weight * supply.lane_cost[supply.usable]).tolist()
    model.cost = pyo.Objective(
        expr=pyo.quicksum(sites[site] * model.open[site] for site in model.sites)
        + pyo.quicksum(cost * model.supplies[lane] for cost, lane in zip(lanes, model.lanes, strict=True))
    )
    return model


def most_served_model(supply: Supply) -> pyo.ConcreteModel:
    """min Σ demand[i] (1 − Σ supplies[j, i]), for a case in which not all can be served."""
    model, demand = _network_model(supply, serve_all=False), supply.orders.demand.tolist()
    served = pyo.quicksum(demand[customer] * model.supplies[site, customer] for site, customer in model.lanes)
    model.unserved = pyo.Objective(expr=sum(demand) - served)
    return model


def _network_model(supply: Supply, serve_all: bool) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    model.sites = pyo.Set(initialize=range(len(supply.capacity)))
    model.customers = pyo.Set(initialize=np.flatnonzero(supply.usable.any(axis=0)).tolist())
    model.lanes = pyo.Set(dimen=2, initialize=[tuple(lane) for lane in np.argwhere(supply.usable).tolist()])
    limited = supply.usable @ supply.orders.demand > supply.capacity
    model.limited_sites = pyo.Set(initialize=np.flatnonzero(limited).tolist())
    model.open = pyo.Var(
        model.sites,
        within=pyo.Binary,
        bounds=lambda _, site: (int(supply.forced_open[site]), int(not supply.forced_closed[site])),
    )
    # Where no capacity can bind, a customer's cheapest open site takes all of it anyway.
    model.supplies = pyo.Var(model.lanes, within=pyo.Binary if limited.any() else pyo.UnitInterval)
    give_each_customer_one_site(model, supply, serve_all)
    supply_from_open_sites(model)
    stay_within_capacity(model, supply)
    limit_open_sites(model, supply)
    return model


def give_each_customer_one_site(model: pyo.ConcreteModel, supply: Supply, serve_all: bool) -> None:
    """Σ_j supplies[j, i] = 1, or ≤ 1 in the search for the least shortfall."""

    @model.Constraint(model.customers)
    def one_site(m: pyo.ConcreteModel, customer: int) -> Rule:
        sites = np.flatnonzero(supply.usable[:, customer]).tolist()
        share = pyo.quicksum(m.supplies[site, customer] for site in sites)
        return share == 1 if serve_all else share <= 1


def supply_from_open_sites(model: pyo.ConcreteModel) -> None:
    """supplies[j, i] ≤ open[j]."""

    @model.Constraint(model.lanes)
    def from_open_site(m: pyo.ConcreteModel, site: int, customer: int) -> Rule:
        return m.supplies[site, customer] <= m.open[site]


def stay_within_capacity(model: pyo.ConcreteModel, supply: Supply) -> None:
    """Σ_i demand[i] supplies[j, i] ≤ capacity[j] open[j], divided by the capacity to suit any size of unit."""

    @model.Constraint(model.limited_sites)
    def within_capacity(m: pyo.ConcreteModel, site: int) -> Rule:
        if not supply.capacity[site]:
            return pyo.quicksum(m.supplies[lane] for lane in m.lanes if lane[0] == site) <= 0
        shares = (supply.orders.demand / supply.capacity[site]).tolist()
        customers = np.flatnonzero(supply.usable[site]).tolist()
        return pyo.quicksum(shares[one] * m.supplies[site, one] for one in customers) <= m.open[site]


def limit_open_sites(model: pyo.ConcreteModel, supply: Supply) -> None:
    """Σ_j open[j] ≤ max_sites."""
    if supply.max_sites is not None:
        model.few_sites = pyo.Constraint(expr=pyo.quicksum(model.open.values()) <= supply.max_sites)


def start_from(model: pyo.ConcreteModel, network: Network) -> None:
    for site, variable in model.open.items():
        variable.set_value(int(network.open[site]))
    for (site, customer), variable in model.supplies.items():
        variable.set_value(int(network.site_of[customer] == site))


def chosen_network(model: pyo.ConcreteModel, supply: Supply) -> Network:
    open_sites = np.array([model.open[site].value > 0.5 for site in model.sites])
    shares = np.zeros(supply.usable.shape)
    shares[supply.usable] = [variable.value for variable in model.supplies.values()]
    return Network(open_sites, np.where(shares.sum(axis=0) > 0.5, shares.argmax(axis=0), NO_SITE))
