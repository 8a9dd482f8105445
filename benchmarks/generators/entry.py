"""Seeded entry cases with made-up figures: a home market, and a foreign one with targets in it."""

from typing import Any

import numpy as np
import pandas as pd

from flpcore.case.build import case_from_frames
from flpcore.case.case import Case

_HOME, _ABROAD = (0, 1000), (1600, 2600)
_PRICE, _DEMAND = 95.0, 1000.0


def generate(
    seed: int, customers: int = 100, periods: int = 12, targets: int = 3, scenarios: int = 4
) -> Case:
    """`customers` are those at home; half as many again are abroad. The sites grow in number with them."""
    rng = np.random.default_rng(seed)
    names = [f"T{number + 1}" for number in range(targets)]
    owners = ["home"] * customers + [["open", *names][n % (targets + 1)] for n in range(customers // 2)]
    buyers = pd.DataFrame([{"owner": owner, **_place(rng, owner == "home")} for owner in owners])
    buyers["id"] = [f"C{number + 1}" for number in range(len(buyers))]
    buyers["demand"] = (_DEMAND * rng.uniform(0.6, 1.4, len(buyers))).round()
    buyers["price"] = (_PRICE * rng.uniform(0.95, 1.1, len(buyers))).round(2)
    market = buyers.groupby("owner")["demand"].sum().reindex(["home", "open", *names], fill_value=_DEMAND)

    def site(
        role: str, capacity: float, status: str, owner: str | None = None, home: bool = False
    ) -> dict[str, Any]:
        opening = capacity * periods * rng.uniform(0.8, 1.2) * (2.6 if role == "plant" else 0.8)
        rates = (42.0, 7.5, 10.0) if role == "plant" else (4.5, 2.3, 3.0)
        unit, upkeep, expansion = (rates * rng.uniform(0.85, 1.15, 3)).round(2)
        return {
            **_place(rng, home),
            **{"role": role, "status": status, "owner": owner, "market": "home" if home else "foreign"},
            **{"capacity": capacity, "min_capacity": 0.2 * capacity, "initial_capacity": 0.6 * capacity},
            **{"opening_cost": round(opening), "closing_cost": round(0.3 * opening)},
            **{"unit_cost": unit, "upkeep_cost": upkeep, "expansion_unit_cost": expansion},
        }

    rows = []
    for role, count in (("plant", 3 + customers // 16), ("depot", 3 + customers // 8)):
        existing = min(3, count - 1)
        capacity = round(1.25 * market["home"] / existing)
        statuses = ["existing"] * existing + ["candidate"] * (count - existing)
        rows += [site(role, capacity, status, home=True) for status in statuses]
        rows.append(site(role, round(1.5 * market["open"]), "candidate"))
        each = 1 + customers // (100 if role == "plant" else 40)
        rows += [site(role, round(2.2 * market[name] / each), "existing", name) for name in names * each]
    sites = pd.DataFrame(rows).assign(id=[f"S{number + 1}" for number in range(len(rows))])
    sized = (sites["role"] == "depot") & (sites["market"] == "home")
    sites["initial_size"] = np.where(sized, 3, 1)
    worth = market[names].to_numpy() * periods * rng.uniform(15, 32, targets)
    trends = np.linspace(0.45, -0.3, scenarios) if scenarios > 1 else np.zeros(1)
    return case_from_frames(
        {
            "study": "entry",
            "periods": periods,
            "transport_rate": 0.012,
            "budget": round(market["home"] * (12 + 2.2 * periods)),
            "shortage_cost": 400,
        },
        customers=buyers,
        sites=sites,
        sizes=_sizes(sites[sized]),
        targets={
            "id": names,
            "purchase_cost": worth.round(),
            "budget_use": (0.1 * worth).round(),
            "price_factor": rng.uniform(0.95, 1.05, targets).round(2),
        },
        scenarios={
            "id": [f"F{number + 1}" for number in range(scenarios)],
            "probability": rng.dirichlet(np.full(scenarios, 8.0)),
            "demand_trend": (1 + trends) ** (1 / max(periods - 1, 1)) - 1,
            "price_factor": rng.uniform(0.92, 1.05, scenarios).round(2),
            "cost_factor": rng.uniform(0.9, 1.15, scenarios).round(2),
        },
    )


def _place(rng: np.random.Generator, home: bool) -> dict[str, float]:
    return {"x": round(rng.uniform(*(_HOME if home else _ABROAD)), 1), "y": round(rng.uniform(*_HOME), 1)}


def _sizes(depots: pd.DataFrame) -> pd.DataFrame:
    parts = [
        pd.DataFrame(
            {
                "site": depots["id"],
                "size": size,
                "capacity": share * depots["capacity"],
                "min_capacity": share * depots["min_capacity"],
                "opening_cost": (share**0.7 * depots["opening_cost"]).round(),
                "resize_cost": (0.4 * share**0.7 * depots["opening_cost"]).round(),
            }
        )
        for size, share in enumerate((0.3, 0.6, 1.0), start=1)
    ]
    return pd.concat(parts)
