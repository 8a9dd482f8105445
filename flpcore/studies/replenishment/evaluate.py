"""A network audited, priced, and set beside today's."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from flpcore.case import arrays
from flpcore.case.case import Case
from flpcore.plan import Plan, evaluated_plan
from flpcore.studies.replenishment.data import NO_SITE, YEAR, Network, Supply, Today, trip_rate
from flpcore.studies.replenishment.networks import (
    at_own_site,
    by_site,
    costs_of,
    each_to_least,
    overload,
    total_cost,
)
from flpcore.studies.replenishment.outlook import outlook_rows, payback_years
from flpcore.studies.shared.audit import require, require_at_most
from flpcore.studies.shared.plan_tables import flow_rows, site_rows


def audit(supply: Supply, network: Network) -> None:
    served = network.site_of != NO_SITE
    sites = network.site_of[served]
    require(served == (supply.orders.demand > 0), "each customer with demand has one site")
    require(network.open[sites], "only an open site supplies")
    require(supply.allowed[sites, np.flatnonzero(served)], "only allowed lanes are used")
    require_at_most(by_site(network, supply.orders.demand), supply.capacity, "demand stays within capacity")
    require(network.open[supply.forced_open], "a site forced open is open")
    require(~network.open[supply.forced_closed], "a site forced closed is closed")
    if supply.max_sites is not None:
        require(network.open.sum() <= supply.max_sites, "no more than max_sites are open")


def evaluate(case: Case, supply: Supply, network: Network, today: Today) -> Plan:
    audit(supply, network)
    networks = {"nearest": each_to_least(supply, network.open, supply.distance), "optimum": network}
    if today.network:
        networks = {"today": today.network, **networks}
    costs = costs_of(supply, network)
    running = {name: costs_of(supply, one).running for name, one in networks.items()}
    summary = {
        "inventory_cost": float(supply.orders.inventory_cost.sum()),
        "investment": costs.investment,
        "running_cost": costs.running,
        "weight": supply.weight,
        "trip_rate": trip_rate(case),
        "costs": {
            "opening": costs.investment,
            **{name: supply.weight * getattr(costs, name) for name in ("trips", "fixed", "handling")},
        },
        **_against_today(case, costs.investment, running),
    }
    tables = {
        "sites": _site_rows(case, supply, network),
        "flows": _flow_rows(case, supply, network),
        "branches": _branch_rows(case, supply, networks),
        "networks": pd.DataFrame(_network_row(name, supply, one) for name, one in networks.items()),
        "outlook": outlook_rows(
            running, costs.investment, case.setting("cost_growth"), case.setting("outlook_years")
        ),
    }
    plan = evaluated_plan("replenishment", total_cost(supply, network), summary, tables, today.warnings)
    return replace(plan, period_labels=YEAR)


def _against_today(case: Case, investment: float, running: dict[str, float]) -> dict[str, float | None]:
    if "today" not in running:
        return dict.fromkeys(("savings", "payback_years", "discounted_payback_years"))
    savings, factor = running["today"] - running["optimum"], 1 + case.setting("cost_growth")
    discounted = factor / (1 + case.setting("discount_rate"))
    return {
        "savings": savings,
        "payback_years": payback_years(investment, savings, factor),
        "discounted_payback_years": payback_years(investment, savings, discounted),
    }


def _site_rows(case: Case, supply: Supply, network: Network) -> pd.DataFrame:
    return site_rows(
        arrays.ids(case, "sites"),
        network.open[:, None].astype(int),
        np.where(network.open, supply.capacity, 0.0)[:, None],
        by_site(network, supply.orders.demand)[:, None],
        branches=by_site(network, np.ones(len(network.site_of))).astype(int)[:, None],
        trip_cost=by_site(network, at_own_site(network, supply.trip_cost))[:, None],
    )


def _flow_rows(case: Case, supply: Supply, network: Network) -> pd.DataFrame:
    supplies = network.site_of == np.arange(len(network.open))[:, None]
    quantity = (supplies * supply.orders.demand)[:, :, None]
    return flow_rows(arrays.ids(case, "sites"), arrays.ids(case, "customers"), quantity)


def _branch_rows(case: Case, supply: Supply, networks: dict[str, Network]) -> pd.DataFrame:
    orders, network = supply.orders, networks["optimum"]
    # NO_SITE picks the last entry.
    sites = np.array([*arrays.ids(case, "sites"), None], dtype=object)
    return pd.DataFrame(
        {
            "customer": arrays.ids(case, "customers"),
            "demand": orders.demand,
            "order_quantity": orders.quantity,
            "orders": orders.count,
            "order_interval": 1 / np.where(orders.count > 0, orders.count, np.nan),
            "inventory_cost": orders.inventory_cost,
            "site": sites[network.site_of],
            "distance": at_own_site(network, supply.distance, np.nan),
            "trip_cost": at_own_site(network, supply.trip_cost),
            **{f"{name}_site": sites[one.site_of] for name, one in networks.items() if name != "optimum"},
        }
    )


def _network_row(name: str, supply: Supply, network: Network) -> dict[str, Any]:
    costs = costs_of(supply, network)
    return {
        "network": name,
        "sites": int(network.open.sum()),
        "distance_driven": float(2 * supply.orders.count @ at_own_site(network, supply.distance)),
        **asdict(costs),
        "running_cost": costs.running,
        "total_cost": total_cost(supply, network),
        "overload": overload(supply, network),
    }
