"""The entry study's recommendation in words."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from flpcore import words
from flpcore.case import arrays
from flpcore.case.case import Case
from flpcore.plan import SMALLEST_GAP, Plan
from flpcore.studies.entry.network import OPEN, OURS, owners, starting_sizes
from flpcore.studies.entry.scenarios import ROBUST
from flpcore.views.common import money, name_by_id, when


def sentences(case: Case, plan: Plan) -> list[str]:
    changes = site_changes(case, plan)
    return [
        _entry(case, plan, changes),
        _worth(case, plan),
        *_at_home(plan, changes),
        *_risks(plan),
        *(_price(case, plan, row) for row in plan.summary["break_even"]),
        *_doubt(plan),
    ]


def site_changes(case: Case, plan: Plan) -> pd.DataFrame:
    """A row for each time that one of our own sites opens, closes or is resized, in time order."""
    sites = pd.DataFrame(
        {
            "name": arrays.names(case, "sites"),
            "role": arrays.texts(case, "sites", "role"),
            "abroad": arrays.texts(case, "sites", "market") == "foreign",
            "initial": starting_sizes(case),
            "sizes": arrays.size_counts(case),
        },
        arrays.ids(case, "sites"),
    )[owners(case, "sites") == OURS]
    rows = plan.tables["designs"]
    rows = rows[rows["design"] == ROBUST].join(sites, on="site", how="inner")
    before = rows.groupby("site")["size"].shift().fillna(rows["initial"])
    action = pd.Series("shrink", rows.index).mask(rows["size"] > before, "enlarge")
    action = action.mask(before == 0, "open").mask(rows["size"] == 0, "close")
    return rows.assign(action=action)[rows["size"] != before].sort_values("period", kind="stable")


def purchases_text(case: Case, plan: Plan, design: str = ROBUST) -> str:
    names, bought = name_by_id(case, "targets"), plan.summary["purchases"][design]
    periods = sorted(set(bought.values()))
    return ", and ".join(
        f"{words.listing(names[target] for target in bought if bought[target] == period)} in {when(plan, period)}"
        for period in periods
    )


def ways_in(case: Case, plan: Plan) -> list[str]:
    """Those of 'buy', 'build' and 'export' that the plan uses. To export is to serve open customers from home."""
    changes, flows = site_changes(case, plan), plan.flows
    sites, customers = (pd.Index(arrays.ids(case, table)) for table in ("sites", "customers"))
    ours = sites[owners(case, "sites") == OURS]
    at_home = ours.intersection(sites[arrays.texts(case, "sites", "market") != "foreign"])
    sales = flows[flows["from"].isin(ours) & flows["to"].isin(customers[owners(case, "customers") == OPEN])]
    sent_abroad = flows["from"].isin(at_home) & flows["to"].isin(ours.difference(at_home))
    used = {
        "buy": bool(plan.summary["acquisitions"]),
        "build": (changes["abroad"] & (changes["action"] == "open")).any(),
        "export": sales["from"].isin(at_home).any() or sent_abroad.any(),
    }
    return [way for way, is_used in used.items() if is_used]


def _entry(case: Case, plan: Plan, changes: pd.DataFrame) -> str:
    built = changes[changes["abroad"] & (changes["action"] == "open")]
    texts = {
        "buy": f"buy {purchases_text(case, plan)}",
        "build": f"build {_sites_text(plan, built)}",
        "export": "export from our sites at home",
    }
    text = "; ".join(texts[way] for way in ways_in(case, plan))
    if text:
        nothing = "; buy no target" if len(case.table("targets")) and not plan.summary["acquisitions"] else ""
        return f"{words.capitalised(text)}{nothing}."
    abroad = case.table("sites")["id"][arrays.texts(case, "sites", "market") == "foreign"]
    if plan.flows["from"].isin(abroad).any():
        return "Sell abroad from the sites that we have there: build nothing new, and buy nothing."
    if (owners(case, "customers") == OURS).all():
        return "All customers are at home, so there is no market to enter: this plan is for the home network."
    return "Stay out of the new market: it does not pay to export, build or buy."


def _sites_text(plan: Plan, changes: pd.DataFrame) -> str:
    return words.listing(f"the {row.role} {row.name} in {when(plan, row.period)}" for row in _rows(changes))


def _rows(frame: pd.DataFrame) -> Iterator[Any]:
    return frame.itertuples(index=False)


def _at_home(plan: Plan, changes: pd.DataFrame) -> Iterator[str]:
    others = changes[~(changes["abroad"] & (changes["action"] == "open"))]
    parts = [f"{action} {_sites_text(plan, rows)}" for action, rows in others.groupby("action", sort=False)]
    if parts:
        yield f"In our own network, {'; '.join(parts)}."


def _worth(case: Case, plan: Plan) -> str:
    summary, span = plan.summary, words.count(len(plan.period_labels), "period")
    profit, outcomes = money(case, summary["expected_profit"]), summary["outcomes"]
    if len(outcomes) == 1:
        return f"This earns a profit of {profit} over {span}."
    penalties = ", after shortage penalties" if any(row["penalty"] for row in outcomes) else ""
    text = f"The expected profit is {profit} over {span}{penalties}."
    if any(row["regret"] is None for row in outcomes):
        return text
    worst = max(outcomes, key=lambda row: row["regret"])
    if worst["regret"] <= SMALLEST_GAP:
        return f"{text} No design that was found does better in any scenario."
    mean = sum(summary["probabilities"][row["scenario"]] * row["regret"] for row in outcomes)
    return (
        f"{text} Against knowing the future, it gives up {words.percent(mean)} on average, and at most "
        f"{words.percent(worst['regret'])}, in '{worst['scenario']}'."
    )


def _risks(plan: Plan) -> Iterator[str]:
    failing = {row["design"]: row["no_solution"] for row in plan.summary["cross_expected"]}
    if short := failing.pop(ROBUST, None):
        yield (
            f"In {_quoted(short)} this design meets demand only by shipping beyond the capacity that its plants "
            "run, at the shortage cost."
        )
    if fragile := [design for design, scenarios in failing.items() if scenarios]:
        scenarios = dict.fromkeys(scenario for design in fragile for scenario in failing[design])
        yield (
            f"A design made only for {_quoted(fragile, 'or')} would have no solution in "
            f"{_quoted(list(scenarios), 'or')}."
        )


def _quoted(names: list[str], joiner: str = "and") -> str:
    return words.listing((f"'{name}'" for name in names), joiner=joiner)


def _price(case: Case, plan: Plan, row: Mapping[str, Any]) -> str:
    name, bought = name_by_id(case, "targets")[row["target"]], row["target"] in plan.summary["acquisitions"]
    asked = money(case, asking_prices(case)[row["target"]])
    if row["price"] is None:
        if bought:
            verdict = (
                "no price would change that" if row["confirmed"] else "no way was found to do without it"
            )
            return f"{name} is bought for {asked}, and {verdict}."
        likely = "would not" if row["confirmed"] else "does not seem to"
        return f"{name}, at {asked}, is not bought, and {likely} be worth having even for nothing."
    rough = float(f"{row['price']:.3g}")
    price = money(case, row["price"]) if row["confirmed"] else f"about {money(case, rough)}"
    if bought:
        return f"{name} costs {asked}, and is worth buying up to {price}."
    return f"{name} costs {asked}, and would be worth buying below {price}."


def asking_prices(case: Case) -> dict[str, float]:
    return dict(
        zip(arrays.ids(case, "targets"), arrays.values(case, "targets", "purchase_cost"), strict=True)
    )


def _doubt(plan: Plan) -> Iterator[str]:
    gap = plan.summary["optima_gap"]
    if plan.summary["criterion"] != "expected_profit" and (gap is None or gap > SMALLEST_GAP):
        allowed = (
            ", and the distance from the best possible allows for that" if plan.bound is not None else ""
        )
        yield f"The regret rests on each scenario's best profit found, which is not proven the best{allowed}."
