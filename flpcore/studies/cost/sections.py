"""The charts and tables of the cost study's results."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.views import common
from flpcore.views.blocks import Chart, Format, Note, Section, Table

_Blocks = Iterator[Chart | Table | Note]
_KINDS = {
    "opening": "Opening",
    "closing": "Closing",
    "expansion": "Expansion",
    "contraction": "Contraction",
    "fixed": "Fixed costs",
    "handling": "Handling",
    "transport": "Transport",
    "delay": "Late delivery",
    "shortage": "Unserved demand",
    "co2": "CO2",
}
_STATUSES = {"existing": "Existing sites", "new": "New sites"}


def sections(case: Case, plan: Plan) -> list[Section]:
    tabs = {
        "Costs": _costs,
        "Sites": _sites,
        "Alternatives": _alternatives,
        "Service": _service,
        "Customers": _customers,
    }
    filled = (Section(title, list(blocks(case, plan))) for title, blocks in tabs.items())
    return [section for section in filled if section.blocks]


def _costs(case: Case, plan: Plan) -> _Blocks:
    costs, unit = plan.tables["costs"], common.money_unit(case)
    parts = pd.Series(plan.summary["costs"]).rename(_KINDS)
    steps = pd.concat([parts[parts != 0], pd.Series({"Total cost": plan.objective})]).to_frame("Cost")
    rate = case.setting("discount_rate")
    note = f"Discounted at {words.percent(rate)} a year." if rate else ""
    yield Chart("What the total is made of", "waterfall", steps, "", unit, note=note, totals=["Total cost"])
    if costs.empty:
        return
    if case.periods > 1:
        labels = common.label_by_period(plan)
        by_period = _by_kind(costs, "period").T.reindex(list(labels), fill_value=0.0).rename(index=labels)
        yield Chart("Cost by period", "stacked", by_period, "Period", unit, note=note)
    by_status = _by_kind(costs, "status")
    rows = by_status.filter(list(_STATUSES)).rename(columns=_STATUSES).assign(Total=by_status.sum(axis=1))
    rows.loc["Total cost"] = rows.sum()
    formats: dict[str, Format] = dict.fromkeys(rows.columns, "money")
    yield Table("Cost by kind", rows.rename_axis(index="Kind", columns=None).reset_index(), formats, note)


def _by_kind(costs: pd.DataFrame, across: str) -> pd.DataFrame:
    wide = costs.pivot_table("cost", "kind", across, aggfunc="sum", fill_value=0.0)
    return wide.filter(list(_KINDS), axis=0).rename(index=_KINDS)


def _sites(case: Case, plan: Plan) -> _Blocks:
    sites = plan.sites
    if sites["open"].any():
        yield common.capacity_timeline(case, plan)
    changed = sites[sites["change"] != ""].sort_values("period", kind="stable")
    if len(changed):
        rows = {
            "Period": changed["period"].map(common.label_by_period(plan)),
            "Site": changed["site"].map(common.name_by_id(case, "sites")),
            "Change": changed["change"].map(_KINDS),
            "Size after": changed["size"],
            "Capacity after": changed["capacity"].replace(np.inf, np.nan),
        }
        yield Table("Openings, closings and resizings", pd.DataFrame(rows), {"Size after": "whole"})
    if used := plan.summary["utilisation"]:
        shares = pd.DataFrame({"Sites": [_STATUSES[status] for status in used], "Utilisation": used.values()})
        yield Table("Utilisation", shares, {"Utilisation": "percent"}, "Load over capacity, in all periods.")
    if sites["open"].any():
        yield common.site_table(case, plan)


def _alternatives(case: Case, plan: Plan) -> _Blocks:
    summary = plan.summary
    others = {"today": "Today's network, unchanged", "on_time": "Everything on time"}
    if compared := {label: summary[name] for name, label in others.items() if name in summary}:
        rows = [("This plan", plan.objective, np.nan, "")]
        rows += [
            (label, one["cost"], one["saving"], _remark(one["cost"], one["proven"]))
            for label, one in compared.items()
        ]
        table = pd.DataFrame(rows, columns=["Network", "Total cost", "This plan saves", "Remark"])
        formats: dict[str, Format] = {"Total cost": "money", "This plan saves": "money"}
        yield Table("This plan against others", table.astype(dict.fromkeys(formats, float)), formats)
    if (curve := plan.tables.get("site_curve")) is None:
        return
    note = "Each point is a plan of its own, with that many sites in its busiest period."
    points = curve.dropna(subset="cost").set_index("sites")[["cost"]].rename(columns={"cost": "Total cost"})
    unit = common.money_unit(case)
    yield Chart(
        "Total cost against the number of sites", "lines", points.rename(index=str), "Sites", unit, note=note
    )
    columns = {
        "Sites": curve["sites"],
        "Total cost": curve["cost"],
        "Above this plan": curve["cost"] - plan.objective,
        "Remark": list(map(_remark, curve["cost"], curve["proven"])),
    }
    more = "" if curve["proven"].all() else "Set Comparisons to full, and allow more time, to refine these."
    formats = {"Sites": "whole", "Total cost": "money", "Above this plan": "money"}
    yield Table("Cost by number of sites", pd.DataFrame(columns), formats, more)


def _remark(cost: float | None, proven: bool) -> str:
    if pd.isna(cost):
        return "Not possible"
    return "" if proven else "Best found; a cheaper one may exist"


def _service(case: Case, plan: Plan) -> _Blocks:
    bands, delays, unserved = (plan.tables[name] for name in ("distance_bands", "delays", "unserved"))
    if len(bands):
        distance = common.distance_heading(case)
        names = list(map(_band, bands["above"], bands["up_to"]))
        shares = bands[["share"]].set_axis(names).rename(columns={"share": "Share of demand"})
        yield Chart("Demand by distance", "bars", shares, distance, "Share of demand", "percent")
        headings = {"quantity": "Quantity", "share": "Share of demand", "share_within": "Share within"}
        rows = bands[list(headings)].rename(columns=headings).set_axis(pd.Index(names, name=distance))
        yield Table(
            "Distance bands", rows.reset_index(), {"Share of demand": "percent", "Share within": "percent"}
        )
    if len(delays):
        rows = delays.rename(columns={"delay": "Periods late", "quantity": "Quantity", "share": "Share"})
        note = "Of the demand of the customers who accept delay."
        yield Table("Late delivery", rows, {"Periods late": "whole", "Share": "percent"}, note)
    if len(unserved):
        rows = unserved.assign(
            customer=unserved["customer"].map(common.name_by_id(case, "customers")),
            period=unserved["period"].map(common.label_by_period(plan)),
        )
        yield Table("Unserved demand", rows.rename(columns=str.title))
    if co2 := plan.summary["co2"]:
        today = plan.summary.get("today", {}).get("co2")
        against = f", against {words.amount(today / 1000)} for today's network" if today else ""
        yield Note(f"The plan emits {words.amount(co2 / 1000)} tonnes of CO2{against}.")


def _band(above: float, up_to: float) -> str:
    return (
        f"over {words.amount(above)}"
        if np.isinf(up_to)
        else f"{words.amount(above)} to {words.amount(up_to)}"
    )


def _customers(case: Case, plan: Plan) -> _Blocks:
    served = plan.tables["cost_to_serve"].sort_values("cost", ascending=False, kind="stable")
    parts = served.filter([*_KINDS, "sites", "overhead"])
    amounts = pd.concat([parts.loc[:, parts.any()], served[["cost", "unit_cost"]]], axis=1).rename(
        columns=_KINDS
        | {"sites": "Site costs", "overhead": "Idle sites", "cost": "Total", "unit_cost": "A unit"}
    )
    head = {
        "Customer": served["customer"].map(common.name_by_id(case, "customers")),
        "Demand": served["demand"],
    }
    note = (
        "A site's costs go to its customers by the capacity that they take; those of idle sites, by demand."
    )
    formats: dict[str, Format] = dict.fromkeys(amounts.columns, "money")
    yield Table("Cost to serve", pd.concat([pd.DataFrame(head), amounts], axis=1), formats, note)
    if len(plan.flows):
        yield common.flow_table(case, plan)
