"""How strongly our sites and the rivals draw each demand."""

import numpy as np
import pandas as pd

from flpcore.case import arrays
from flpcore.case.arrays import Floats
from flpcore.case.case import Case
from flpcore.case.demand import demand_rows
from flpcore.case.lanes import coordinates, lane_values, road_distances


def pull(case: Case, attractiveness: Floats, distance: Floats) -> Floats:
    """attractiveness / (1 + distance)^decay, NaN where a distance is needed and missing."""
    return attractiveness / (1 + distance) ** case.setting("distance_decay")


def given_attraction(case: Case) -> Floats:
    """[site, customer, period]: the lanes' own attraction, NaN where they have none."""
    shape = (len(case.table("sites")), len(case.table("customers")))
    return lane_values(case, "attraction", np.full(shape, np.nan))


def rival_outlets(case: Case) -> pd.DataFrame:
    """The competitors' rows in order of time, with empty cells filled from the same outlet's earlier rows.

    `placed_at` is the position of the row that has the coordinates, and `until` the last period of the row.
    """
    table, places = case.table("competitors"), coordinates(case, "competitors")
    placed_at = np.where(np.isnan(places).any(axis=1), np.nan, np.arange(len(table)))
    rows = table[["id", "name", "attractiveness", "period"]].assign(
        x=places[:, 0], y=places[:, 1], placed_at=placed_at
    )
    rows = rows.sort_values("period", kind="stable")
    outlets = rows.groupby("id")
    filled = rows.fillna(outlets.ffill())
    name = outlets["name"].transform("first").fillna(rows["id"])
    shared = rows["id"].groupby(name).transform("nunique") > 1
    return filled.assign(
        name=name.mask(shared, name + " (" + rows["id"] + ")"),
        attractiveness=filled["attractiveness"].fillna(1.0),
        until=outlets["period"].shift(-1, fill_value=case.periods + 1) - 1,
    )


def contested_demands(case: Case) -> pd.DataFrame:
    """`demand_rows` above zero, each with `rival_attraction` filled in and `rival`, the outlet's name if known."""
    rows = demand_rows(case)
    rows = rows[rows["demand"] > 0].reset_index(drop=True)
    outlets = rival_outlets(case).fillna({"placed_at": 0})
    distance = road_distances(case, "competitors", "customers")[outlets["placed_at"].to_numpy(int)]
    strength = np.nan_to_num(pull(case, outlets["attractiveness"].to_numpy(float)[:, None], distance))
    best = np.zeros((len(case.table("customers")), case.periods))
    holder = np.full(best.shape, None, dtype=object)
    for (name, first, last), draw in zip(
        outlets[["name", "period", "until"]].to_numpy(), strength, strict=True
    ):
        stronger = draw[:, None] > best
        stronger[:, : first - 1] = stronger[:, last:] = False
        best, holder = np.where(stronger, draw[:, None], best), np.where(stronger, name, holder)
    at, computed = (rows["customer"].to_numpy(), rows["period"].to_numpy()), rows["rival_attraction"].isna()
    return rows.assign(
        rival_attraction=rows["rival_attraction"].where(~computed, best[at]),
        rival=np.where(computed, holder[at], None),
    )


def site_attraction(case: Case, distance: Floats, demands: pd.DataFrame) -> Floats:
    """[site, demand]: the lane's attraction, else by the formula, else NaN."""
    customer, period = demands["customer"].to_numpy(), demands["period"].to_numpy()
    given = given_attraction(case)[:, customer, period]
    computed = pull(
        case, arrays.site_values(case, "attractiveness")[:, period], distance[:, customer, period]
    )
    return np.where(np.isnan(given), computed, given)
