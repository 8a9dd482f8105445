"""Small cases for the cost study's tests."""

import numpy as np
import pandas as pd

from flpcore.case.build import case_from_frames
from flpcore.solver.run import Run
from tests.solving import solve_here


def solved(case, start=None, keep_sites=False, **settings):
    case = case.with_settings(**{"comparisons": "off"} | settings)
    return solve_here(case, Run(300, 0, start=start, keep_sites=keep_sites))


def line(sites, customers, settings=None, **tables):
    """Places on the x axis, at a transport rate of 1. Sites are A, B, … and customers c1, c2, …"""
    sites, customers = pd.DataFrame(sites), pd.DataFrame(customers)
    return case_from_frames(
        {"transport_rate": 1} | (settings or {}),
        sites=sites.assign(id=list("ABCDEF")[: len(sites)], y=sites.get("y", 0)),
        customers=customers.assign(id=[f"c{n + 1}" for n in range(len(customers))], y=0),
        **tables,
    )


def series(*quantities):
    """The demand table of customer c1."""
    return {"customer": "c1", "period": range(1, len(quantities) + 1), "demand": quantities}


def sizes_of(plan, site):
    return plan.sites.loc[plan.sites["site"] == site, "size"].tolist()


def random_case(seed):
    """Each setting and table of the study is present in some of the seeds."""
    random = np.random.default_rng(seed)
    sites, customers = list("ABCD"), [f"c{n}" for n in range(5)]
    periods = int(random.integers(1, 5))

    def sometimes(chance, values):
        return np.where(random.random(np.shape(values)) < chance, values, None)

    def uniform(low, high, count=4):
        return random.uniform(low, high, count).round(2)

    products = ["p", "q"] if random.random() < 0.4 else [None]
    keys = pd.MultiIndex.from_product(
        [customers, range(1, periods + 1), products], names=["customer", "period", "product"]
    )
    demand = keys.to_frame(index=False).assign(
        demand=random.integers(0, 25, len(keys)) / len(products),
        delay_cost=sometimes(0.2, uniform(0, 3, len(keys))),
    )
    tables = {
        "customers": {
            "id": customers,
            "x": uniform(0, 20, 5),
            "y": uniform(0, 20, 5),
            "max_delay": sometimes(0.4, random.integers(1, 3, 5)),
            "delay_cost": uniform(0, 2, 5),
        },
        "sites": {
            "id": sites,
            "x": uniform(0, 20),
            "y": uniform(0, 20),
            "status": sometimes(0.35, ["existing"] * 4),
            "force": sometimes(0.12, random.choice(["open", "closed"], 4)),
            "max_modules": sometimes(random.choice([0, 0.8]), random.integers(1, 4, 4)),
            "capacity": sometimes(0.95, random.integers(20, 50, 4)),
            "opening_cost": uniform(0, 200),
            "closing_cost": sometimes(0.5, uniform(-40, 60)),
            "fixed_cost": uniform(0, 90),
            "unit_cost": uniform(0, 6),
            "co2": sometimes(0.5, uniform(0, 30)),
            "unit_co2": sometimes(0.5, uniform(0, 1)),
        },
        "demand": demand,
        "site_periods": {"site": sites, "period": periods, "fixed_cost": sometimes(0.4, uniform(0, 200))},
        "lanes": {
            "from": random.permutation(sites),
            "to": random.choice(customers, 4),
            "period": random.integers(1, periods + 1, 4),
            "unit_cost": sometimes(0.5, uniform(0, 9)),
            "allowed": sometimes(0.5, ["false"] * 4),
        },
    }
    if random.random() < 0.4:
        tables["sizes"] = {
            "site": ["A", "A", "B", "B"],
            "size": [1, 2, 1, 2],
            "period": [1, 1, 1, periods],
            "capacity": random.integers(10, 70, 4),
            "unit_cost": uniform(0, 6),
            "expansion_cost": uniform(0, 60),
            "contraction_cost": uniform(0, 30),
        }
    if len(products) > 1:
        tables["products"] = {"id": products, "capacity_use": random.choice([0.5, 1, 1.5], 2)}
        tables["site_products"] = {
            "site": ["A", "B"],
            "product": products,
            "unit_cost": uniform(0, 8, 2),
            "offered": sometimes(0.4, ["false"] * 2),
        }
    optional = {
        "decision_periods": str(min(periods, 3)),
        "earliest_closing": 2,
        "single_source": True,
        "delay_exponent": 1,
        "discount_rate": 0.2,
        "periods_per_year": 2,
        "shortage_cost": random.uniform(5, 25),
        "max_sites": int(random.integers(2, 4)),
        "max_distance": random.uniform(12, 20),
        "circuity": 1.2,
        "co2_price": 0.5,
        "co2_cap": periods * random.uniform(60, 140),
        "scale_exponent": 0.9,
        "unit_cost_saving": 0.3,
        "closing_share": 0.6,
        "demand_growth": 0.1,
        "capacity_scale": 1.2,
    }
    settings = {name: value for name, value in optional.items() if random.random() < 0.27}
    return case_from_frames({"transport_rate": 0.6, "co2_rate": 0.1} | settings, **tables)
