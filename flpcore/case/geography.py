"""Coordinates that are half given, or in range but most likely wrong."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from flpcore.case import globe
from flpcore.case.raw import MOST_OF_A_KIND, RawTable
from flpcore.problems import Problem

_PLACED = ("customers", "sites", "competitors")
# An outlier is this many times as far from the middle as the usual place, and no nearer than this.
_FAR_FACTOR, _FAR_KM = 6, 1000
# If no slip of sign or order would explain it.
_FAR_UNEXPLAINED_KM = 2500


def coordinate_problems(raw: Mapping[str, RawTable], typed: Mapping[str, pd.DataFrame]) -> Iterator[Problem]:
    for table in _PLACED:
        yield from _halves(table, raw[table])
    points = {table: typed[table][["lon", "lat"]].to_numpy(float) for table in _PLACED}
    for table, at in points.items():
        zero = (at == 0).all(axis=1)
        for place in np.flatnonzero(zero)[:MOST_OF_A_KIND]:
            message = f"'{typed[table]['id'].iloc[place]}' is at 0, 0, in the sea off West Africa."
            yield _doubt(raw[table], table, place, message, "Give its coordinates, or empty both cells.")
        points[table] = np.where((zero | (np.abs(at) > (180, 90)).any(axis=1))[:, None], np.nan, at)
    yield from _outliers(raw, typed, points)


def _doubt(raw: RawTable, table: str, place: int, message: str, remedy: str) -> Problem:
    return replace(raw.problem(table, place, "lat", message, remedy), severity="warning")


def _halves(table: str, raw: RawTable) -> Iterator[Problem]:
    for axis, other in (("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x")):
        if other not in raw.cells or raw.cells[other].isna().all():
            continue
        if axis not in raw.cells:
            remedy = f"Add it, or say which column it is (--column {table}.{axis}=HEADER)."
            yield Problem(f"There is a column for {other} but none for {axis}.", remedy, table, None, axis)
        else:
            lacking = raw.cells[axis].isna() & raw.cells[other].notna()
            yield from raw.faults(
                table, axis, lacking, f"is empty, but {other} is given", "Give both, or neither."
            )


def _outliers(
    raw: Mapping[str, RawTable], typed: Mapping[str, pd.DataFrame], points: Mapping[str, np.ndarray]
) -> Iterator[Problem]:
    customers = points["customers"][~np.isnan(points["customers"]).any(axis=1)]
    if len(customers) < 3:
        return
    middle = globe.on_surface(np.median(globe.in_space(customers), axis=0, keepdims=True))

    def away(at: np.ndarray) -> np.ndarray:
        return globe.kilometres_between(at, middle)

    limit = max(_FAR_KM, _FAR_FACTOR * float(np.quantile(away(customers), 0.6, method="lower")))
    for table, at in points.items():
        distances = away(at)
        for place in np.flatnonzero(distances > limit)[:MOST_OF_A_KIND]:
            lon, lat = at[place]
            mended = away(np.array([(lat, lon), (-lon, lat), (lon, -lat)]))
            slips = ("Are lat and lon swapped?", "Is the sign of lon wrong?", "Is the sign of lat wrong?")
            explained = mended.min() < limit / 2
            if not explained and distances[place] < _FAR_UNEXPLAINED_KM:
                continue
            remedy = slips[mended.argmin()] if explained else "Check its coordinates."
            message = (
                f"'{typed[table]['id'].iloc[place]}' lies {distances[place]:,.0f} km from most customers."
            )
            yield _doubt(raw[table], table, place, message, remedy)
