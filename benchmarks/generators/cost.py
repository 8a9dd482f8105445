"""Seeded cases for the cost study: modular ones of the papers' kind, warehouse location, and p-median."""

from typing import Any

import numpy as np
import pandas as pd

from flpcore.case.build import case_from_frames
from flpcore.case.case import Case

_SIDE = 100.0


def generate(
    seed: int,
    customers: int = 100,
    sites: int = 10,
    periods: int = 36,
    decisions: int = 3,
    modules: int = 5,
    max_delay: int = 1,
) -> Case:
    """Demand that swells and fades, a fifth of the sites existing, and half the customers patient."""
    random = np.random.default_rng(seed)
    wave = 1 + 0.4 * np.sin(random.uniform(0, 2 * np.pi) + np.linspace(0, 1.5 * np.pi, periods))
    demand = random.uniform(20, 100, (customers, 1)) * wave * random.uniform(0.9, 1.1, (customers, periods))
    module = np.ceil(random.uniform(2, 3) * demand.sum(axis=0).max() / (sites * modules))
    opening = (random.uniform(4500, 6000, sites) * np.sqrt(module)).round()
    buyers = _places(random, "C", customers).assign(
        max_delay=max_delay * (np.arange(customers) % 2), delay_cost=0.8
    )
    customer, period = np.indices(demand.shape).reshape(2, -1)
    steps = " ".join(str(1 + periods * step // decisions) for step in range(decisions))
    return case_from_frames(
        {"study": "cost", "transport_rate": 0.15, "decision_periods": steps},
        customers=buyers,
        demand={
            "customer": buyers["id"].to_numpy()[customer],
            "period": period + 1,
            "demand": demand.ravel().round(1),
        },
        sites=_places(random, "S", sites).assign(
            status=np.where(np.arange(sites) < sites // 5, "existing", "candidate"),
            initial_size=random.integers(1, modules + 1, sites),
            max_modules=modules,
            capacity=module,
            opening_cost=opening,
            fixed_cost=opening / 5,
            unit_cost=(100 / np.sqrt(module) * random.uniform(0.9, 1.1, sites)).round(3),
        ),
    )


def warehouses(
    seed: int, customers: int = 1000, sites: int = 100, spare: float = 5.0, **settings: Any
) -> Case:
    """One period and one size. All sites together have `spare` times the capacity needed."""
    random = np.random.default_rng(seed)
    demand, weight = random.integers(5, 36, customers), random.uniform(10, 160, sites)
    capacity = np.ceil(weight * spare * demand.sum() / weight.sum())
    fixed_cost = (
        random.uniform(0, 900, sites) + random.uniform(1000, 1100, sites) * np.sqrt(capacity)
    ).round()
    return case_from_frames(
        {"study": "cost", "transport_rate": 1, **settings},
        customers=_places(random, "C", customers).assign(demand=demand),
        sites=_places(random, "S", sites).assign(capacity=capacity, fixed_cost=fixed_cost),
    )


def p_median(seed: int, customers: int = 500, sites: int = 100, p: int = 10) -> Case:
    random = np.random.default_rng(seed)
    return case_from_frames(
        {"study": "cost", "transport_rate": 1, "max_sites": p},
        customers=_places(random, "C", customers).assign(demand=random.integers(1, 100, customers)),
        sites=_places(random, "S", sites),
    )


def _places(random: np.random.Generator, letter: str, count: int) -> pd.DataFrame:
    x, y = random.uniform(0, _SIDE, (2, count)).round(3)
    return pd.DataFrame({"id": [f"{letter}{number + 1}" for number in range(count)], "x": x, "y": y})
