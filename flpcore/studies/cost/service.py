"""A plan from the customers' side: who gets what, from how far, how late and at what cost."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flpcore.case import arrays
from flpcore.case.arrays import Floats, Ints
from flpcore.case.case import Case
from flpcore.studies.cost import options
from flpcore.studies.cost.accounts import Accounts
from flpcore.studies.cost.network import totals

_MOST_BANDS = 8


def tidy(values: Floats) -> Floats:
    """To 13 digits, so that a share of a demand reads 140 and not 139.99999999999997."""
    return np.array([float(f"{value:.13g}") for value in values.ravel().tolist()]).reshape(values.shape)


def flows(case: Case, accounts: Accounts) -> pd.DataFrame:
    """`period` is that of the delivery, and `demand_period` that of the order."""
    routes, used = accounts.network.routes, np.flatnonzero(accounts.share)
    order, quantity = routes.order[used], accounts.quantity[used]
    rows = {
        "from": _ids(case, "sites")[routes.site[used]],
        "to": _ids(case, "customers")[accounts.network.orders.customer[order]],
        "period": routes.period[used] + 1,
        "demand_period": accounts.network.orders.period[order] + 1,
        **_products(accounts, order),
        "quantity": np.where(accounts.share[used] == 1, quantity, tidy(quantity)),
        "distance": routes.distance[used],
    }
    return pd.DataFrame(rows).sort_values("period", kind="stable", ignore_index=True)


def unserved(case: Case, accounts: Accounts) -> pd.DataFrame:
    orders, short = accounts.network.orders, np.flatnonzero(accounts.unserved)
    return pd.DataFrame(
        {
            "customer": _ids(case, "customers")[orders.customer[short]],
            "period": orders.period[short] + 1,
            **_products(accounts, short),
            "quantity": tidy(accounts.unserved[short]),
        }
    )


def cost_to_serve(case: Case, accounts: Accounts) -> pd.DataFrame:
    """A site's own costs go to its customers by the capacity that they take over the whole plan.

    Those of sites that ship nothing are `overhead`, spread by demand, so that the rows sum to the total.
    """
    routes, orders, count = accounts.network.routes, accounts.network.orders, len(case.table("customers"))
    customer, load = orders.customer[routes.order], accounts.share * orders.load[routes.order]
    own, shipped = np.sum([*accounts.site_costs.values()], axis=(0, 2)), accounts.load.sum(axis=1)
    rate = np.divide(own, shipped, out=np.zeros_like(own), where=shipped > 0)
    demand = totals(orders.customer, orders.quantity, count)
    spread = demand / demand.sum() if demand.any() else np.full(count, 1 / count)
    parts = {kind: totals(customer, cost, count) for kind, cost in accounts.route_costs.items()} | {
        "shortage": totals(orders.customer, accounts.shortage_costs, count),
        "sites": totals(customer, load * rate[routes.site], count),
        "overhead": own[shipped == 0].sum() * spread,
    }
    cost = np.sum([*parts.values()], axis=0)
    unit_cost = np.divide(cost, demand, out=np.full(count, np.nan), where=demand > 0)
    head = {"customer": _ids(case, "customers"), "demand": demand}
    return pd.DataFrame(head | parts | {"cost": cost, "unit_cost": unit_cost})


def distance_bands(case: Case, accounts: Accounts) -> pd.DataFrame:
    """Deliveries over more than `above` and `up_to` a distance, as shares of all demand. The first band includes 0."""
    known = (accounts.share > 0) & ~np.isnan(accounts.network.routes.distance)
    distance = accounts.network.routes.distance[known]
    ends = np.array((options.distance_bands(case) or _round_ends(distance.max())) if known.any() else [])
    if known.any() and distance.max() > ends[-1]:
        ends = np.append(ends, np.inf)
    quantity = totals(np.searchsorted(ends, distance), accounts.quantity[known], len(ends))
    share = quantity / (accounts.network.orders.quantity.sum() or 1.0)
    above = np.append(0.0, ends)[:-1]
    return pd.DataFrame(
        {"above": above, "up_to": ends, "quantity": quantity, "share": share, "share_within": share.cumsum()}
    )


def delays(case: Case, accounts: Accounts) -> pd.DataFrame:
    """Deliveries to the customers who accept delay, by periods late, as shares of their demand."""
    routes, orders = accounts.network.routes, accounts.network.orders
    patient = arrays.values(case, "customers", "max_delay")[orders.customer] > 0
    theirs = patient[routes.order]
    late = (routes.period - orders.period[routes.order])[theirs]
    quantity = np.bincount(late, accounts.quantity[theirs])
    share = quantity / (orders.quantity[patient].sum() or 1.0)
    return pd.DataFrame({"delay": np.arange(len(quantity)), "quantity": quantity, "share": share})


def _round_ends(longest: float) -> list[float]:
    """Steps of 1, 2 or 5 times a power of ten."""
    power = 10.0 ** np.floor(np.log10((longest or _MOST_BANDS) / _MOST_BANDS))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor * _MOST_BANDS >= longest)
    return (step * np.arange(1, max(1, np.ceil(longest / step)) + 1)).tolist()


def _ids(case: Case, table: str) -> NDArray[np.object_]:
    return np.array(arrays.ids(case, table), dtype=object)


def _products(accounts: Accounts, order: Ints) -> dict[str, NDArray[np.object_]]:
    """The column, if the case has products."""
    names = np.array(accounts.network.products, dtype=object)
    return {"product": names[accounts.network.orders.product[order]]} if any(names) else {}
