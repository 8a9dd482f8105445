"""Value cases after the paper's recipe. The figures are made up."""

import numpy as np

from flpcore.case.build import case_from_frames
from flpcore.case.case import Case


def generate(
    seed: int, customers: int = 120, sites: int | None = None, years: int = 5, kind: str = "D"
) -> Case:
    """Kinds A and B are spread evenly, C and D clustered; A and C have flat demand, B and D growing demand."""
    random = np.random.default_rng(seed)
    sites = sites or max(2, customers // 10)
    places = random.uniform(0, 1000, (customers + sites, 2))
    if kind in "CD":
        centres = random.uniform(100, 900, (max(3, sites // 4), 2))
        near = centres[random.integers(len(centres), size=len(places))] + random.normal(0, 70, places.shape)
        places = np.where(random.random((len(places), 1)) < 0.6, near.clip(0, 1000), places)
    change = random.uniform(*((1.05, 1.25) if kind in "BD" else (0.9, 1.1)), (customers, years))
    demand = (random.uniform(100, 300, (customers, 1)) * change.cumprod(axis=1) / change[:, :1]).round()
    capacity = (random.choice([0.8, 1.0, 1.3], sites) * 1.6 * demand.sum(axis=0).max() / sites).round()
    opening_cost = (10.5 * capacity.mean() * np.sqrt(capacity / capacity.mean())).round()
    customer_ids = [f"C{number + 1}" for number in range(customers)]
    return case_from_frames(
        {"study": "value", "transport_rate": 0.002, "max_distance": 750, "max_sites": (sites + 1) // 2},
        customers={
            "id": customer_ids,
            "x": places[:customers, 0].round(1),
            "y": places[:customers, 1].round(1),
            "price": random.uniform(4.1, 4.7, customers).round(2),
        },
        demand={
            "customer": np.repeat(customer_ids, years),
            "period": np.tile(np.arange(1, years + 1), customers),
            "demand": demand.ravel(),
        },
        sites={
            "id": [f"S{number + 1}" for number in range(sites)],
            "x": places[customers:, 0].round(1),
            "y": places[customers:, 1].round(1),
            "capacity": capacity,
            "opening_cost": opening_cost,
            "fixed_cost": (0.05 * opening_cost).round(),
            "unit_cost": (1.4 * (capacity.mean() / capacity) ** 0.1).round(3),
        },
    )
