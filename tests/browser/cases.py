"""Files that a visitor uploads."""

import numpy as np
import pandas as pd

HOSTILE = [
    "=1+1",
    "<img src=x onerror=alert(1)>",
    "**bold** [link](http://example.com) $x$ :red[no]",
    "東京 Łódź",
]


def write_tables(folder, **tables):
    for name, rows in tables.items():
        pd.DataFrame(rows).to_csv(folder / f"{name}.csv", index=False)
    return [folder / f"{name}.csv" for name in tables]


def settings(**values):
    return {"name": list(values), "value": list(values.values())}


def two_towns(names=("West", "East")):
    """Two customers 100 apart, each with a site. One site costs 100 + 1,000 × rate; both cost 100 + 150."""
    place = {"x": [0, 100], "y": [0, 0]}
    return {
        "customers": {"id": ["A", "B"], **place, "demand": [10, 10]},
        "sites": {"id": ["W", "E"], "name": list(names), **place, "fixed_cost": [100, 150]},
    }


def endless():
    """A tight packing of customers into sites: a plan comes at once, and the proof not for hours."""
    random = np.random.default_rng(1)

    def places(prefix, count):
        x, y = random.uniform(0, 100, (2, count)).round(1)
        return {"id": [f"{prefix}{number}" for number in range(count)], "x": x, "y": y}

    return {
        "customers": places("C", 160) | {"demand": random.integers(200, 900, 160)},
        "sites": places("S", 50) | {"capacity": 2600, "fixed_cost": random.integers(9000, 11000, 50)},
        "settings": settings(transport_rate=0.01, single_source=True),
    }
