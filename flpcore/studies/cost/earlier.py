"""An earlier plan's decisions, carried over by id to a case that may have changed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case import arrays
from flpcore.case.arrays import Floats, Ints
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.problems import ImpossibleError, Problem
from flpcore.studies.cost.network import Network
from flpcore.studies.shared.diagnosis import too_many_sites
from flpcore.studies.shared.size_rules import existing_sizes, holding, schedule_faults


def schedule_of(case: Case, plan: Plan) -> Ints:
    """[site, period]. A site that the plan lacks stays as it is, and the plan's last period holds from then on."""
    wide = plan.sites.pivot(index="site", columns="period", values="size")
    size = wide.reindex(index=arrays.ids(case, "sites"), columns=range(1, case.periods + 1)).ffill(axis=1)
    return np.where(size.isna(), existing_sizes(case)[:, None], size).astype(np.int64)


def shares_of(case: Case, network: Network, plan: Plan) -> Floats:
    """[route]: each order split as the plan splits it. What went by a route that is gone is left out."""
    orders, routes = network.orders, network.routes
    order = ["to", "demand_period", "product"]
    unserved = plan.tables["unserved"].rename(columns={"customer": "to", "period": "demand_period"})
    rows = pd.concat([plan.flows, unserved], ignore_index=True)
    rows["product"] = rows.get("product", "")
    rows["share"] = rows["quantity"] / rows.groupby(order)["quantity"].transform("sum")
    rows = rows.dropna(subset="from")
    given = [
        arrays.positions(case, "sites", rows["from"]),
        rows["period"].to_numpy(np.int64) - 1,
        arrays.positions(case, "customers", rows["to"]),
        rows["demand_period"].to_numpy(np.int64) - 1,
        pd.Index(network.products).get_indexer(rows["product"]),
    ]
    wanted = [
        routes.site,
        routes.period,
        *(part[routes.order] for part in (orders.customer, orders.period, orders.product)),
    ]
    place = pd.MultiIndex.from_arrays(wanted).get_indexer(pd.MultiIndex.from_arrays(given))
    share = np.zeros(len(routes.order))
    share[place[place >= 0]] = rows["share"].to_numpy()[place >= 0]
    return share


def with_sites_of(case: Case, network: Network, plan: Plan) -> Network:
    """The network whose only schedule is the plan's. Raises `ImpossibleError` if the case does not allow it."""
    size, remedy = schedule_of(case, plan), "Optimise again, with the sites free to change."
    faults = schedule_faults(network.rules, size)
    if faults.any():
        names = words.listing(np.array(arrays.names(case, "sites"), dtype=object)[faults])
        message = (
            f"What the plan does with {names} breaks a forced choice, a size limit or the decision periods."
        )
        raise ImpossibleError([Problem(message, remedy, "sites")])
    peak = int(np.count_nonzero(size, axis=0).max())
    if problems := too_many_sites(peak, network.max_sites, remedy):
        raise ImpossibleError(problems)
    return replace(network, rules=holding(network.rules, size))
