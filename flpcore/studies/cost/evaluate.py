"""Audited decisions as a plan, with every figure and table that the study reports."""

from typing import Any

import numpy as np
import pandas as pd

from flpcore.case import arrays
from flpcore.case.case import Case
from flpcore.plan import Plan, evaluated_plan
from flpcore.studies.cost import service
from flpcore.studies.cost.accounts import Accounts
from flpcore.studies.cost.network import CHANGES, totals
from flpcore.studies.shared.audit import require_equal
from flpcore.studies.shared.plan_tables import site_rows

COST_KINDS = (*CHANGES, "fixed", "handling", "transport", "delay", "shortage", "co2")


def evaluate(case: Case, accounts: Accounts) -> Plan:
    accounts.audit()
    tables = {
        "sites": _sites(case, accounts),
        "flows": service.flows(case, accounts),
        "costs": _costs(accounts),
        "cost_to_serve": service.cost_to_serve(case, accounts),
        "distance_bands": service.distance_bands(case, accounts),
        "delays": service.delays(case, accounts),
        "unserved": service.unserved(case, accounts),
    }
    for name in ("costs", "cost_to_serve"):
        require_equal(tables[name]["cost"].sum(), accounts.cost, "each breakdown sums to the total cost")
    return evaluated_plan("cost", accounts.cost, _summary(accounts, tables), tables)


def _summary(accounts: Accounts, tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    by_kind = tables["costs"].groupby("kind")["cost"].sum()
    sites, flows, delays = tables["sites"], tables["flows"].dropna(subset="distance"), tables["delays"]
    limited = sites[np.isfinite(sites["capacity"]) & (sites["capacity"] > 0)]
    used = limited.groupby("status")[["load", "capacity"]].sum()
    return {
        "total_cost": accounts.cost,
        "costs": {kind: float(by_kind.get(kind, 0.0)) for kind in COST_KINDS},
        "demand": float(accounts.network.orders.quantity.sum()),
        "unserved": float(accounts.unserved.sum()),
        "peak_sites": accounts.peak_sites,
        "utilisation": (used["load"] / used["capacity"]).to_dict(),
        "mean_distance": float(np.average(flows["distance"], weights=flows["quantity"]))
        if len(flows)
        else None,
        "late_share": float(delays["share"][delays["delay"] > 0].sum()) if len(delays) else None,
        "co2": accounts.co2,
    }


def _statuses(accounts: Accounts) -> np.ndarray:
    return np.where(accounts.network.rules.initial > 0, "existing", "new").astype(object)


def _sites(case: Case, accounts: Accounts) -> pd.DataFrame:
    before, size = accounts.network.rules.before(accounts.size), accounts.size
    change = np.select(
        [before == size, before == 0, size == 0, size > before], ["", *CHANGES[:3]], default=CHANGES[3]
    )
    return site_rows(
        arrays.ids(case, "sites"),
        size,
        accounts.capacity,
        service.tidy(accounts.load),
        status=_statuses(accounts)[:, None],
        change=change.astype(object),
    )


def _costs(accounts: Accounts) -> pd.DataFrame:
    """Cost by period, kind and the status of the site that causes it; shortage has none."""
    routes, orders, shape = accounts.network.routes, accounts.network.orders, accounts.size.shape
    by_site = dict(accounts.site_costs)
    for kind, cost in accounts.route_costs.items():
        by_site[kind] = by_site.get(kind, 0.0) + totals((routes.site, routes.period), cost, shape)
    series = {
        (kind, status): cost[_statuses(accounts) == status].sum(axis=0)
        for kind, cost in by_site.items()
        for status in ("existing", "new")
    }
    series["shortage", ""] = totals(orders.period, accounts.shortage_costs, shape[1])
    rows = [
        (period + 1, kind, status, float(cost[period]))
        for period in range(shape[1])
        for (kind, status), cost in series.items()
        if cost[period]
    ]
    return pd.DataFrame(rows, columns=["period", "kind", "status", "cost"]).astype({"cost": float})
