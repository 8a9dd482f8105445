"""What the replenishment study needs of a case."""

from collections.abc import Iterator

import numpy as np

from flpcore import words
from flpcore.case import arrays
from flpcore.case.case import Case, header_of
from flpcore.case.lanes import lanes
from flpcore.problems import Problem
from flpcore.studies.replenishment.data import TRIP_RATE_PARTS, customer_cost, trip_rate, yearly_demand


def input_problems(case: Case) -> list[Problem]:
    checks = (_missing_order_costs, _trip_rate_problems, _lanes_without_distance)
    return [problem for check in checks for problem in check(case)]


def _missing_order_costs(case: Case) -> Iterator[Problem]:
    ordering = yearly_demand(case) > 0
    for name, meaning in (("order_cost", "one order"), ("holding_cost", "keeping one unit for a year")):
        cost, label = customer_cost(case, name), name.replace("_", " ")
        lacking = ordering & np.isnan(cost)
        if lacking.any() and np.isnan(cost).all():
            remedy = f"Set {name} to the cost of {meaning}."
            yield Problem(f"No {label} is given.", remedy, "settings", None, name)
        elif lacking.any():
            names = words.listing(np.array(arrays.names(case, "customers"))[lacking])
            yield Problem(
                f"No {label} is given for {names}.",
                f"Fill it in, or set {name} for all customers that have none.",
                "customers",
                int(case.table("customers").index[lacking][0]),
                header_of(case, "customers", name),
            )


def _trip_rate_problems(case: Case) -> Iterator[Problem]:
    place = ("settings", None, "trip_rate")
    rate, from_parts = trip_rate(case), trip_rate(case.with_settings(trip_rate=None))
    if rate is None:
        remedy = f"Set trip_rate to the cost of driving one km, or give {words.listing(TRIP_RATE_PARTS)}."
        yield Problem("No trip rate is given.", remedy, *place)
    elif from_parts is not None and not np.isclose(rate, from_parts):
        message = (
            f"The trip rate of {words.amount(rate)} is used, not the {words.amount(from_parts)} "
            "that fuel, wage and toll add up to."
        )
        yield Problem(message, "Empty the trip rate to use them.", *place, "warning")
    elif rate == 0:
        message = "Trips cost nothing, so distance does not affect costs."
        yield Problem(message, "Set a trip rate above 0.", *place, "warning")


def _lanes_without_distance(case: Case) -> Iterator[Problem]:
    routes = lanes(case)
    unmeasured = (routes.allowed & np.isnan(routes.distance)).any(axis=2)
    if not unmeasured.any():
        return
    rows = case.table("lanes")
    site, customer = (cell[0] for cell in np.nonzero(unmeasured))
    first = (rows["from"] == arrays.ids(case, "sites")[site]) & (
        rows["to"] == arrays.ids(case, "customers")[customer]
    )
    yield Problem(
        f"Trips are priced by distance, so {words.count(int(unmeasured.sum()), 'lane')} without one cannot be used.",
        "Give the distance, or coordinates at both ends.",
        "lanes",
        int(rows.index[first][0]),
        header_of(case, "lanes", "distance"),
        "error" if np.isnan(routes.distance).all() else "warning",
    )
