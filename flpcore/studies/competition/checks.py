"""What the competition study needs of a case."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case import arrays
from flpcore.case.arrays import Flags
from flpcore.case.case import Case, header_of
from flpcore.case.demand import demand_rows
from flpcore.case.lanes import coordinates, lanes
from flpcore.problems import Problem
from flpcore.studies.competition.attraction import given_attraction, rival_outlets
from flpcore.studies.competition.data import sites_of


def input_problems(case: Case) -> list[Problem]:
    demands = demand_rows(case).query("demand > 0")
    return [
        *_missing_prices(case, demands),
        *_capacity_problems(case),
        *_rival_problems(case, demands),
        *_unknown_attraction(case, demands),
        *_nothing_to_decide(case),
    ]


def _about_rows(
    case: Case,
    place: tuple[str, str],
    rows: Flags,
    message: str,
    remedy: str,
    severity: Literal["error", "warning"] = "error",
) -> Iterator[Problem]:
    """One problem at the first of `rows` in a (table, column), with all their names in place of {}."""
    table, column = place
    if rows.any():
        names = words.listing(np.array(arrays.names(case, table))[rows])
        row = int(case.table(table).index[rows][0])
        yield Problem(message.format(names), remedy, table, row, header_of(case, table, column), severity)


def _customers_of(case: Case, demands: pd.DataFrame) -> Flags:
    return np.isin(np.arange(len(case.table("customers"))), demands["customer"])


def _missing_prices(case: Case, demands: pd.DataFrame) -> Iterator[Problem]:
    tables = ("customers", "demand", "sites", "site_periods", "site_products")
    priced = [name for name in tables if case.table(name)["price"].notna().any()]
    remedy = "Add a price column to the customers or the sites."
    if not priced:
        yield Problem("No price is given, so no sale earns anything.", remedy, "customers", None, "price")
    elif set(priced) <= {"customers", "demand"} and case.setting("price_scale"):
        free = _customers_of(case, demands[demands["price"] == 0])
        message = "Sales to {} have no price, so they earn nothing."
        yield from _about_rows(case, ("customers", "price"), free, message, "Fill in the price.", "warning")


def _capacity_problems(case: Case) -> Iterator[Problem]:
    too_large = arrays.given(case, "sites", "capacity") > arrays.values(case, "sites", "max_capacity")
    message = "The capacity of {} is above its max_capacity."
    yield from _about_rows(
        case, ("sites", "max_capacity"), too_large, message, "Raise it, or leave it empty."
    )
    unmeasured = np.isinf(sites_of(case).capacity) & arrays.site_values(case, "upkeep_cost").any(axis=1)
    message = "No upkeep is charged at {}: upkeep is paid on capacity, which is empty."
    remedy = "Give the capacity at the start; 0 will do."
    yield from _about_rows(case, ("sites", "capacity"), unmeasured, message, remedy, "warning")


def _rival_problems(case: Case, demands: pd.DataFrame) -> Iterator[Problem]:
    outlets, computed = rival_outlets(case), demands[demands["rival_attraction"].isna()]
    if outlets.empty and len(computed) == len(demands):
        remedy = "Add a competitors table, or a rival_attraction column to the customers."
        yield Problem("There are no rivals, so our sites win every customer.", remedy, severity="warning")
    if outlets.empty or computed.empty or not case.setting("distance_decay"):
        return
    remedy = "Give lat and lon (or x and y, the same kind in all tables), or the customers' rival_attraction."
    unplaced = outlets["placed_at"].isna().reindex(case.table("competitors").index).to_numpy()
    yield from _about_rows(case, ("competitors", "lat"), unplaced, "There are no coordinates for {}.", remedy)
    unplaced = _customers_of(case, computed) & np.isnan(coordinates(case, "customers")).any(axis=1)
    message = "Without coordinates, the rivals' attraction for {} is not known."
    yield from _about_rows(case, ("customers", "rival_attraction"), unplaced, message, remedy)


def _unknown_attraction(case: Case, demands: pd.DataFrame) -> Iterator[Problem]:
    if case.table("lanes").empty or not case.setting("distance_decay"):
        return
    routes = lanes(case)
    unknown = (routes.allowed & np.isnan(routes.distance) & np.isnan(given_attraction(case))).sum(axis=0) > 0
    customers = _customers_of(case, demands[unknown[demands["customer"], demands["period"]]])
    message = "Some lanes to {} have neither a distance nor an attraction, so their attraction counts as 0."
    remedy = "Give one of the two in the lanes table, or coordinates at both ends."
    yield from _about_rows(case, ("customers", "lat"), customers, message, remedy, "warning")


def _nothing_to_decide(case: Case) -> Iterator[Problem]:
    if case.periods == 1:
        message = (
            "With one period nothing can open, close or change size: a decision takes effect a period later."
        )
        yield Problem(message, "Set periods, or add a demand table.", "settings", None, "periods", "warning")
