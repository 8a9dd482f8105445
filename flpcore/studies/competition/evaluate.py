"""Decisions turned into a plan's tables and figures, and audited."""

import numpy as np
import pandas as pd

from flpcore.case import arrays
from flpcore.case.arrays import Floats
from flpcore.plan import Plan, evaluated_plan, extended
from flpcore.studies.competition.accounts import CHANGES, COSTS, accounts, changes
from flpcore.studies.competition.audit import audit
from flpcore.studies.competition.data import Contest
from flpcore.studies.competition.market import Decisions
from flpcore.studies.shared.audit import require_equal
from flpcore.studies.shared.plan_tables import site_rows

UNNAMED_RIVAL = "A rival"


def evaluate(contest: Contest, decisions: Decisions) -> Plan:
    books = accounts(contest.market, decisions)
    holders = _holder_rows(contest, decisions)
    periods = _period_rows(holders, books)
    tables = {
        "sites": _site_rows(contest, decisions, books),
        "flows": _flow_rows(holders),
        "changes": _change_rows(contest, decisions, books),
        "periods": periods,
        "holders": holders,
    }
    # The holders' table has room for one site a demand, so a second one must not vanish in it.
    require_equal(periods["sold"].sum(), decisions.sold.sum(), "a customer buys from one site")
    audit(contest, tables)
    demand = periods["demand"].sum()
    summary = {
        "profit": float(books["profit"].sum()),
        "revenue": float(books["revenue"].sum()),
        "costs": {name: float(books[name].sum()) for name in COSTS},
        "market_share": float(periods["sold"].sum() / demand) if demand else None,
    }
    return evaluated_plan("competition", books["profit"].sum(), summary, tables)


def side_by_side(plan: Plan, whole: Plan, rolling: Plan, look_ahead: int, proven: bool) -> Plan:
    """`plan` with the two ways of planning compared. `proven`: each rolling step was solved to its optimum."""
    both = {"whole": whole, "rolling": rolling}
    profits = {name: one.summary["profit"] for name, one in both.items()}
    summary = {
        "whole_horizon_profit": profits["whole"],
        "rolling_profit": profits["rolling"],
        "foresight_value": profits["whole"] - profits["rolling"],
        "rolling_look_ahead": look_ahead,
        "rolling_steps_proven": proven,
    }
    tables = {
        f"compared_{table}": pd.concat(
            [one.tables[table].assign(plan=name) for name, one in both.items()], ignore_index=True
        )
        for table in ("periods", "changes")
    }
    return extended(plan, summary, **tables)


def _ids(contest: Contest, table: str) -> np.ndarray:
    return np.array(arrays.ids(contest.case, table), dtype=object)


def _site_rows(contest: Contest, decisions: Decisions, books: dict[str, Floats]) -> pd.DataFrame:
    return site_rows(
        arrays.ids(contest.case, "sites"),
        decisions.open.astype(int),
        decisions.capacity,
        contest.market.load(decisions.sold),
        **{f"{name}_cost" if name in COSTS else name: cells for name, cells in books.items()},
    )


def _holder_rows(contest: Contest, decisions: Decisions) -> pd.DataFrame:
    """A row for each demand. `won`: an open site of ours wins it. If none does, a rival that draws it holds it."""
    demands, offers = contest.demands, contest.market.offers
    selling = decisions.sold > 0
    site, sold, won = np.full(len(demands), None), np.zeros(len(demands)), np.zeros(len(demands), dtype=bool)
    site[offers.demand[selling]] = _ids(contest, "sites")[offers.site[selling]]
    sold[offers.demand[selling]] = decisions.sold[selling]
    won[offers.demand[decisions.open[offers.site, offers.period]]] = True
    rival = demands["rival"].fillna(UNNAMED_RIVAL).where(~won & (demands["rival_attraction"] > 0))
    return pd.DataFrame(
        {
            "customer": _ids(contest, "customers")[demands["customer"].to_numpy()],
            **({"product": demands["product"]} if (demands["product"] != "").any() else {}),
            "period": demands["period"] + 1,
            "demand": demands["demand"],
            "sold": sold,
            "site": site,
            "won": won,
            "rival": rival,
        }
    )


def _flow_rows(holders: pd.DataFrame) -> pd.DataFrame:
    rows = holders[holders["sold"] > 0].rename(columns={"site": "from", "customer": "to", "sold": "quantity"})
    return rows.filter(["from", "to", "period", "quantity", "product"]).reset_index(drop=True)


def _period_rows(holders: pd.DataFrame, books: dict[str, Floats]) -> pd.DataFrame:
    """All demand is `sold`, won but `unserved`, with `rivals`, or `unreached` by anybody."""
    demand, lost, periods = holders["demand"], holders["rival"].notna(), books["profit"].shape[1]
    parts = {
        "demand": demand,
        "sold": holders["sold"],
        "unserved": (demand - holders["sold"]) * holders["won"],
        "rivals": demand * lost,
        "unreached": demand * (~lost & ~holders["won"]),
    }
    period = holders["period"].to_numpy(int) - 1
    rows = pd.DataFrame({name: 1.0 * np.bincount(period, part, periods) for name, part in parts.items()})
    rows.insert(0, "period", np.arange(1, periods + 1))
    return rows.assign(
        market_share=rows["sold"] / rows["demand"].where(rows["demand"] > 0),
        revenue=books["revenue"].sum(axis=0),
        profit=books["profit"].sum(axis=0),
    )


def _change_rows(contest: Contest, decisions: Decisions, books: dict[str, Floats]) -> pd.DataFrame:
    """`period` is when a change is decided and paid. Only a resizing has `units`."""
    made = changes(decisions)
    units, cost = (np.stack([table[name].T for name in CHANGES], axis=2) for table in (made, books))
    at = period, site, kind = np.nonzero(units)
    change = np.array(CHANGES, dtype=object)[kind]
    return pd.DataFrame(
        {
            "site": _ids(contest, "sites")[site],
            "period": period + 1,
            "change": change,
            "units": np.where(np.isin(change, ("opening", "closing")), np.nan, units[at]),
            "cost": cost[at],
        }
    )
