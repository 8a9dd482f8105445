"""What the results page and the reports show of an entry plan."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from flpcore import words
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.studies.entry.advice import asking_prices, purchases_text, sentences, site_changes, ways_in
from flpcore.studies.entry.scenarios import ROBUST
from flpcore.views import common
from flpcore.views.blocks import Chart, Format, KeyFigure, ResultView, Section, Table

_COSTS = {
    "handling": "Making and handling",
    "transport": "Transport",
    "upkeep": "Upkeep",
    "fixed": "Fixed costs",
    "added_capacity": "Added capacity",
    "opening": "Opening",
    "closing": "Closing",
    "resizing": "Resizing",
    "purchases": "Purchases",
    "penalty": "Shortage penalty",
}
_BUDGET = {name: _COSTS[name] for name in ("opening", "closing", "resizing", "added_capacity")} | {
    "targets": "Targets owned"
}
_EXPECTED = "Expected profit"


def view(case: Case, plan: Plan) -> ResultView:
    sections = [
        Section("Decisions", list(_decisions(case, plan))),
        Section("Profit", [_waterfall(case, plan), _accounts(plan)]),
        Section("Budget", list(_budget(case, plan))),
        Section(
            "Sites and flows", [_capacity(case, plan), _sites(case, plan), common.flow_table(case, plan)]
        ),
    ]
    if len(plan.summary["outcomes"]) > 1:
        sections[:0] = [
            Section("Cross table", list(_cross(case, plan))),
            Section("Regret", list(_regret(plan))),
        ]
    return ResultView(sentences(case, plan), list(_key_figures(case, plan)), sections)


def _key_figures(case: Case, plan: Plan) -> Iterator[KeyFigure]:
    summary = plan.summary
    yield KeyFigure("Way in", words.listing(ways_in(case, plan)).capitalize() or "None", "text")
    several, regrets = len(summary["outcomes"]) > 1, [row["regret"] for row in summary["outcomes"]]
    about = "Revenue less all costs and any shortage penalty, over all periods and undiscounted."
    yield KeyFigure(_EXPECTED if several else "Profit", summary["expected_profit"], help=about)
    if several and None not in regrets:
        mean = pd.Series(regrets) @ list(summary["probabilities"].values())
        about = "The share of a scenario's best profit that this design gives up"
        yield KeyFigure("Expected regret", mean, "percent", f"{about}, weighted by probability.")
        yield KeyFigure("Worst regret", max(regrets), "percent", f"{about}, where that is most.")
    if len(case.table("targets")):
        yield KeyFigure(
            "Targets bought", f"{len(summary['acquisitions'])} of {len(case.table('targets'))}", "text"
        )


def _design_name(design: str) -> str:
    return "Robust (recommended)" if design == ROBUST else f"Best for {design}"


def _cross(case: Case, plan: Plan) -> Iterator[Chart | Table]:
    summary = plan.summary
    cells, scenarios = pd.DataFrame(summary["cross"]), list(summary["probabilities"])
    cells = cells.astype({"profit": float, "ratio": float, "rank": float})
    cells["design"] = cells["design"].map(_design_name)
    cells["text"] = [_cell_text(cell) for cell in summary["cross"]]
    shade = "profit" if cells["ratio"].isna().ne(cells["profit"].isna()).any() else "ratio"

    def wide(column: str) -> pd.DataFrame:
        table = cells.pivot(index="design", columns="scenario", values=column)
        return table.reindex(index=cells["design"].unique(), columns=scenarios)

    yield Chart(
        "Every design in every scenario",
        "heatmap",
        wide(shade),
        "The scenario that comes true",
        "",
        "percent" if shade == "ratio" else "money",
        "Profit with no shortage allowed, its share of the scenario's best, and its rank in the column.",
        cell_text=wide("text"),
    )
    expected = summary["cross_expected"]
    rows = {
        "Design": [_design_name(row["design"]) for row in expected],
        "Buys": [purchases_text(case, plan, row["design"]) or "nothing" for row in expected],
        _EXPECTED: [row["profit"] for row in expected],
        "Rank": [row["rank"] for row in expected],
        "No solution in": [", ".join(row["no_solution"]) for row in expected],
    }
    note = "A scenario with no solution counts as a profit of 0."
    yield Table(
        "Expected profit of each design", pd.DataFrame(rows), {_EXPECTED: "money", "Rank": "whole"}, note
    )
    if failing := [cell for cell in summary["cross"] if cell["shortfall"]]:
        yield _shortfalls(case, plan, failing)
    names = {
        "design": "Design",
        "scenario": "Scenario",
        "profit": "Profit",
        "ratio": "Share of the best",
        "rank": "Rank",
    }
    formats: dict[str, Format] = {"Profit": "money", "Share of the best": "percent", "Rank": "whole"}
    figures = cells[list(names)].rename(columns=names)
    yield Table("Cross table in figures", figures, formats, "An empty profit means no solution.")


def _cell_text(cell: Mapping[str, Any]) -> str:
    if cell["profit"] is not None:
        share = "" if cell["ratio"] is None else f"{words.percent(cell['ratio'])} · "
        return f"{words.compact(cell['profit'])}\n{share}rank {cell['rank']}"
    short = cell["shortfall"] or {}
    if short.get("overspent"):
        return f"no solution\n{words.compact(short['overspent'])} over budget"
    return f"no solution\n{words.compact(short['unserved'])} unserved" if short else "no solution"


def _shortfalls(case: Case, plan: Plan, cells: list[Mapping[str, Any]]) -> Table:
    names, labels = common.name_by_id(case, "customers"), common.label_by_period(plan)
    rows = [
        {
            "Design": _design_name(cell["design"]),
            "Scenario": cell["scenario"],
            "Demand unserved": cell["shortfall"]["unserved"],
            "Over budget": cell["shortfall"]["overspent"],
            "Periods": words.listing((labels[period] for period in cell["shortfall"]["periods"]), 4),
            "For instance at": ", ".join(names[each] for each in cell["shortfall"]["customers"][:3]),
        }
        for cell in cells
    ]
    note = (
        "Either the design's sites, with all the capacity that the budget can add, leave at least this much "
        "demand unserved, or the design alone costs more than the scenario's budget."
    )
    return Table("Why there is no solution", pd.DataFrame(rows), {"Over budget": "money"}, note)


def _regret(plan: Plan) -> Iterator[Chart | Table]:
    summary = plan.summary
    outcomes = pd.DataFrame(summary["outcomes"]).set_index("scenario").astype(float)
    if outcomes["regret"].notna().any():
        note = "The share of each scenario's best profit that the recommended design gives up."
        regrets = outcomes["regret"].dropna().to_frame("Regret")
        yield Chart("Regret by scenario", "bars", regrets, "Scenario", "Regret", "percent", note)
    columns: dict[str, tuple[Any, Format]] = {
        "Probability": (summary["probabilities"], "percent"),
        "Best profit found": (summary["scenario_optima"], "money"),
        "Proven ceiling": (summary["scenario_bounds"] or {}, "money"),
        "Profit of this design": (outcomes["profit"], "money"),
        "Shortage": (outcomes["shortage"], "number"),
        "Shortage penalty": (outcomes["penalty"], "money"),
        "Regret": (outcomes["regret"], "percent"),
    }
    rows = pd.DataFrame({name: pd.Series(cells, dtype=float) for name, (cells, _) in columns.items()})
    rows = rows.reindex(outcomes.index).rename_axis("Scenario").reset_index()
    yield Table("Scenarios", rows, {name: kind for name, (_, kind) in columns.items()})


def _decisions(case: Case, plan: Plan) -> Iterator[Table]:
    changes, labels = site_changes(case, plan), common.label_by_period(plan)
    names, bought = common.name_by_id(case, "targets"), plan.summary["acquisitions"]
    capacity = plan.sites.groupby(["site", "period"])["capacity"].first().replace(float("inf"), float("nan"))
    steps = [(period, "Buy", names[target], "target", None, None) for target, period in bought.items()] + [
        (row.period, row.action.capitalize(), row.name, row.role, row.size, capacity[row.site, row.period])
        for row in changes.itertuples()
    ]
    rows = pd.DataFrame(steps, columns=["Period", "Action", "What", "Kind", "New size", "Capacity"])
    rows = rows.sort_values("Period", kind="stable").astype({"New size": float, "Capacity": float})
    note = "The same in every scenario." if steps else "Today's sites stay as they are."
    yield Table("What to do", rows.assign(Period=rows["Period"].map(labels)), {"New size": "whole"}, note)
    if prices := plan.summary["break_even"]:
        asked = asking_prices(case)
        targets = {
            "Target": [names[row["target"]] for row in prices],
            "Bought in": [labels.get(bought.get(row["target"]), "not bought") for row in prices],
            "Price": [asked[row["target"]] for row in prices],
            "Break-even price": pd.Series([row["price"] for row in prices], dtype=float),
            "Basis": ["solved again at that price" if row["confirmed"] else "estimate" for row in prices],
        }
        note = (
            "The price at which the decision to buy changes, with the other targets' prices as they are. Prices are "
            "before the cost factor. Empty means that no price was found to change it."
        )
        yield Table("Targets", pd.DataFrame(targets), {"Price": "money", "Break-even price": "money"}, note)


def _weighted(plan: Plan, rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    return rows[columns].mul(rows["scenario"].map(plan.summary["probabilities"]), axis=0)


def _waterfall(case: Case, plan: Plan) -> Chart:
    sums = _weighted(plan, plan.tables["accounts"], ["revenue", *_COSTS]).sum()
    total = _EXPECTED if len(plan.summary["outcomes"]) > 1 else "Profit"
    steps = {label: -sums[name] for name, label in _COSTS.items() if sums[name]}
    data = pd.Series({"Revenue": sums["revenue"], **steps, total: plan.summary["expected_profit"]}).to_frame(
        total
    )
    title = f"From revenue to {total.lower()}"
    return Chart(title, "waterfall", data, y_title=common.money_unit(case), totals=("Revenue", total))


def _by_scenario_and_period(plan: Plan, rows: pd.DataFrame, names: dict[str, str]) -> pd.DataFrame:
    head = {"Scenario": rows["scenario"], "Period": rows["period"].map(common.label_by_period(plan))}
    return pd.DataFrame(head | {label: rows[name] for name, label in names.items() if rows[name].any()})


def _accounts(plan: Plan) -> Table:
    rows = plan.tables["accounts"]
    rows["profit"] = rows["revenue"] - rows[list(_COSTS)].sum(axis=1)
    names = {"revenue": "Revenue", **_COSTS, "profit": "Profit"}
    formats: dict[str, Format] = dict.fromkeys(names.values(), "money")
    return Table("Profit by scenario and period", _by_scenario_and_period(plan, rows, names), formats)


def _budget(case: Case, plan: Plan) -> Iterator[Chart | Table]:
    rows, labels = plan.tables["budget"], common.label_by_period(plan)
    rows["used"] = rows[list(_BUDGET)].sum(axis=1)
    rows["budget"] = rows["budget"].astype(float).replace(float("inf"), float("nan"))
    used, limits = (
        rows.pivot(index="period", columns="scenario", values=column)[list(plan.summary["probabilities"])]
        for column in ("used", "budget")
    )
    limits = limits.dropna(axis=1, how="all")
    alike = limits.shape[1] == used.shape[1] and len(limits.T.drop_duplicates()) == 1
    limits = limits.iloc[:, 0].to_frame("Budget") if alike else limits.add_prefix("Budget, ")
    yield Chart(
        "Budget use",
        "bars",
        used.rename(index=labels),
        "Period",
        common.money_unit(case),
        note="Opening, closing, resizing and added capacity, and what owned targets block. Purchase prices are "
        "outside the budget.",
        overlay=limits.rename(index=labels) if limits.size else None,
    )
    names = _BUDGET | {"used": "Used", "budget": "Budget"}
    formats: dict[str, Format] = dict.fromkeys(names.values(), "money")
    yield Table("Budget by scenario and period", _by_scenario_and_period(plan, rows, names), formats)


def _capacity(case: Case, plan: Plan) -> Chart:
    """Of the plants, or of the depots where there are none: both tiers together would count goods twice."""
    sites = plan.sites
    role = "plant" if (sites["role"] == "plant").any() else "depot"
    sites = sites[sites["role"] == role]
    sites["load"] = _weighted(plan, sites, ["load"])["load"]
    mean = sites.groupby(["site", "period"], sort=False, as_index=False).agg(
        {"open": "first", "capacity": "first", "load": "sum"}
    )
    chart = common.capacity_timeline(case, plan, mean)
    note = "Shipments are the mean over the scenarios." if len(plan.summary["outcomes"]) > 1 else ""
    return replace(chart, title=f"Capacity of the {role}s over time", note=f"{note} {chart.note}".strip())


def _sites(case: Case, plan: Plan) -> Table:
    sites = plan.sites
    table, open_sites = common.site_table(case, plan), sites[sites["open"]]
    rows = table.rows.copy()
    rows.insert(1, "Role", open_sites["role"].to_numpy())
    rows.insert(2, "Scenario", open_sites["scenario"].to_numpy())
    more = {name.capitalize(): open_sites[name].to_numpy() for name in ("running", "added", "shortage")}
    return replace(table, rows=rows.assign(**more))
