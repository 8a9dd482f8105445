"""Entry cases for tests."""

import numpy as np
import pandas as pd

from benchmarks.generators.entry import generate
from flpcore.case.build import case_from_frames, input_tables
from flpcore.solver.run import Run
from tests.solving import solve_here


def two_markets(settings=None, edits=None, **tables):
    """Two periods. Home earns 2,000. Abroad, 100 units earn 20 each, less 15 if they are exported.

    To build there costs 1,000, and to buy 1,200. `edits` holds cells by id; None drops the row.
    """
    ready = {"status": "existing", "capacity": 200, "initial_capacity": 200, "y": 0}
    abroad = ready | {"x": 100, "market": "foreign"}
    rows = {
        "customers": [
            {"id": "H", "x": 0, "y": 0, "demand": 100, "price": 20},
            {"id": "F", "x": 100, "y": 0, "demand": 50, "price": 30, "owner": "open"},
        ],
        "sites": [
            ready | {"id": "P", "x": 0, "role": "plant", "unit_cost": 10},
            ready | {"id": "D", "x": 0},
            abroad
            | {"id": "PF", "role": "plant", "unit_cost": 10, "status": "candidate", "opening_cost": 900},
            abroad | {"id": "DF", "status": "candidate", "opening_cost": 100},
            abroad | {"id": "TP", "role": "plant", "unit_cost": 10, "owner": "T"},
            abroad | {"id": "TD", "owner": "T"},
        ],
        "targets": [{"id": "T", "purchase_cost": 1200}],
    }
    edits = edits or {}
    frames = {
        name: [row | edits.get(row["id"], {}) for row in table if edits.get(row["id"], {}) is not None]
        for name, table in rows.items()
    }
    usual = {"study": "entry", "periods": 2, "transport_rate": 0.15}
    return case_from_frames(usual | (settings or {}), **(frames | tables))


def boom_or_slump(settings=None, edits=None, boom=0.5):
    """Home only. Demand is 300 or 100 a period, and only with the second plant, for 500, can 300 be made."""
    home = {"x": 0, "market": "home", "opening_cost": 500}
    gone = dict.fromkeys(["F", "DF", "TP", "TD", "T"])
    return two_markets(
        settings,
        gone | {"PF": home, "D": {"capacity": 900, "initial_capacity": 900}} | (edits or {}),
        scenarios={"id": ["boom", "slump"], "probability": [boom, 1 - boom], "demand_factor": [3, 1]},
    )


def solved(case, comparisons="off", **options):
    return solve_here(case.with_settings(comparisons=comparisons), Run(600, 0, **options))


def cross(plan):
    return {(cell["design"], cell["scenario"]): cell for cell in plan.summary["cross"]}


def varied(seed, everything=False):
    """A small case with a random choice of the study's tables and settings, or with all of them."""
    rng = np.random.default_rng(seed)

    def sometimes(chance=0.4):
        return rng.random() < chance or everything

    base = generate(seed, customers=4, periods=3, targets=1 + seed % 2, scenarios=2 + (seed % 5 == 0))
    tables = input_tables(base)
    settings = dict(tables.pop("settings").to_numpy().tolist())
    sites, customers, sizes = tables["sites"], tables["customers"], tables["sizes"]
    # One existing plant and one existing depot of twice the size keep the plain model quick.
    spare = sites[sites["status"].eq("existing") & sites["market"].eq("home")].groupby("role")["id"].first()
    sites = tables["sites"] = sites[~sites["id"].isin(spare)].copy()
    sizes = tables["sizes"] = sizes[~sizes["site"].isin(spare)].copy()
    sites.loc[sites["market"] == "home", "capacity"] *= 2
    sizes["capacity"] *= 2
    ours = sites["owner"].isna()
    settings |= {"criterion": ("expected_regret", "worst_regret", "expected_profit")[seed % 3]}
    settings |= {"shortage_cost": rng.choice([None, 4, 60]), "budget": rng.choice([None, 70_000, 120_000])}
    choices = {
        "max_sites": 8,
        "max_distance": 1200,
        "circuity": 1.2,
        "demand_growth": 0.04,
        "periods_per_year": 2,
    }
    choices |= dict.fromkeys(
        ("demand_scale", "unit_cost_scale", "transport_scale", "opening_cost_scale"), 0.9
    )
    choices |= dict.fromkeys(("price_scale", "fixed_cost_scale", "capacity_scale"), 1.15)
    settings |= {name: value for name, value in choices.items() if sometimes(0.25)}
    settings["scenario"] = "F1" if seed % 7 == 6 else None
    sites["fixed_cost"] = rng.uniform(0, 4000, len(sites))
    sites["closing_cost"] *= rng.choice([1, -0.5], len(sites))
    sites["shortage_cost"] = np.where(rng.random(len(sites)) < 0.1, 8.0, np.nan)
    sites["force"] = rng.choice(np.array([None, "open", "closed"]), len(sites), p=[0.92, 0.04, 0.04])
    sites.loc[ours & (rng.random(len(sites)) < 0.1), "capacity"] = np.nan
    if seed % 8 == 7:
        sites = tables["sites"] = sites[sites["role"] == "depot"]
    if sometimes():
        for column in ("unit_cost", "upkeep_cost", "expansion_unit_cost"):
            sizes[column] = rng.uniform(1, 6, len(sizes))
        sizes["fixed_cost"] = 900.0 * sizes["size"]
    if sometimes():
        later = sizes.iloc[:3][["site", "size", "capacity"]].assign(period=3)
        theirs = {
            "site": sites["id"].iloc[-1],
            "size": [1, 2],
            "capacity": [900, 4000],
            "fixed_cost": [0, 2500],
        }
        tables["sizes"] = pd.concat(
            [sizes, later.assign(capacity=1.3 * later["capacity"]), pd.DataFrame(theirs)]
        )
    if sometimes():
        dearer = sites[["id", "unit_cost", "opening_cost"]].sample(3, random_state=seed)
        tables["site_periods"] = dearer.rename(columns={"id": "site"}).assign(
            period=2, opening_cost=500, unit_cost=9
        )
    if sometimes(0.6):
        pairs = pd.MultiIndex.from_product(
            [sites["id"], [*customers["id"], *sites["id"]]], names=["from", "to"]
        )
        lanes = pairs.to_frame(index=False).sample(frac=0.3, random_state=seed)
        tables["lanes"] = lanes.assign(
            period=rng.integers(1, 4, len(lanes)),
            allowed=(rng.random(len(lanes)) < 0.4)
            | (everything & lanes["from"].isin(sites["id"][ours].iloc[::2])),
            unit_cost=rng.choice([np.nan, 2.0, 15.0], len(lanes)),
        )
    if sometimes(0.6):
        tables["outlook"] = {
            "scenario": ["F1", "F2", None],
            "period": [2, 1, 3],
            "cost_factor": [1.3, 0.8, None],
            "transport_factor": [None, 1.5, 2.0],
            "budget": [None, 60_000, 45_000],
        }
    if sometimes(0.6):
        keys = [customers["id"], [1, 2, 3], [None, "F2"], ["a", "b"]]
        demand = pd.MultiIndex.from_product(
            keys, names=["customer", "period", "scenario", "product"]
        ).to_frame()
        demand = demand.assign(
            demand=rng.uniform(200, 700, len(demand)), price=rng.uniform(80, 120, len(demand))
        )
        tables["demand"] = demand.sample(frac=0.7, random_state=seed)
    return case_from_frames(settings, **tables)
