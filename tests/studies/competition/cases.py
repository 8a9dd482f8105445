"""Small competition cases, and the spec's rules written out row by row to check plans against."""

import json
import math

import numpy as np
import pandas as pd
import pytest

from flpcore.case.build import case_from_frames
from flpcore.solver.run import Run
from tests.solving import solve_here


def solved(case, **run):
    plan = solve_here(case, Run(600, 0, **run))
    if plan.objective is not None:
        summary = plan.summary
        assert summary["revenue"] - sum(summary["costs"].values()) == pytest.approx(plan.objective)
        assert len(json.loads(plan.to_json())["sites"]) == len(case.table("sites")) * case.periods
    return plan


def shop(demand, site=None, tables=None, **settings):
    """One existing site S of capacity 10, and beside it one customer A who pays 10 a unit."""
    frames = {
        "customers": {"id": ["A"], "x": 0, "y": 0, "price": 10},
        "sites": {"id": ["S"], "x": 1, "y": 0, "status": "existing", "capacity": 10} | (site or {}),
        "demand": {"customer": "A", "period": range(1, len(demand) + 1), "demand": demand},
    }
    return case_from_frames({"study": "competition"} | settings, **frames | (tables or {}))


def street(sites=None, tables=None, **settings):
    """A at 0 and B at 10 want 10 units at 10 in each of 3 periods. Near stands at 1, and Far at 4."""
    frames = {
        "customers": {"id": ["A", "B"], "x": [0, 10], "y": 0, "price": 10, "demand": 10},
        "sites": {"id": ["Near", "Far"], "x": [1, 4], "y": 0, "status": "existing"} | (sites or {}),
    }
    return case_from_frames({"study": "competition", "periods": 3} | settings, **frames | (tables or {}))


def decisions(plan):
    return plan.tables["changes"][["site", "period", "change"]].to_numpy().tolist()


def random_inputs(seed):
    """Settings and tables that between them use everything the study reads."""
    draw = np.random.default_rng(seed)
    sites, customers, periods, products = ["S0", "S1", "S2"], ["C0", "C1", "C2"], 4, ["P", "Q"]

    def sometimes(value, chance=0.3):
        return value if draw.random() < chance else None

    def place():
        return {"x": draw.uniform(0, 10), "y": draw.uniform(0, 10)}

    def site(name):
        capacity = sometimes(draw.uniform(0, 40), 0.85)
        costs = {"fixed": 150, "opening": 120, "expansion": 50, "contraction": 10, "upkeep": 2, "unit": 6}
        costs |= {"expansion_unit": 4, "contraction_unit": 1}
        return {
            "id": name,
            **place(),
            **{f"{cost}_cost": draw.uniform(0, most) for cost, most in costs.items()},
            "closing_cost": draw.uniform(-20, 60),
            "status": "existing" if name != "S2" and draw.random() < 0.6 else "candidate",
            "force": sometimes(draw.choice(["open", "closed"]), 0.15),
            "capacity": capacity,
            "max_capacity": capacity and sometimes(capacity + draw.uniform(0, 30)),
            "price": sometimes(draw.uniform(5, 15)),
            "attractiveness": draw.uniform(1, 4),
        }

    settings = {
        "study": "competition",
        "capture": ["any", "most_attractive"][seed % 2],
        "distance_decay": draw.choice([0.5, 1, 2]),
        "transport_rate": draw.uniform(0, 0.5),
        "circuity": draw.uniform(1, 1.3),
        "max_distance": sometimes(9),
        "max_sites": sometimes(2, 0.4),
    }
    rows = [
        (customer, product, t + 1) for customer in customers for product in products for t in range(periods)
    ]
    tables = {
        "customers": [
            {"id": name, **place(), "price": draw.uniform(6, 16), "rival_attraction": sometimes(0.05, 0.2)}
            for name in customers
        ],
        "sites": [site(name) for name in sites],
        "demand": [
            {"customer": customer, "product": product, "period": period}
            | {"demand": max(0, draw.uniform(-5, 25)), "price": sometimes(20, 0.1)}
            | {"rival_attraction": sometimes(0.2, 0.1)}
            for customer, product, period in rows
        ],
        "competitors": [{"id": f"R{t}", **place(), "attractiveness": 1.0, "period": t} for t in (1, 3)],
        "products": [{"id": "P", "capacity_use": 1.0}, {"id": "Q", "capacity_use": draw.uniform(0.5, 2)}],
        "site_products": [
            {"site": "S0", "product": "Q", "price": 14, "unit_cost": 2, "offered": draw.random() < 0.7}
        ],
        "site_periods": [
            {
                "site": "S1",
                "period": 3,
                "price": 9,
                "attractiveness": 5,
                "fixed_cost": 40,
                "expansion_cost": 5,
            }
        ],
        "lanes": [
            {"from": "S0", "to": "C0", "period": 2, "attraction": draw.uniform(0, 1)},
            {"from": "S1", "to": "C1", "period": 1, "distance": 2, "unit_cost": 1},
            {"from": "S2", "to": "C2", "period": 3, "allowed": False},
        ],
    }
    return settings, tables


class Spec:
    """Shares no code with the study. It takes what `random_inputs` gives."""

    def __init__(self, settings, tables):
        self.settings, self.tables = settings, tables
        self.sites = [row["id"] for row in tables["sites"]]

    def cells(self, table, period=math.inf, **key):
        rows = [
            row for row in self.tables[table] if key.items() <= row.items() and row.get("period", 1) <= period
        ]
        return {name: cell for row in rows for name, cell in row.items() if cell is not None}

    def site(self, site, period):
        return self.cells("sites", id=site) | self.cells("site_periods", period, site=site)

    def distance(self, one, other):
        return math.dist((one["x"], one["y"]), (other["x"], other["y"])) * self.settings["circuity"]

    def offers(self, row):
        """{site: (attraction, margin)} for the sites that win a row of the demand table."""
        period, decay = row["period"], self.settings["distance_decay"]
        buyer = self.cells("customers", id=row["customer"]) | {k: v for k, v in row.items() if v is not None}
        rivals = [one for one in self.tables["competitors"] if one["period"] <= period]
        best = max(one["attractiveness"] / (1 + self.distance(one, buyer)) ** decay for one in rivals)
        offers = {}
        for name in self.sites:
            site = self.site(name, period) | self.cells("site_products", site=name, product=row["product"])
            lane = self.cells("lanes", period, **{"from": name, "to": row["customer"]})
            distance = lane.get("distance", self.distance(site, buyer))
            attraction = lane.get("attraction", site["attractiveness"] / (1 + distance) ** decay)
            allowed = lane.get("allowed", True) and distance <= (self.settings["max_distance"] or math.inf)
            if allowed and site.get("offered", True) and attraction >= buyer.get("rival_attraction", best):
                transport = lane.get("unit_cost", distance * self.settings["transport_rate"])
                offers[name] = attraction, site.get("price", buyer["price"]) - site["unit_cost"] - transport
        return offers

    def profit(self, plan):
        """Asserts the rules on the way."""
        state = {(row.site, row.period): row for row in plan.sites.itertuples()}
        total, load = 0.0, dict.fromkeys(state, 0.0)
        assert not plan.flows.duplicated(["to", "period", "product"]).any()
        for flow in plan.flows.to_dict("records"):
            site, period = flow["from"], flow["period"]
            key = {"customer": flow["to"], "product": flow["product"], "period": period}
            (row,) = (one for one in self.tables["demand"] if key.items() <= one.items())
            offers = {name: one for name, one in self.offers(row).items() if state[name, period].open}
            if self.settings["capture"] == "most_attractive":
                assert site == max(offers, key=lambda name: offers[name][0])
            assert flow["quantity"] <= row["demand"] + 1e-6
            total += flow["quantity"] * offers[site][1]
            load[site, period] += (
                flow["quantity"] * self.cells("products", id=flow["product"])["capacity_use"]
            )
        for (name, period), now in state.items():
            site, then = self.site(name, period), state.get((name, period + 1), now)
            assert load[name, period] <= now.capacity + 1e-6
            size, step = (now.capacity, then.capacity - now.capacity) if "capacity" in site else (0, 0)
            assert now.open or not step
            total -= now.open * (site["fixed_cost"] + site["upkeep_cost"] * size)
            total -= (then.open > now.open) * site["opening_cost"] + (then.open < now.open) * site[
                "closing_cost"
            ]
            kind = "expansion" if step > 0 else "contraction"
            total -= (step != 0) * site[f"{kind}_cost"] + abs(step) * site[f"{kind}_unit_cost"]
        return total


def changed(table, row, **cells):
    table = table.copy()
    table.loc[row, list(cells)] = list(cells.values())
    return table


def with_row(table, **cells):
    return pd.concat([table, pd.DataFrame([cells])], ignore_index=True)
