"""The error that grouping brings: at most, before a plan, and exactly, for a plan."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case import arrays
from flpcore.case.arrays import Floats
from flpcore.case.case import Case
from flpcore.case.lanes import axes, coordinates, is_geographic
from flpcore.case.schema import STUDY_SETTINGS
from flpcore.intake.gaps.assignments import members_as_customers
from flpcore.intake.gaps.changes import total_demand
from flpcore.intake.gaps.clusters import paired_distances, positive


@dataclass(frozen=True)
class Displacement:
    """How far customers are from their groups, in straight lines; `mean` is weighted by demand.

    No delivery's length changes by more than its customer moved. So no plan's transport cost, over all periods
    and before discounting, is off by more than `cost_bound`, which is None without a transport rate.
    """

    mean: float
    largest: float
    unit: str
    cost_bound: float | None
    currency: str | None

    @property
    def text(self) -> str:
        mean, largest = (
            f"{words.amount(length)} {self.unit}".strip() for length in (self.mean, self.largest)
        )
        moved = f"Demand is moved by {mean} on average, and no customer by more than {largest}."
        if self.cost_bound is None:
            return moved
        most = words.money(self.cost_bound, self.currency)
        return f"{moved} At this demand and transport rate, that changes a plan's transport cost by at most {most}."


def distance_unit(case: Case) -> str:
    return "km" if is_geographic(case) else ""


def cost_per_distance(case: Case) -> float:
    """Of one unit; 0 in a study that prices transport in another way."""
    if "transport_rate" not in STUDY_SETTINGS[case.study]:
        return 0.0
    return case.setting("transport_rate") * case.setting("transport_scale")


def displacement(case: Case) -> Displacement:
    members = case.table("members")
    own, centres = members[axes(case)].to_numpy(float), _places(case, "customers", members["group"])
    moved = np.nan_to_num(paired_distances(own, centres, is_geographic(case)))
    demand, rate = (
        total_demand(members_as_customers(case)),
        cost_per_distance(case) * case.setting("circuity"),
    )
    return Displacement(
        float(np.average(moved, weights=demand if demand.any() else positive(demand))),
        float(moved.max()),
        distance_unit(case),
        float(rate * (demand * moved).sum()) if rate else None,
        case.setting("currency"),
    )


def with_distances(case: Case, assigned: pd.DataFrame) -> pd.DataFrame:
    """Assignments with the `distance` from the site to the customer, and the `planned` one to its group.

    Both are empty for a customer with lanes of its own, which is never moved.
    """
    sites = _places(case, "sites", assigned["site"].where(~assigned["group"].isin(case.table("lanes")["to"])))
    ends = {
        "distance": _places(case, "members", assigned["customer"]),
        "planned": _places(case, "customers", assigned["group"]),
    }
    lengths = {name: paired_distances(sites, end, is_geographic(case)) for name, end in ends.items()}
    return assigned.assign(**{name: case.setting("circuity") * line for name, line in lengths.items()})


def _places(case: Case, table: str, ids: pd.Series) -> Floats:
    """NaN for an empty id, whose position is -1."""
    return np.vstack([coordinates(case, table), [np.nan, np.nan]])[arrays.positions(case, table, ids)]
