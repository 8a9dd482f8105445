"""The cost study's results in the planner's words: what to do, and what it is worth."""

from collections.abc import Iterator

import pandas as pd

from flpcore import words
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.studies.cost.sections import sections
from flpcore.views.blocks import KeyFigure, ResultView
from flpcore.views.common import distance_heading, money, name_by_id, quantity_unit, when

_VERBS = {"opening": "open", "expansion": "expand", "contraction": "shrink", "closing": "close"}
_MOST_PERIODS_TOLD = 4
# A saving below this share of the total is rounding.
_NOISE = 1e-9


def view(case: Case, plan: Plan) -> ResultView:
    sentences = [*_decisions(case, plan), *_worth(case, plan), *_service(case, plan)]
    return ResultView(sentences, list(_key_figures(case, plan)), sections(case, plan))


def _decisions(case: Case, plan: Plan) -> Iterator[str]:
    sites = plan.sites.assign(name=plan.sites["site"].map(name_by_id(case, "sites")))
    changed = sites[sites["change"] != ""]
    by_period = list(changed.groupby("period"))
    for period, rows in by_period[:_MOST_PERIODS_TOLD]:
        text = _changes(rows)
        yield f"In {when(plan, period)}, {text}." if case.periods > 1 else f"{words.capitalised(text)}."
    if later := sum(len(rows) for _, rows in by_period[_MOST_PERIODS_TOLD:]):
        yield f"{words.count(later, 'more change follows', 'more changes follow')} later."
    kept = sites.loc[sites["open"] & ~sites["site"].isin(changed["site"]), "name"].unique()
    if len(kept):
        yield f"Keep {words.listing(kept)} as {'it is' if len(kept) == 1 else 'they are'}."
    elif changed.empty:
        yield "Open no site."


def _changes(rows: pd.DataFrame) -> str:
    names = {verb: rows.loc[rows["change"] == kind, "name"] for kind, verb in _VERBS.items()}
    return "; ".join(f"{verb} {words.listing(sites)}" for verb, sites in names.items() if len(sites))


def _worth(case: Case, plan: Plan) -> Iterator[str]:
    summary, today = plan.summary, plan.summary.get("today")
    span = f" over {words.count(case.periods, 'period')}" if case.periods > 1 else ""
    discounted = ", discounted" if case.setting("discount_rate") else ""
    total = f"The plan costs {money(case, summary['total_cost'])}{span}{discounted}"
    if not today or today["cost"] is None:
        yield f"{total}."
    elif abs(today["saving"]) <= _NOISE * abs(today["cost"]):
        yield f"{total}, the same as today's network."
    else:
        share = f" ({words.percent(abs(today['saving']) / today['cost'])})" if today["cost"] > 0 else ""
        side = "less" if today["saving"] > 0 else "more"
        yield f"{total}: {money(case, abs(today['saving']))}{share} {side} than today's network left unchanged."
    if today and today["cost"] is None:
        short = f": {_units(case, today['unserved'])} would go unserved" if today["unserved"] else ""
        yield f"Today's network, left unchanged, cannot serve all demand{short}."


def _service(case: Case, plan: Plan) -> Iterator[str]:
    summary, on_time = plan.summary, plan.summary.get("on_time")
    if summary["unserved"]:
        share = words.percent(summary["unserved"] / summary["demand"])
        yield f"{_units(case, summary['unserved'])} ({share} of demand) go unserved, at the cost set for that."
    if on_time and on_time["cost"] is None:
        yield "Without late delivery, no plan could serve all demand."
    elif on_time and on_time["saving"] > _NOISE * abs(on_time["cost"]):
        against = "delivering everything on time" if on_time["proven"] else "the best on-time plan found"
        yield f"Late delivery, where customers accept it, saves {money(case, on_time['saving'])} against {against}."


def _units(case: Case, quantity: float) -> str:
    return f"{words.amount(quantity)} {quantity_unit(case)}"


def _key_figures(case: Case, plan: Plan) -> Iterator[KeyFigure]:
    summary = plan.summary
    yield KeyFigure(
        "Total cost", plan.objective, help="All costs of all periods, discounted if a rate is set."
    )
    if (saving := summary.get("today", {}).get("saving")) is not None:
        yield KeyFigure("Saving against today", saving, help="Against the existing sites, left unchanged.")
    yield KeyFigure("Sites", summary["peak_sites"], "whole", "The most in operation in any period.")
    if summary["demand"]:
        yield KeyFigure(
            "Cost a unit", summary["total_cost"] / summary["demand"], help="Total cost over demand."
        )
    if summary["mean_distance"] is not None:
        yield KeyFigure(
            distance_heading(case, "Average distance"),
            summary["mean_distance"],
            "number",
            "Weighted by quantity.",
        )
    if summary["late_share"] is not None:
        explanation = "Of the demand of the customers who accept delay."
        yield KeyFigure("Delivered late", summary["late_share"], "percent", explanation)
    if summary["co2"]:
        yield KeyFigure(
            "CO2 (tonnes)", summary["co2"] / 1000, "number", "Transport and sites, over all periods."
        )
