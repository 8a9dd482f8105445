"""The competition study's results in the planner's words."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case.case import Case
from flpcore.plan import SMALLEST_GAP, Plan
from flpcore.studies.competition.attraction import rival_outlets
from flpcore.views.blocks import Chart, Format, KeyFigure, Note, ResultView, Rivals, Section, Table
from flpcore.views.common import (
    capacity_timeline,
    label_by_period,
    money,
    money_unit,
    name_by_id,
    when,
)

_VERBS = {"opening": "Open", "closing": "Close", "expansion": "Expand", "contraction": "Shrink"}
_COSTS = {
    "handling": "Handling",
    "transport": "Transport",
    "fixed": "Fixed costs",
    "upkeep": "Upkeep",
    "opening": "Openings",
    "closing": "Closings",
    "expansion": "Expansions",
    "contraction": "Contractions",
}
_SHARES = {"sold": "Ours", "unserved": "Won but not served", "rivals": "Rivals", "unreached": "Nobody's"}
_PLANS = {"whole": "Whole horizon", "rolling": "Rolling"}
_MOST_SITES_DRAWN = 12


def view(case: Case, plan: Plan) -> ResultView:
    sections = [
        Section("Decisions", list(_decisions(case, plan))),
        Section("Market share", list(_market(case, plan))),
        Section("Profit", list(_profit(case, plan))),
        Section("Foresight", list(_foresight(case, plan))),
    ]
    sentences = [*_advice(case, plan), _outcome(case, plan), *_worth_of_foresight(case, plan)]
    return ResultView(sentences, _key_figures(plan), sections, _rivals(case, plan))


def _advice(case: Case, plan: Plan) -> Iterator[str]:
    changes, names = _named_changes(plan.tables["changes"]), name_by_id(case, "sites")
    if changes.empty:
        yield "Keep the sites as they are." if plan.sites["open"].any() else "No site is worth opening."
        return

    def clause(verb: str) -> str:
        periods = changes[changes["verb"] == verb].groupby("site", sort=False)["period"].agg(list)
        dated = [
            f"{names[site]} ({words.listing((when(plan, t) for t in own), 2)})"
            for site, own in periods.items()
        ]
        return f"{verb.lower()} {words.listing(dated, 3)}"

    for verbs in (("Open", "Close", "Reopen"), ("Expand", "Shrink")):
        if text := "; ".join(clause(verb) for verb in verbs if (changes["verb"] == verb).any()):
            yield f"{words.capitalised(text)}."
    yield "Dates are when to decide and pay. Each change takes effect a period later."


def _named_changes(changes: pd.DataFrame) -> pd.DataFrame:
    closing = (changes["change"] == "closing").astype(int)
    again = (changes["change"] == "opening") & (closing.groupby(changes["site"]).cumsum() > 0)
    return changes.assign(verb=changes["change"].map(_VERBS).mask(again, "Reopen"))


def _outcome(case: Case, plan: Plan) -> str:
    profit, shares = plan.summary["profit"], plan.tables["periods"]["market_share"].dropna()
    text = f"The plan {'earns' if profit >= 0 else 'loses'} {money(case, abs(profit))}"
    text += f" over {words.count(case.periods, 'period')}"
    if shares.empty:
        return f"{text}; there is no demand."
    first, last = words.percent(shares.iloc[0]), words.percent(shares.iloc[-1])
    if first == last:
        return f"{text}, and ends with a market share of {last}."
    return f"{text}, and market share goes from {first} to {last}."


def _worth_of_foresight(case: Case, plan: Plan) -> Iterator[str]:
    summary = plan.summary
    if "foresight_value" not in summary:
        return
    ahead = f"only {words.count(summary['rolling_look_ahead'], 'period')} ahead"
    worth = money(case, summary["foresight_value"])
    if summary["foresight_value"] <= SMALLEST_GAP * abs(summary["profit"]):
        yield f"Looking {ahead} earns as much as the best plan found for the whole horizon."
    elif case.setting("look_ahead"):
        yield f"This plan looks {ahead}. Planning the whole horizon at once earns {worth} more."
    else:
        yield f"Looking {ahead} would earn {worth} less."


def _key_figures(plan: Plan) -> list[KeyFigure]:
    summary, sites = plan.summary, plan.sites
    at_end = int(sites.loc[sites["period"] == sites["period"].max(), "open"].sum())
    figures = [
        KeyFigure("Profit", plan.objective, help="Over all periods, not discounted."),
        KeyFigure("Revenue", summary["revenue"], help="Over all periods."),
        KeyFigure("Market share overall", summary["market_share"], "percent", "Units sold over all demand."),
        KeyFigure("Sites open at the end", at_end, "whole"),
    ]
    if "foresight_value" in summary:
        meaning = "The whole-horizon plan's profit less the rolling plan's."
        figures.append(KeyFigure("Value of foresight", summary["foresight_value"], help=meaning))
    return figures


def _change_table(case: Case, plan: Plan, title: str, changes: pd.DataFrame) -> Table:
    labels = label_by_period(plan)
    rows = {
        "Decide in": changes["period"].map(labels),
        "Decision": _named_changes(changes)["verb"],
        "Site": changes["site"].map(name_by_id(case, "sites")),
        "By how much": changes["units"],
        "Cost": changes["cost"],
        "In effect from": (changes["period"] + 1).map(labels),
    }
    return Table(title, pd.DataFrame(rows), {"Cost": "money"})


def _decisions(case: Case, plan: Plan) -> Iterator[Chart | Table | Note]:
    changes, sites = plan.tables["changes"], plan.sites
    yield (
        _change_table(case, plan, "What to do, and when", changes)
        if len(changes)
        else Note("Nothing changes.")
    )
    if sites["open"].any():
        yield capacity_timeline(case, plan)
    sites = sites[sites["open"].groupby(sites["site"]).transform("any")]
    rows = {
        "Site": sites["site"].map(name_by_id(case, "sites")),
        "Period": sites["period"].map(label_by_period(plan)),
        "Status": sites["open"].map({True: "Open", False: "Closed"}),
        "Capacity": sites["capacity"].replace(np.inf, np.nan),
        "Load": sites["load"],
        "Revenue": sites["revenue"],
        "Profit": sites["profit"],
    }
    note = "A closed site keeps its capacity. Sites that never open are left out."
    yield Table("Sites by period", pd.DataFrame(rows), {"Revenue": "money", "Profit": "money"}, note)


def _by_period(plan: Plan, rows: pd.DataFrame) -> pd.DataFrame:
    return rows.rename(index=label_by_period(plan))


def _market(case: Case, plan: Plan) -> Iterator[Chart | Table]:
    periods, holders = plan.tables["periods"].set_index("period"), plan.tables["holders"]
    shares = periods[list(_SHARES)].div(periods["demand"].where(periods["demand"] > 0), axis=0).fillna(0.0)
    shown = shares.loc[:, shares.any() | (shares.columns == "sold")].rename(columns=_SHARES)
    note = "Demand that we win goes unserved where a site is full, or the sale would lose money."
    yield Chart(
        "Market share over time",
        "stacked",
        _by_period(plan, shown),
        "Period",
        "Share of demand",
        "percent",
        note,
    )
    holder = holders["site"].map(name_by_id(case, "sites")).astype(object).fillna(holders["rival"])
    rows = {
        "Customer": holders["customer"].map(name_by_id(case, "customers")),
        **({"Product": holders["product"]} if "product" in holders else {}),
        "Period": holders["period"].map(label_by_period(plan)),
        "Held by": holder.fillna(holders["won"].map({True: _SHARES["unserved"], False: "Nobody"})),
        "Demand": holders["demand"],
        "We sell": holders["sold"],
    }
    yield Table("Who holds each customer", pd.DataFrame(rows))


def _profit(case: Case, plan: Plan) -> Iterator[Chart | Table]:
    summary, unit = plan.summary, money_unit(case)
    by_site = plan.sites.pivot(index="period", columns="site", values="profit")[plan.sites["site"].unique()]
    by_site = by_site.loc[:, by_site.any()].rename(columns=name_by_id(case, "sites"))
    total = by_site.sum(axis=1).to_frame("All sites")
    if 0 < by_site.shape[1] <= _MOST_SITES_DRAWN:
        data = _by_period(plan, by_site)
        yield Chart(
            "Profit by period and site", "stacked", data, "Period", unit, overlay=_by_period(plan, total)
        )
    else:
        yield Chart("Profit by period", "bars", _by_period(plan, total), "Period", unit)
    costs = {_COSTS[name]: -cost for name, cost in summary["costs"].items() if cost}
    steps = pd.Series({"Revenue": summary["revenue"], **costs, "Profit": summary["profit"]}).to_frame(
        "Amount"
    )
    yield Chart("From revenue to profit", "waterfall", steps, "", unit, totals=["Profit"])
    headings = {"revenue": "Revenue", **{f"{name}_cost": label for name, label in _COSTS.items()}}
    sums = plan.sites.groupby("site", sort=False)[[*headings, "profit"]].sum()
    sums = sums.loc[sums.any(axis=1), sums.any()].rename(columns=headings | {"profit": "Profit"})
    formats: dict[str, Format] = dict.fromkeys(sums.columns, "money")
    rows = sums.rename(index=name_by_id(case, "sites")).rename_axis("Site").reset_index()
    yield Table("Profit by site", rows, formats)
    ceilings = {
        "This plan": plan.objective,
        "Proven ceiling": plan.bound,
        "Ceiling if sites could be partly open": summary.get("relaxation_bound"),
    }
    yield Table(
        "How much more could be earned",
        pd.DataFrame({"Figure": list(ceilings), "Profit": np.array(list(ceilings.values()), dtype=float)}),
        {"Profit": "money"},
        "The last is the model's linear relaxation. A ceiling that is missing was not worked out in this run.",
    )


def _foresight(case: Case, plan: Plan) -> Iterator[Chart | Table | Note]:
    if "compared_periods" not in plan.tables:
        yield Note("Set a look-ahead and solve, to see what planning only a few periods ahead would cost.")
        return
    periods, changes = plan.tables["compared_periods"], plan.tables["compared_changes"]
    sums = periods.groupby("plan")[["profit", "sold", "demand"]].sum().reindex(list(_PLANS))
    counts = {
        _COSTS[kind]: changes.loc[changes["change"] == kind, "plan"]
        .value_counts()
        .reindex(sums.index, fill_value=0)
        for kind in _VERBS
    }
    share = sums["sold"] / sums["demand"].where(sums["demand"] > 0)
    rows = pd.DataFrame({"Profit": sums["profit"], "Market share": share, **counts}).rename(index=_PLANS)
    note = f"The rolling plan looks {words.count(plan.summary['rolling_look_ahead'], 'period')} ahead at each step."
    if not plan.summary["rolling_steps_proven"]:
        note += " Some steps are the best found in the time given, and not proven best."
    formats: dict[str, Format] = {"Profit": "money", "Market share": "percent"}
    yield Table("The two plans side by side", rows.rename_axis("Plan").reset_index(), formats, note)
    profit = periods.pivot(index="period", columns="plan", values="profit")[list(_PLANS)]
    running = _by_period(plan, profit.cumsum().rename(columns=_PLANS))
    yield Chart("Profit so far", "lines", running, "Period", money_unit(case))
    for name, label in _PLANS.items():
        if len(own := changes[changes["plan"] == name]):
            yield _change_table(case, plan, f"{label}: decisions", own)


def _rivals(case: Case, plan: Plan) -> Rivals:
    outlets = rival_outlets(case).dropna(subset=["x", "y"])[["name", "x", "y", "period"]]
    return Rivals(outlets, plan.tables["holders"].dropna(subset="rival")[["customer", "period", "rival"]])
