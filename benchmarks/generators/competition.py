"""Outlets, rivals and wandering demand on a square, at the paper's sizes."""

import numpy as np
import pandas as pd

from flpcore.case.build import case_from_frames
from flpcore.case.case import Case

_SIDE = 100
_RANGES = {
    "capacity": (100, 400),
    "attractiveness": (50, 150),
    "price": (18, 24),
    "unit_cost": (8, 12),
    "fixed_cost": (800, 2000),
    "opening_cost": (1000, 3000),
    "closing_cost": (200, 700),
    "expansion_cost": (200, 600),
    "expansion_unit_cost": (4, 10),
    "contraction_cost": (50, 250),
    "contraction_unit_cost": (0.2, 1),
    "upkeep_cost": (0.5, 1.5),
}


def generate(seed: int, customers: int = 30, sites: int = 30, periods: int = 30) -> Case:
    """There is a rival for every two sites, and a third of the rivals enter later."""
    random, rivals = np.random.default_rng(seed), max(sites // 2, 1)

    def placed(letter: str, count: int) -> pd.DataFrame:
        x, y = random.uniform(0, _SIDE, (2, count)).round(1)
        return pd.DataFrame({"id": [f"{letter}{n + 1}" for n in range(count)], "x": x, "y": y})

    buyers = placed("C", customers)
    drift = random.normal(0.01, 0.12, (customers, periods)).cumsum(axis=1)
    demand = (random.uniform(50, 200, (customers, 1)) * np.exp(drift.clip(-1.5, 1.5))).round()
    return case_from_frames(
        {"study": "competition"},
        customers=buyers,
        demand={
            "customer": buyers["id"].to_numpy().repeat(periods),
            "period": np.tile(np.arange(1, periods + 1), customers),
            "demand": demand.ravel(),
        },
        sites=placed("S", sites).assign(
            status=np.where(random.random(sites) < 0.4, "existing", "candidate"),
            **{name: random.uniform(*limits, sites).round(2) for name, limits in _RANGES.items()},
        ),
        competitors=placed("R", rivals).assign(
            attractiveness=random.integers(50, 151, rivals),
            period=np.where(random.random(rivals) < 1 / 3, random.integers(1, periods + 1, rivals), 1),
        ),
    )
