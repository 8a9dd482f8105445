"""A case, or one period of a plan, as markers and lines. All text is plain: whoever draws it escapes it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case import arrays
from flpcore.case.case import Case
from flpcore.case.demand import demand_and_price
from flpcore.case.lanes import coordinates, is_geographic
from flpcore.case.schema import TABLES
from flpcore.plan import Plan
from flpcore.studies.registry import study
from flpcore.views.blocks import Rivals
from flpcore.views.common import quantity_unit
from flpcore.views.palette import BLUE, GREEN, GREY, ORANGE, RED, SKY, SLATE, WHITE, site_colours

_STATE_COLOURS = {
    "Opens": GREEN,
    "Open": SLATE,
    "Grows": SKY,
    "Shrinks": ORANGE,
    "Closed": RED,
    "Not open": GREY,
}
_MARKER = ["x", "y", "shape", "size", "colour", "edge", "kind", "title", "detail", "label"]
_LINE = ["x", "y", "to_x", "to_y", "width", "colour", "title", "detail"]
_MOST_LINES, _MOST_LABELS, _MOST_OWN_COLUMNS = 3000, 25, 4


@dataclass(frozen=True, eq=False)
class Scene:
    """Sizes and widths are pixels. A marker's `kind` is its entry in the legend; later markers lie on top."""

    geographic: bool
    markers: pd.DataFrame
    lines: pd.DataFrame
    notes: tuple[str, ...] = ()

    def legend(self) -> list[dict[str, Any]]:
        """kind, shape, colour and edge. A kind that comes in each site's own colour is shown in one."""
        kinds = self.markers.iloc[::-1].groupby("kind", sort=False)
        entries = kinds[["shape", "colour", "edge"]].first()
        entries.loc[kinds["colour"].nunique() > 1, "colour"] = BLUE
        return entries.reset_index().to_dict("records")


def case_scene(case: Case) -> Scene:
    """Customers by their mean demand, and sites as they stand today."""
    demand = demand_and_price(case)[0].mean(axis=1)
    customers = _customer_markers(case, demand)
    customers["detail"] = [f"Demand: {_units(case, units)} a period" for units in demand]
    sites = _places(case, "sites")
    existing = arrays.texts(case, "sites", "status") == "existing"
    capacity = arrays.values(case, "sites", "capacity")
    sites = sites.assign(
        shape="square",
        size=_sizes(capacity, np.max(capacity, where=np.isfinite(capacity), initial=0), 10, 18),
        colour=np.where(existing, ORANGE, WHITE),
        edge=SLATE,
        kind=np.where(existing, "Existing site", "Candidate site"),
        detail=[f"Capacity: {_units(case, units)}" for units in capacity],
        label=sites["title"],
    )
    return _scene(case, [customers.assign(colour=BLUE, kind="Customer"), sites], pd.DataFrame(columns=_LINE))


def choice_scene(case: Case, shares: pd.Series) -> Scene:
    """The sites by the share of runs that chose them. `shares` is by site name."""
    scene = case_scene(case)
    markers, is_site = scene.markers.copy(), scene.markers["shape"] == "square"
    share = markers.loc[is_site, "title"].map(shares)
    how_often = [share == 1, share > 0]
    markers.loc[is_site, "colour"] = np.select(how_often, [GREEN, ORANGE], WHITE)
    markers.loc[is_site, "kind"] = np.select(
        how_often, ["Chosen in every run", "Chosen in some"], "Never chosen"
    )
    markers.loc[is_site, "detail"] = [f"Chosen in {words.percent(one, 0)} of the runs" for one in share]
    return replace(scene, markers=markers)


def last_scene(case: Case, plan: Plan, rivals: Rivals | None = None) -> Scene:
    """The plan's last period, in its first future."""
    return plan_scene(case, plan, plan.sites["period"].max(), next(iter(plan_scenarios(plan)), None), rivals)


def plan_scenarios(plan: Plan) -> list[str]:
    return plan.sites["scenario"].dropna().unique().tolist() if "scenario" in plan.sites else []


def plan_scene(
    case: Case, plan: Plan, period: int, scenario: str | None = None, rivals: Rivals | None = None
) -> Scene:
    """A late delivery is drawn in the period of its order."""
    rows, flows = (_in_scenario(table, scenario) for table in (plan.sites, plan.flows))
    flows = flows[flows["demand_period" if "demand_period" in flows else "period"] == period]
    flows = flows.groupby(["from", "to"], as_index=False)["quantity"].sum()
    sites = _plan_sites(case, plan, rows, period)
    from_plant = flows["from"].map(sites["shape"]) == "diamond"
    demand = study(plan.study).demand(case, scenario)[:, period - 1]
    customers = _served(case, _customer_markers(case, demand), demand, flows[~from_plant], sites)
    lines = [
        _lines(case, flows[~from_plant], sites, customers, widest=4),
        _lines(case, flows[from_plant], sites, sites, widest=8),
    ]
    # A site that was never used lies beneath the customer in its town.
    idle = sites["edge"] == GREY
    market = [customers] if rivals is None else _with_rivals(customers, rivals, period)
    markers = [sites[idle], *market, sites[~idle].sort_values("in_use", kind="stable")]
    return _scene(case, markers, pd.concat([part for part in lines if len(part)] or lines[:1]))


def _in_scenario(table: pd.DataFrame, scenario: str | None) -> pd.DataFrame:
    return table[table["scenario"] == scenario] if scenario is not None and "scenario" in table else table


def _places(case: Case, table: str) -> pd.DataFrame:
    """By id: where each row is, its name, and the user's own columns as lines for the tooltip."""
    rows = case.table(table)
    own = [name for name in rows if name not in TABLES[table].columns][:_MOST_OWN_COLUMNS]
    places = pd.DataFrame(coordinates(case, table), index=arrays.ids(case, table), columns=["x", "y"])
    more = [
        "".join(f"\n{name}: {cell}" for name, cell in zip(own, cells, strict=True) if pd.notna(cell))
        for cells in rows[own].to_numpy(object)
    ]
    return places.assign(title=arrays.names(case, table), more=more, label="", edge="")


def _sizes(values: Any, largest: float, smallest_pixels: float, largest_pixels: float) -> np.ndarray:
    share = np.clip(np.nan_to_num(np.asarray(values, dtype=float) / (largest or 1.0), posinf=1.0), 0, 1)
    return (smallest_pixels + (largest_pixels - smallest_pixels) * np.sqrt(share)).round(1)


def _units(case: Case, quantity: float) -> str:
    return f"{words.amount(quantity)} {quantity_unit(case)}" if np.isfinite(quantity) else "no limit"


def _customer_markers(case: Case, demand: np.ndarray) -> pd.DataFrame:
    pixels = (6, 20) if len(demand) <= 500 else (3, 11)
    return _places(case, "customers").assign(shape="circle", size=_sizes(demand, demand.max(), *pixels))


def _plan_sites(case: Case, plan: Plan, rows: pd.DataFrame, period: int) -> pd.DataFrame:
    sites = _places(case, "sites")
    now, before = (
        rows[rows["period"] == t].set_index("site").reindex(sites.index) for t in (period, period - 1)
    )
    existing = arrays.texts(case, "sites", "status") == "existing"
    if "owner" in now:
        # Another company's site is not ours until it is bought, so it cannot have closed.
        existing &= now["owner"].isna().to_numpy()
    is_open = now["open"].eq(True).to_numpy()
    was_open = before["open"].eq(True).to_numpy() if period > 1 else existing
    ever_open = existing | sites.index.isin(rows.loc[rows["open"] & (rows["period"] < period), "site"])
    capacity, earlier = now["capacity"].to_numpy(float), before["capacity"].to_numpy(float)
    resized = is_open & ~np.isclose(capacity, earlier)
    state = np.select(
        [
            is_open & ~was_open,
            resized & (capacity > earlier),
            resized & (capacity < earlier),
            is_open,
            ever_open,
        ],
        ["Opens", "Grows", "Shrinks", "Open", "Closed"],
        "Not open",
    )
    plant = now["role"].eq("plant").to_numpy() if "role" in now else np.zeros(len(now), dtype=bool)
    scale = rows["capacity"].astype(float).replace(np.inf, np.nan).fillna(rows["load"])[rows["open"]]
    shown = np.where(np.isfinite(capacity), capacity, now["load"])
    return sites.assign(
        in_use=is_open,
        shape=np.where(plant, "diamond", "square"),
        size=np.where(is_open, _sizes(shown, scale.max() if len(scale) else 0, 16, 26), 15),
        colour=sites["title"].map(site_colours(case, plan)).where(is_open, WHITE),
        edge=[_STATE_COLOURS[name] for name in state],
        kind=[f"{'Plant' if p else 'Site'} {name.lower()}" for p, name in zip(plant, state, strict=True)],
        detail=[
            f"{name}\nCapacity: {_units(case, limit)}\nHandles: {_units(case, load)}" if used else name
            for name, used, limit, load in zip(state, is_open, capacity, now["load"], strict=True)
        ],
        label=sites["title"].where(state != "Not open", ""),
    )


def _served(
    case: Case, customers: pd.DataFrame, demand: np.ndarray, flows: pd.DataFrame, sites: pd.DataFrame
) -> pd.DataFrame:
    """Each customer in the colour of the site that brings it the most."""
    flows = flows.sort_values("quantity", ascending=False)
    main = flows.drop_duplicates("to").set_index("to")["from"].reindex(customers.index)
    sources: dict[str, list[str]] = {}
    for name, customer, units in zip(
        flows["from"].map(sites["title"]), flows["to"], flows["quantity"], strict=True
    ):
        sources.setdefault(customer, []).append(f"From {name}: {_units(case, units)}")
    short = demand - flows.groupby("to")["quantity"].sum().reindex(customers.index, fill_value=0.0).to_numpy()
    for customer, missing, wanted in zip(customers.index, short, demand, strict=True):
        if missing > 1e-6 * wanted:
            sources.setdefault(customer, []).append(f"Not served: {_units(case, missing)}")
    kinds = ["Customer, in its site's colour", "Customer not served"]
    return customers.assign(
        colour=main.map(sites["colour"]).astype(object).fillna(GREY),
        kind=np.select([main.notna(), demand > 0], kinds, "No demand in this period"),
        detail=["\n".join(sources.get(customer, ["No demand"])) for customer in customers.index],
    )


def _with_rivals(customers: pd.DataFrame, rivals: Rivals, period: int) -> list[pd.DataFrame]:
    held = rivals.holdings[rivals.holdings["period"] == period].drop_duplicates("customer")
    rival = held.set_index("customer")["rival"].reindex(customers.index)
    lost = rival.notna() & (customers["colour"] == GREY)
    customers = customers.assign(
        edge=np.where(lost, RED, ""),
        kind=customers["kind"].mask(lost, "Customer held by a rival"),
        detail=customers["detail"].mask(lost, customers["detail"] + "\nHeld by " + rival.astype("str")),
    )
    present = rivals.outlets[rivals.outlets["period"] <= period].drop_duplicates("name", keep="last")
    outlets = present[["x", "y"]].assign(
        title=present["name"], more="", label="", shape="triangle", size=20.0
    )
    return [customers, outlets.assign(colour=RED, edge=SLATE, kind="Rival outlet", detail="Rival outlet")]


def _lines(
    case: Case, flows: pd.DataFrame, sites: pd.DataFrame, ends: pd.DataFrame, widest: float
) -> pd.DataFrame:
    start, end = sites.loc[flows["from"]], ends.loc[flows["to"]]
    return pd.DataFrame(
        {
            **{axis: start[axis].to_numpy() for axis in ("x", "y", "colour")},
            **{f"to_{axis}": end[axis].to_numpy() for axis in ("x", "y")},
            "width": _sizes(flows["quantity"], flows["quantity"].max(), widest / 5, widest),
            "title": [f"{a} → {b}" for a, b in zip(start["title"], end["title"], strict=True)],
            "detail": [_units(case, units) for units in flows["quantity"]],
        }
    )


def _scene(case: Case, parts: list[pd.DataFrame], lines: pd.DataFrame) -> Scene:
    markers = pd.concat([part for part in parts if len(part)], ignore_index=True)
    markers["detail"] += markers["more"]
    unplaced = markers[["x", "y"]].isna().any(axis=1)
    notes = []
    if unplaced.any():
        notes.append(f"Not on the map, for lack of coordinates: {words.listing(markers['title'][unplaced])}.")
    markers, lines = markers.loc[~unplaced, _MARKER], lines[_LINE].dropna()
    if (markers["label"] != "").sum() > _MOST_LABELS:
        markers["label"] = ""
    if len(lines) > _MOST_LINES:
        notes.append(f"The largest {_MOST_LINES:,} of {len(lines):,} flows are drawn.")
        lines = lines.nlargest(_MOST_LINES, "width")
    return Scene(is_geographic(case), markers, lines, tuple(notes))
