"""A plan for groups, handed down to the original customers."""

from dataclasses import replace

import pandas as pd

from flpcore.case.case import Case
from flpcore.case.demand import demand_rows
from flpcore.plan import Plan, extended


def members_as_customers(case: Case) -> Case:
    """A grouped case as far as it tells the members' places and demand; quicker than ungrouping it."""
    tables = {}
    for name, original in (("customers", "members"), ("demand", "member_demand")):
        rows = case.table(original)
        numeric = case.table(name).select_dtypes(float).columns
        tables[name] = rows.reindex(columns=case.table(name).columns).astype(dict.fromkeys(numeric, float))
    return replace(case, _tables={**case._tables, **tables})


def assignments(case: Case, plan: Plan) -> pd.DataFrame:
    """`customer`, `group`, `site`, `quantity`, `share`, `first_period`, `last_period`, and any `scenario`.

    Each delivery to a group is shared among its members by their demand for that period and product. `share` is
    the part of all that the customer gets. A customer that gets nothing has one row, with no site.
    """
    originals, flows = members_as_customers(case), plan.flows
    if "scenario" not in flows or flows["scenario"].isna().all():
        return _handed_down(case, demand_rows(originals), flows)
    parts = [
        _handed_down(case, demand_rows(originals, name), flows[flows["scenario"] == name]).assign(
            scenario=name
        )
        for name in plan.sites["scenario"].unique()
    ]
    return pd.concat(parts, ignore_index=True)


def with_assignments(case: Case, plan: Plan) -> Plan:
    """The plan with the table `assignments`, if its customers are groups."""
    if case.table("members").empty or plan.objective is None:
        return plan
    return extended(plan, assignments=assignments(case, plan))


def _handed_down(case: Case, demand: pd.DataFrame, flows: pd.DataFrame) -> pd.DataFrame:
    members = case.table("members")[["id", "group"]].reset_index(drop=True)
    ordered = flows["demand_period"].fillna(flows["period"]) if "demand_period" in flows else flows["period"]
    sent = pd.DataFrame(
        {"group": flows["to"], "site": flows["from"], "ordered": ordered, "period": flows["period"]}
    ).assign(quantity=flows["quantity"])
    cell = ["group", "ordered"]
    if "product" in flows:
        sent["product"] = flows["product"].fillna("")
        cell.append("product")
    demand = demand[demand["demand"] > 0]
    demand = demand.assign(
        group=members["group"].to_numpy()[demand["customer"]], ordered=demand["period"] + 1
    )
    demand["part"] = demand["demand"] / demand.groupby(cell)["demand"].transform("sum")
    shared = demand[[*cell, "customer", "part"]].merge(sent, on=cell)
    served = (
        shared.assign(quantity=shared["quantity"] * shared["part"])
        .groupby(["customer", "site"])
        .agg(quantity=("quantity", "sum"), first_period=("period", "min"), last_period=("period", "max"))
        .reset_index("site")
    )
    rows = members.join(served).rename(columns={"id": "customer"})
    rows["quantity"] = rows["quantity"].fillna(0.0)
    rows["share"] = rows["quantity"] / rows.groupby(level=0)["quantity"].transform("sum")
    return rows.astype({"first_period": "Int64", "last_period": "Int64"}).reset_index(drop=True)
