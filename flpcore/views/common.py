"""Blocks that several studies show."""

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case import arrays
from flpcore.case.case import Case
from flpcore.case.lanes import is_geographic
from flpcore.plan import Plan
from flpcore.views.blocks import Chart, Table


def name_by_id(case: Case, table: str) -> dict[str, str]:
    return dict(zip(arrays.ids(case, table), arrays.names(case, table), strict=True))


def sizes(case: Case) -> str:
    """'60 customers, 8 sites, 5 periods'."""
    counts = [words.count(len(case.table(f"{noun}s")), noun) for noun in ("customer", "site")]
    return ", ".join([*counts, words.count(case.periods, "period")])


def label_by_period(plan: Plan) -> dict[int, str]:
    return dict(enumerate(plan.period_labels, start=1))


def when(plan: Plan, period: int, noun: str = "period") -> str:
    """'2027' where the planner has labels, else 'period 3'."""
    label = plan.period_labels[period - 1]
    return f"{noun} {label}" if label == str(period) else label


def money(case: Case, value: float) -> str:
    return words.money(value, case.setting("currency"))


def money_unit(case: Case) -> str:
    return case.setting("currency") or "Money"


def quantity_unit(case: Case) -> str:
    return case.setting("unit") or "units"


def distance_heading(case: Case, heading: str = "Distance") -> str:
    """Plane coordinates have no known unit."""
    return f"{heading} (km)" if is_geographic(case) else heading


def capacity_timeline(case: Case, plan: Plan, sites: pd.DataFrame | None = None) -> Chart:
    """Open capacity by site, stacked, under the total shipped. A site with no limit shows its load."""
    sites = plan.sites if sites is None else sites
    limited = np.isfinite(sites["capacity"].astype(float))
    shown = sites.assign(shown=sites["capacity"].where(limited, sites["load"]).where(sites["open"], 0.0))
    wide = shown.pivot(index="period", columns="site", values="shown")[
        sites.loc[sites["open"], "site"].unique()
    ]
    labels = label_by_period(plan)
    return Chart(
        "Capacity over time",
        "stacked",
        wide.rename(index=labels, columns=name_by_id(case, "sites")),
        "Period",
        f"Capacity ({quantity_unit(case)} a period)",
        "number",
        note=""
        if limited[sites["open"]].all()
        else "A site with no capacity limit is drawn at what it ships.",
        overlay=sites.groupby("period")["load"].sum().rename(index=labels).to_frame("Shipped"),
    )


def site_table(case: Case, plan: Plan, sites: pd.DataFrame | None = None) -> Table:
    """Each open site's capacity, load and utilisation by period."""
    sites = plan.sites if sites is None else sites
    sites = sites[sites["open"]]
    capacity = sites["capacity"].astype(float).replace(np.inf, np.nan)
    rows = {
        "Site": sites["site"].map(name_by_id(case, "sites")),
        "Period": sites["period"].map(label_by_period(plan)),
        "Capacity": capacity,
        "Load": sites["load"],
        "Utilisation": sites["load"] / capacity.where(capacity > 0),
    }
    return Table("Sites by period", pd.DataFrame(rows), {"Utilisation": "percent"})


def flow_table(case: Case, plan: Plan) -> Table:
    """Every flow by name, with its scenario, product and order period where the plan has them."""
    flows, labels = plan.flows, label_by_period(plan)
    sites, customers = name_by_id(case, "sites"), name_by_id(case, "customers")
    rows = {"From": flows["from"].map(sites), "To": flows["to"].map(sites | customers)}
    rows |= {name.title(): flows[name] for name in ("scenario", "product") if name in flows}
    rows["Period"] = flows["period"].map(labels)
    if "demand_period" in flows:
        rows["Ordered in"] = flows["demand_period"].map(labels)
    return Table("Flows", pd.DataFrame(rows | {"Quantity": flows["quantity"]}))
