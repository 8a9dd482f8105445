"""The replenishment study's results in the planner's words."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case import arrays
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.views.blocks import Chart, Format, KeyFigure, Note, ResultView, Section, Table
from flpcore.views.common import money, money_unit, name_by_id, quantity_unit

_NETWORKS = {"today": "Today", "nearest": "Nearest open centre", "optimum": "This plan"}
_COSTS = {"trips": "Trips", "fixed": "Fixed costs", "handling": "Handling"}
_DAYS_A_YEAR = 365


def view(case: Case, plan: Plan) -> ResultView:
    sections = [
        Section("Networks compared", list(_comparison(case, plan))),
        Section("Years ahead", list(_years_ahead(case, plan))),
        Section("Costs", [_breakdown(case, plan), _centres(case, plan)]),
        Section("Branches", [_branches(case, plan)]),
    ]
    return ResultView([_decision(case, plan), *_worth(case, plan)], _key_figures(case, plan), sections)


def _decision(case: Case, plan: Plan) -> str:
    names, is_open = np.array(arrays.names(case, "sites")), plan.sites["open"].to_numpy()
    existing = arrays.texts(case, "sites", "status") == "existing"
    groups = {"open": is_open & ~existing, "keep": is_open & existing, "stop using": ~is_open & existing}
    text = "; ".join(f"{verb} {words.listing(names[sites])}" for verb, sites in groups.items() if sites.any())
    return f"{words.capitalised(text)}." if text else "No centre is needed, since no branch has demand."


def _worth(case: Case, plan: Plan) -> Iterator[str]:
    summary, outlook = plan.summary, plan.tables["outlook"]
    savings, investment = summary["savings"], summary["investment"]
    running = f"The network costs {money(case, summary['running_cost'])} a year to run"
    if savings is None:
        yield f"{running}, and {money(case, investment)} to set up."
        return
    if not savings:
        yield f"{running}, the same as today."
        return
    yield f"{running}, {money(case, abs(savings))} {'less' if savings > 0 else 'more'} than today."
    if investment:
        payback = summary["payback_years"]
        verdict = "never pays back" if payback is None else f"pays back in {_duration(payback)}"
        yield f"The investment of {money(case, investment)} {verdict}."
    if savings > 0 and len(outlook) > 1:
        yield f"Putting the decision off by a year costs {money(case, outlook['cost_of_delay'][1])}."


def _duration(years: float) -> str:
    if years >= 2:
        return f"{years:,.1f} years"
    return "under a month" if years < 1 / 12 else f"{12 * years:.1f} months"


def _key_figures(case: Case, plan: Plan) -> list[KeyFigure]:
    summary, years = plan.summary, words.count(case.setting("years"), "year")
    figures = [
        KeyFigure("Total cost", plan.objective, help=f"The investment, and running costs over {years}."),
        KeyFigure("Running cost a year", summary["running_cost"], help="Trips, fixed costs and handling."),
        KeyFigure("Investment", summary["investment"], help="Opening costs of the new centres."),
    ]
    if summary["savings"] is not None:
        figures.append(
            KeyFigure("Savings a year", summary["savings"], help="Against today, in the first year.")
        )
    if summary["savings"] is not None and summary["investment"]:
        plain, discounted = (
            "never" if summary[name] is None else _duration(summary[name])
            for name in ("payback_years", "discounted_payback_years")
        )
        explanation = f"Until savings add up to the investment. With savings discounted: {discounted}."
        figures.append(KeyFigure("Payback", plain, "text", explanation))
    same = "Ordering and holding stock at the branches. The same in every network, so outside the total."
    return [*figures, KeyFigure("Inventory cost a year", summary["inventory_cost"], help=same)]


def _network_labels(plan: Plan) -> dict[str, str]:
    """A network that breaks capacities can look cheaper than the plan, so its name says so."""
    overloaded = plan.tables["networks"].query("overload > 0")["network"]
    return _NETWORKS | {name: f"{_NETWORKS[name]} (over capacity)" for name in overloaded}


def _comparison(case: Case, plan: Plan) -> Iterator[Chart | Table | Note]:
    networks = plan.tables["networks"].set_index("network")
    shown = networks.rename(index=_network_labels(plan))
    costs = shown[list(_COSTS)].rename(columns=_COSTS)
    yield Chart("Running cost a year", "stacked", costs.loc[:, costs.any()], "", money_unit(case))
    amounts = {
        **_COSTS,
        "running_cost": "Running cost",
        "investment": "Investment",
        "total_cost": "Total cost",
    }
    headings = {"network": "Network", "sites": "Centres", "distance_driven": "Km driven", **amounts}
    formats: dict[str, Format] = dict.fromkeys(amounts.values(), "money")
    yield Table(
        "The networks side by side",
        shown.reset_index()[list(headings)].rename(columns=headings),
        formats | {"Centres": "whole", "Km driven": "whole"},
        "Distances and running costs are for the first year.",
    )
    yield Note(_against_nearest(case, networks))
    if "today" not in networks.index:
        yield Note(
            "Savings and payback need today's network: sites marked as existing that reach every branch."
        )
    elif excess := networks.loc["today", "overload"]:
        yield Note(
            f"Today's centres cannot supply all branches within their capacities. They are priced as if they "
            f"could, at {words.amount(excess)} {quantity_unit(case)} a year above capacity."
        )


def _against_nearest(case: Case, networks: pd.DataFrame) -> str:
    nearest, optimum = networks.loc["nearest"], networks.loc["optimum"]
    opening = "Supplying each branch from its nearest open centre"
    if nearest["overload"]:
        excess = f"{words.amount(nearest['overload'])} {quantity_unit(case)}"
        return f"{opening} is not possible: it would exceed capacities by {excess} a year."
    if np.isclose(nearest["running_cost"], optimum["running_cost"], rtol=1e-12):
        return f"{opening} costs the same as this plan: all the gain lies in the choice of centres."
    extra = nearest["running_cost"] - optimum["running_cost"]
    return f"{opening} would cost {money(case, abs(extra))} a year {'more' if extra > 0 else 'less'}."


def _years_ahead(case: Case, plan: Plan) -> Iterator[Chart | Table]:
    outlook, unit = plan.tables["outlook"].set_index("year"), money_unit(case)
    growth = f"Costs grow by {words.percent(case.setting('cost_growth'))} a year. Nothing here is discounted."
    running = outlook.filter(list(_NETWORKS)).rename(columns=_network_labels(plan))
    yield Chart("Running cost by year", "lines", running, "Years from now", unit, note=growth)
    if "savings" in outlook:
        delay = {
            "Savings forgone": outlook["savings_forgone"],
            "Dearer investment": outlook["investment"] - plan.summary["investment"],
        }
        yield Chart(
            "The cost of putting the decision off", "stacked", pd.DataFrame(delay), "Years of delay", unit
        )
    amounts = _network_labels(plan) | {
        "savings": "Savings",
        "cumulative_savings": "Savings so far",
        "investment": "Investment if made then",
        "cost_of_delay": "Cost of delay until then",
    }
    rows = outlook.filter(list(amounts)).rename(columns=amounts)
    formats: dict[str, Format] = dict.fromkeys(rows.columns, "money")
    yield Table("Future values", rows.rename_axis("Year").reset_index(), formats | {"Year": "whole"}, growth)


def _breakdown(case: Case, plan: Plan) -> Chart:
    parts = pd.Series(plan.summary["costs"]).rename({"opening": "Investment", **_COSTS})
    steps = pd.concat([parts[parts != 0], pd.Series({"Total cost": plan.objective})]).to_frame("Cost")
    note = (
        f"Over {words.count(case.setting('years'), 'year')}, with growth and discounting, running costs count "
        f"{words.amount(plan.summary['weight'])} times. The trip rate is {money(case, plan.summary['trip_rate'])} a km."
    )
    return Chart(
        "What the total is made of",
        "waterfall",
        steps,
        "",
        money_unit(case),
        note=note,
        totals=["Total cost"],
    )


def _centres(case: Case, plan: Plan) -> Table:
    sites = plan.sites[plan.sites["open"]]
    capacity = sites["capacity"].replace(np.inf, np.nan)
    rows = {
        "Centre": sites["site"].map(name_by_id(case, "sites")),
        "Branches": sites["branches"],
        "Demand a year": sites["load"],
        "Capacity a year": capacity,
        "Utilisation": sites["load"] / capacity.where(capacity > 0),
        "Trip cost a year": sites["trip_cost"],
    }
    formats: dict[str, Format] = {"Branches": "whole", "Utilisation": "percent", "Trip cost a year": "money"}
    return Table("Open centres", pd.DataFrame(rows), formats)


def _branches(case: Case, plan: Plan) -> Table:
    branches, sites = plan.tables["branches"], name_by_id(case, "sites")
    rows = {
        "Branch": branches["customer"].map(name_by_id(case, "customers")),
        "Centre": branches["site"].map(sites),
        **({"Centre today": branches["today_site"].map(sites)} if "today_site" in branches else {}),
        "Distance": branches["distance"],
        "Demand a year": branches["demand"],
        "Order quantity": branches["order_quantity"],
        "Orders a year": branches["orders"],
        "Days between orders": _DAYS_A_YEAR * branches["order_interval"],
        "Inventory cost": branches["inventory_cost"],
        "Trip cost": branches["trip_cost"],
    }
    formats: dict[str, Format] = {"Inventory cost": "money", "Trip cost": "money"}
    return Table(
        "Orders and trips", pd.DataFrame(rows), formats, "Each order is one round trip. Costs are yearly."
    )
