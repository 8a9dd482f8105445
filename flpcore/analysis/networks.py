"""Plans of any study as sites and deliveries, and how two of them differ."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case import arrays
from flpcore.case.case import Case
from flpcore.case.lanes import lanes
from flpcore.plan import Plan
from flpcore.views.common import name_by_id, when

NEVER, NOBODY = "not used", "nobody"
_MOST_STEPS_TOLD = 4


def used_sites(plan: Plan) -> list[str]:
    """The ids of the sites that are open in some period."""
    sites = plan.sites
    return sites.loc[sites["open"].astype(bool), "site"].unique().tolist()


def timelines(plan: Plan) -> dict[str, str]:
    """Each used site's life in words, such as 'opens in 2028, size 2 from 2030'."""
    sites = plan.sites.drop_duplicates(["site", "period"]).sort_values("period", kind="stable")
    lives = {}
    for site, rows in sites[sites["site"].isin(used_sites(plan))].groupby("site", sort=False):
        steps = list(_steps(plan, rows))
        more = [f"{len(steps) - _MOST_STEPS_TOLD} more changes"] * (len(steps) > _MOST_STEPS_TOLD + 1)
        lives[str(site)] = ", ".join([*steps[:_MOST_STEPS_TOLD], *more] if more else steps)
    return lives


def _steps(plan: Plan, rows: pd.DataFrame) -> Iterator[str]:
    size_before, capacity_before = 0, 0.0
    for period, size, capacity in rows[["period", "size", "capacity"]].itertuples(index=False):
        at = when(plan, period)
        if size and not size_before:
            opens = "open from the start" if period == 1 else f"opens in {at}"
            yield opens + f" at size {size}" * (size > 1)
        elif size != size_before:
            yield f"size {size} from {at}" if size else f"closed from {at}"
        elif size and not np.isclose(capacity, capacity_before):
            yield f"capacity {words.amount(capacity)} from {at}"
        size_before, capacity_before = size, capacity


def deliveries(plan: Plan) -> pd.DataFrame:
    """The flows to customers. Where a plan has several futures, each counts by its probability."""
    flows, sites = plan.flows, plan.sites
    if "role" in sites:
        flows = flows[~flows["from"].isin(sites.loc[sites["role"] == "plant", "site"])]
    weights = flows["scenario"].map(plan.summary["probabilities"]) if "scenario" in flows else 1.0
    return flows.assign(quantity=flows["quantity"] * weights)


def mean_distance(case: Case, plan: Plan) -> float | None:
    """Weighted by quantity."""
    flows = deliveries(plan)
    distance = lanes(case).distance[
        arrays.positions(case, "sites", flows["from"]),
        arrays.positions(case, "customers", flows["to"]),
        flows["period"].to_numpy(np.int64) - 1,
    ]
    known = ~np.isnan(distance) & (flows["quantity"].to_numpy(float) > 0)
    return float(np.average(distance[known], weights=flows["quantity"][known])) if known.any() else None


def main_suppliers(plan: Plan) -> pd.DataFrame:
    """By customer id: the `site` that delivers most in the last period of its orders, and its whole `quantity`."""
    flows = deliveries(plan)
    period = flows.get("demand_period", flows["period"])
    last = flows[period == period.groupby(flows["to"]).transform("max")]
    sums = last.groupby(["to", "from"], as_index=False)["quantity"].sum().round({"quantity": 6})
    main = sums.sort_values("quantity", ascending=False, kind="stable").drop_duplicates("to").set_index("to")
    return pd.DataFrame({"site": main["from"], "quantity": flows.groupby("to")["quantity"].sum()})


def moves(case: Case, before: Plan, after: Plan) -> pd.DataFrame:
    """The customers whose main site differs, largest first."""
    old, new = main_suppliers(before), main_suppliers(after)
    rows = old.add_suffix("_old").join(new.add_suffix("_new"), how="outer")
    rows = rows[rows["site_old"].astype(object) != rows["site_new"].astype(object)]
    sites, customers = name_by_id(case, "sites"), name_by_id(case, "customers")
    table = {
        "Customer": [customers.get(customer, customer) for customer in rows.index],
        "From": [NOBODY if pd.isna(site) else sites.get(site, site) for site in rows["site_old"]],
        "To": [NOBODY if pd.isna(site) else sites.get(site, site) for site in rows["site_new"]],
        "Quantity": rows["quantity_new"].fillna(rows["quantity_old"]).to_numpy(float),
    }
    return pd.DataFrame(table).sort_values("Quantity", ascending=False, kind="stable", ignore_index=True)


def site_changes(case: Case, before: Plan, after: Plan) -> str:
    """'adds Lyon, drops Metz and changes the timing or size of Lille', or '' if the sites are the same."""
    old, new, names = timelines(before), timelines(after), name_by_id(case, "sites")
    kinds = {
        "adds": [site for site in new if site not in old],
        "drops": [site for site in old if site not in new],
        "changes the timing or size of": [site for site in new if old.get(site, new[site]) != new[site]],
    }
    told = [
        f"{verb} {words.listing(names.get(s, s) for s in sites)}" for verb, sites in kinds.items() if sites
    ]
    return ("; " if any(" and " in part for part in told) else ", ").join(told)
