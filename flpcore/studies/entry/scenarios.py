"""What differs between scenarios: demand, prices, the cost factor and the budget."""

from dataclasses import dataclass

import numpy as np

from flpcore.case import arrays
from flpcore.case.arrays import Flags, Floats
from flpcore.case.case import Case
from flpcore.case.demand import demand_and_price, scenario_probabilities
from flpcore.case.schema import TABLES
from flpcore.studies.entry.network import OURS, Network

# The names of the design that is recommended, and of the one scenario of a case that names none.
ROBUST, BASE = "robust", "base"


@dataclass(frozen=True)
class Scenario:
    name: str
    probability: float
    demand: Floats  # [customer, period], as is the next
    price: Floats
    cost_factor: Floats  # [period], as are the next two
    transport_factor: Floats
    budget: Floats  # infinite where there is none

    def site_factor(self, network: Network) -> Floats:
        """[site, period]: the cost factor abroad, 1 at home."""
        return np.where(network.abroad[:, None], self.cost_factor, 1.0)

    def lane_factor(self, network: Network) -> Floats:
        """[site, period]: on the lanes that leave the site."""
        return self.site_factor(network) * self.transport_factor


def lane_margin(network: Network, scenario: Scenario) -> Floats:
    """[site, destination, period]: what a unit earns on a lane, less its transport."""
    margin = -network.lane_cost * scenario.lane_factor(network)[:, None]
    margin[:, : len(network.customers)] += network.price_share[:, :, None] * scenario.price
    return margin


def usable_lanes(network: Network, scenario: Scenario) -> Flags:
    wanted = np.vstack([scenario.demand > 0, network.may_open])
    return network.lane_allowed & network.may_open[:, None] & wanted


def useful_capacity(network: Network, scenario: Scenario, lanes: Flags) -> Floats:
    """[site, size, period]: capacity, cut to the demand within the site's reach. Always finite."""
    customers = len(network.customers)
    delivers = lanes[:, :customers]
    through_depots = np.einsum("pdt,dct->pct", lanes[:, customers:], delivers)
    reach = ((delivers | through_depots) * scenario.demand).sum(axis=1)
    return np.minimum(network.capacity, np.maximum(reach[:, None], network.min_capacity))


def profit_ceiling(network: Network, scenario: Scenario) -> float:
    """No design earns more, shortage or not: every unit by its best route, with nothing paid for the sites."""
    customers, factor = len(network.customers), scenario.site_factor(network)
    handling = network.unit_cost[:, 1:].min(axis=1) * factor
    margin = np.where(
        usable_lanes(network, scenario), lane_margin(network, scenario) - handling[:, None], -np.inf
    )
    supply = np.where(network.needs_supply[:, None], margin[:, customers:].max(axis=0), 0.0)
    best = (margin[:, :customers] + supply[:, None]).max(axis=0)
    owed = (network.customer_owner == OURS)[:, None] & np.isfinite(best)
    proceeds = (-network.change_cost * factor[:, None, None]).max(axis=(1, 2, 3), initial=0.0)
    return float((np.where(owed, best, np.maximum(best, 0.0)) * scenario.demand).sum() + proceeds.sum())


def weighed_scenarios(case: Case) -> dict[str, float]:
    """The scenarios that the study plans for, with their probabilities."""
    chosen = case.setting("scenario")
    return {chosen: 1.0} if chosen else scenario_probabilities(case) or {BASE: 1.0}


def read_scenarios(case: Case) -> list[Scenario]:
    return [read_scenario(case, name, probability) for name, probability in weighed_scenarios(case).items()]


def read_scenario(case: Case, name: str, probability: float = 1.0) -> Scenario:
    demand, price = demand_and_price(case, name)
    years = np.arange(case.periods) / case.setting("periods_per_year")
    growth = _lever(case, name, "demand_factor") * (1 + _lever(case, name, "demand_trend")) ** years
    budget = case.setting("budget")
    return Scenario(
        name,
        float(probability),
        demand * growth,
        price * _lever(case, name, "price_factor"),
        _outlook(case, name, "cost_factor", 1.0) * _lever(case, name, "cost_factor"),
        _outlook(case, name, "transport_factor", 1.0),
        _outlook(case, name, "budget", np.inf if budget is None else budget),
    )


def _lever(case: Case, name: str, column: str) -> float:
    cells = dict(zip(arrays.ids(case, "scenarios"), arrays.values(case, "scenarios", column), strict=True))
    return cells.get(name, TABLES["scenarios"].columns[column].default)


def _outlook(case: Case, name: str, column: str, usual: float) -> Floats:
    """[period]. Within one period, the scenario's own row overrides the row that names no scenario."""
    rows = case.table("outlook").dropna(subset=column)
    rows = rows[rows["scenario"].isna() | (rows["scenario"] == name)]
    rows = rows.sort_values(["period", "scenario"], na_position="first")
    values = np.full(case.periods, float(usual))
    for period, cell in zip(rows["period"], rows[column], strict=True):
        values[period - 1 :] = cell
    return values
