"""What a value plan says to a planner."""

from collections.abc import Iterator

import pandas as pd

from flpcore import words
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.studies.value.statements import financing_section, statements_section
from flpcore.views import common
from flpcore.views.blocks import Chart, KeyFigure, Note, ResultView, Section, Table

_APPROACH_FIGURES = {
    "apv": "APV",
    "ogv": "OGV",
    "fgv": "FGV",
    "tax_shield": "Tax shield",
    "bankruptcy_cost": "Bankruptcy cost",
    "investment": "Investment",
    "borrowed": "Borrowed",
    "default_probability": "Chance of default",
    "gap": "At most this far from its best",
}


def view(case: Case, plan: Plan) -> ResultView:
    if plan.tables["openings"].empty:
        return ResultView(list(_why_nothing(case, plan)), _key_figures(plan)[:1], [])
    sections = [
        Section("Value", [_waterfall(case, plan), _openings(case, plan)]),
        Section("Capacity", [common.capacity_timeline(case, plan), common.site_table(case, plan)]),
        financing_section(case, plan),
        statements_section(case, plan),
        Section("Integrated and sequential", _approaches(case, plan)),
        Section("Flows", [common.flow_table(case, plan)]),
    ]
    return ResultView(list(_sentences(case, plan)), _key_figures(plan), sections)


def _why_nothing(case: Case, plan: Plan) -> Iterator[str]:
    if plan.status == "optimal":
        yield "Open nothing: no site earns back what it costs. That plan is worth 0."
    else:
        yield "No plan has been found that is worth more than opening nothing, which is worth 0."
    if found := plan.summary.get("break_even"):
        site = common.name_by_id(case, "sites")[found["site"]]
        yield (
            f"{site} comes closest. Before financing it would break even if every price rose by about "
            f"{common.money(case, found['price_rise'])}, to an average of {common.money(case, found['price'])}."
        )


def _sentences(case: Case, plan: Plan) -> Iterator[str]:
    summary = plan.summary

    def money(figure: str) -> str:
        return common.money(case, abs(summary[figure]))

    sites = case.table("sites")
    openings = plan.tables["openings"]
    existing = openings["site"].isin(sites.loc[sites["status"] == "existing", "id"])
    if existing.any():
        yield f"Keep {words.listing(openings.loc[existing, 'site'].map(common.name_by_id(case, 'sites')))}."
    yield f"Open {_in_words(case, plan, openings[~existing])}." if not existing.all() else "Open no new site."
    if summary["borrowed"] > 0:
        rates = plan.tables["finance"]["rate"].dropna()
        at = " to ".join(dict.fromkeys(words.percent(rate) for rate in (rates.min(), rates.max())))
        yield f"Invest {money('investment')}, and borrow {money('borrowed')} of it at {at}."
    elif summary["investment"] > 0:
        yield f"Invest {money('investment')}, without loans."
    yield (
        f"The plan is worth {common.money(case, summary['apv'])} today: {common.money(case, summary['ogv'])} from "
        f"operations and {common.money(case, summary['fgv'])} from financing."
    )
    gain = summary.get("integrated_apv", 0.0) - summary.get("sequential_apv", summary["apv"])
    if "integrated_apv" in summary and gain > 1e-4 * abs(summary["apv"]):
        yield f"Choosing sites and financing together adds {common.money(case, gain)} over choosing the sites first."


def _in_words(case: Case, plan: Plan, openings: pd.DataFrame) -> str:
    names = openings["site"].map(common.name_by_id(case, "sites"))
    return "; ".join(
        f"{words.listing(sites)} in {common.when(plan, period, 'year')}"
        for period, sites in names.groupby(openings["period"])
    )


def _key_figures(plan: Plan) -> list[KeyFigure]:
    summary = plan.summary
    return [
        KeyFigure(
            "Adjusted present value", summary["apv"], help="APV: operating value plus financing value."
        ),
        KeyFigure(
            "Operating value",
            summary["ogv"],
            help="OGV: today's worth of all cash flows, as if without debt.",
        ),
        KeyFigure(
            "Financing value", summary["fgv"], help="FGV: the tax shield less the expected bankruptcy cost."
        ),
        KeyFigure("Investment", summary["investment"], help="All opening costs, not discounted."),
        KeyFigure(
            "Chance of default", summary["default_probability"], "percent", "From the final debt ratio."
        ),
        KeyFigure("Fill rate", summary["fill_rate"], "percent", "Units served over units demanded."),
        KeyFigure("Utilisation", summary["utilisation"], "percent", "Units shipped over open capacity."),
        KeyFigure("Return on equity", summary["roe"], "percent", "Profit after tax over equity, on average."),
    ]


def _waterfall(case: Case, plan: Plan) -> Chart:
    summary = plan.summary
    steps = {
        "Operating value (OGV)": summary["ogv"],
        "Tax shield": summary["tax_shield"],
        "Bankruptcy cost": -summary["bankruptcy_cost"],
        "APV": summary["apv"],
    }
    return Chart(
        "From operating value to APV",
        "waterfall",
        pd.Series(steps).to_frame("Value"),
        y_title=f"{common.money_unit(case)}, present value",
        note=f"Tax shield less bankruptcy cost is the financing value (FGV), {common.money(case, summary['fgv'])}.",
        totals=("APV",),
    )


def _openings(case: Case, plan: Plan) -> Table:
    openings = plan.tables["openings"]
    rows = {
        "Site": openings["site"].map(common.name_by_id(case, "sites")),
        "Opens in": openings["period"].map(common.label_by_period(plan)),
        "Investment": openings["investment"],
        "OGV": openings["ogv"],
        "Share of OGV": openings["ogv_share"],
    }
    formats = {"Investment": "money", "OGV": "money", "Share of OGV": "percent"}
    return Table("What each site adds", pd.DataFrame(rows), formats)  # type: ignore[arg-type]


def _approaches(case: Case, plan: Plan) -> list[Table | Note]:
    tables = plan.tables
    if len(tables.get("approaches", ())) < 2:
        return [Note("A solve with the integrated approach shows the two side by side.")]
    approaches, openings = tables["approaches"], tables["approach_openings"]
    titles = approaches["approach"].str.title()
    figures = approaches[list(_APPROACH_FIGURES)].astype(float).rename(columns=_APPROACH_FIGURES)
    figures.insert(0, "Approach", titles)
    shares = list(_APPROACH_FIGURES.values())[-2:]
    years = openings.pivot(index="site", columns="approach", values="period").reindex(
        columns=approaches["approach"]
    )
    years = years.map(lambda period: common.label_by_period(plan).get(period, "never")).set_axis(
        titles, axis=1
    )
    years.insert(0, "Site", years.index.map(common.name_by_id(case, "sites")))
    return [
        Table(
            "Integrated beside sequential",
            figures,
            {heading: "percent" if heading in shares else "money" for heading in _APPROACH_FIGURES.values()},
            "Sequential chooses the sites with the best OGV, then finances them. Its distance is that of its OGV.",
        ),
        Table("When each approach opens a site", years.reset_index(drop=True).rename_axis(columns=None)),
    ]
