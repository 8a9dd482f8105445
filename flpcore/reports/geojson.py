"""A plan's sites, customers and flows, for a GIS."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import flpcore
from flpcore.case import arrays
from flpcore.case.case import Case
from flpcore.case.demand import demand_and_price
from flpcore.case.lanes import coordinates, is_geographic
from flpcore.case.schema import STUDY_SETTINGS
from flpcore.plan import Plan
from flpcore.views.common import label_by_period
from flpcore.views.result import quality

Feature = dict[str, Any]


def plan_geojson(case: Case, plan: Plan) -> bytes:
    about = {
        "version": flpcore.__version__,
        **{name: getattr(plan, name) for name in ("study", "status", "objective", "bound", "gap")},
        "quality": quality(plan),
        "coordinates": "longitude and latitude" if is_geographic(case) else "the case's own x and y",
        "periods": plan.period_labels,
        "settings": {name: case.setting(name) for name in STUDY_SETTINGS[case.study]},
    }
    sites, customers = _places(case, "sites"), _places(case, "customers")
    flows = plan.flows
    # A plant ships to depots, and a depot may have a customer's id.
    plants = plan.sites.loc[plan.sites["role"] == "plant", "site"] if "role" in plan.sites else []
    to_site = flows["from"].isin(plants)
    features = [
        *_flows(plan, flows[to_site], sites, sites, "site"),
        *_flows(plan, flows[~to_site], sites, customers, "customer"),
        *_customers(case, flows[~to_site], customers),
        *_sites(case, plan, sites),
    ]
    collection = {"type": "FeatureCollection", "facility_planner": about, "features": features}
    return json.dumps(collection, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode()


def _places(case: Case, table: str) -> dict[str, tuple[str, list[float] | None]]:
    """The name and the position by id."""
    known = [point if all(map(math.isfinite, point)) else None for point in coordinates(case, table).tolist()]
    return dict(zip(arrays.ids(case, table), zip(arrays.names(case, table), known, strict=True), strict=True))


def _feature(properties: dict[str, Any], *points: list[float] | None) -> Feature:
    shape = (
        {"type": "LineString", "coordinates": points}
        if points[1:]
        else {"type": "Point", "coordinates": points[0]}
    )
    return {"type": "Feature", "geometry": None if None in points else shape, "properties": properties}


def _sites(case: Case, plan: Plan, places: dict[str, Any]) -> Iterator[Feature]:
    rows, labels = plan.sites.replace(np.inf, np.nan), label_by_period(plan)
    rows = rows.astype(object).where(rows.notna(), None)
    periods: dict[str, list[dict[str, Any]]] = {site: [] for site in places}
    for row in rows.to_dict("records"):
        periods[row.pop("site")].append(row)
    for (site, (name, point)), status in zip(
        places.items(), arrays.texts(case, "sites", "status"), strict=True
    ):
        used = [row for row in periods[site] if row["open"]]
        last = max(periods[site], key=lambda row: row["period"], default={"open": False})
        properties = {
            "kind": "site",
            "id": site,
            "name": name,
            "status": str(status),
            "open": last["open"],
            "capacity": last["capacity"] if last["open"] else 0,
            "first_open": labels[min(row["period"] for row in used)] if used else None,
            "periods": periods[site],
        }
        yield _feature(properties, point)


def _customers(case: Case, flows: pd.DataFrame, places: dict[str, Any]) -> Iterator[Feature]:
    totals = flows.groupby(["to", "from"], as_index=False)["quantity"].sum().sort_values("quantity")
    main = dict(zip(totals["to"].tolist(), totals["from"].tolist(), strict=True))
    demand = demand_and_price(case)[0].sum(axis=1).tolist()
    for (customer, (name, point)), units in zip(places.items(), demand, strict=True):
        properties = {"kind": "customer", "id": customer, "name": name, "demand": units}
        yield _feature(properties | {"site": main.get(customer)}, point)


def _flows(
    plan: Plan, flows: pd.DataFrame, sites: dict[str, Any], ends: dict[str, Any], end_kind: str
) -> Iterator[Feature]:
    """One line for each lane and scenario."""
    if flows.empty:
        return
    keys = [name for name in ("from", "to", "scenario") if name in flows]
    lanes = flows.groupby([*keys, "period"], dropna=False)["quantity"].sum().unstack(fill_value=0.0)
    lanes = lanes.reindex(columns=range(1, int(plan.sites["period"].max()) + 1), fill_value=0.0)
    for key, quantities in zip(lanes.index, lanes.to_numpy(float).tolist(), strict=True):
        (origin, start), (destination, end) = sites[key[0]], ends[key[1]]
        properties = {
            "kind": "flow",
            **{name: None if pd.isna(part) else part for name, part in zip(keys, key, strict=True)},
            "name": f"{origin} → {destination}",
            "to_kind": end_kind,
            "quantity": sum(quantities),
            "quantity_by_period": quantities,
        }
        yield _feature(properties, start, end)
