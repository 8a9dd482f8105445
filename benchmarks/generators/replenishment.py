"""Branches and centres on a square of 1,000 km, with the order costs of the paper's case."""

import numpy as np

from flpcore.case.build import case_from_frames
from flpcore.case.case import Case

_SETTINGS = {"order_cost": 30, "holding_cost": 0.1, "trip_rate": 5.7, "periods_per_year": 26, "years": 5}


def generate(seed: int, customers: int = 170, sites: int = 20, capacity_ratio: float | None = 3.0) -> Case:
    """The first site exists and has no limit. The others can together supply `capacity_ratio` times the demand."""
    random = np.random.default_rng(seed)
    demand = random.integers(200, 1500, customers)
    capacity = (random.uniform(0.5, 1.5, sites) * demand.sum() * (capacity_ratio or np.nan) / sites).round()
    capacity[0] = np.nan

    def placed(letter: str, count: int) -> dict[str, object]:
        x, y = random.uniform(0, 1000, (2, count)).round(1)
        return {"id": [f"{letter}{n + 1}" for n in range(count)], "x": x, "y": y}

    economics = {
        "status": ["existing"] + ["candidate"] * (sites - 1),
        "capacity": capacity,
        "opening_cost": random.integers(100_000, 400_000, sites),
        "fixed_cost": random.integers(500, 2500, sites),
        "unit_cost": random.uniform(0, 0.1, sites).round(3),
    }
    return case_from_frames(
        {"study": "replenishment", **_SETTINGS},
        customers=placed("C", customers) | {"demand": demand},
        sites=placed("S", sites) | economics,
    )
