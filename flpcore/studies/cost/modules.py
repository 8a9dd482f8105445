"""Capacity and costs by size, from the `sizes` table or its short form, `max_modules`."""

import numpy as np

from flpcore.case import arrays
from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.case.case import Case


def module_counts(case: Case) -> Ints:
    """[site]: the largest size."""
    return np.fmax(arrays.size_counts(case), arrays.given(case, "sites", "max_modules")).astype(np.int64)


def by_size(case: Case) -> dict[str, Floats]:
    """[site, size, period] for each column of `sizes` that the study uses. Size 0 holds zeros."""
    modules = _modules(case)
    growth = modules ** case.setting("scale_exponent")
    factors = {
        "capacity": modules,
        "co2": modules,
        "unit_cost": unit_cost_factors(case),
        "fixed_cost": growth,
        "opening_cost": growth,
    }
    columns = {
        name: arrays.size_values(case, name, arrays.site_values(case, name)[:, None, :] * factor)
        for name, factor in factors.items()
    }
    share = case.setting("closing_share")
    for name, like, part in (
        ("expansion_cost", "opening_cost", 1.0),
        ("closing_cost", "opening_cost", share),
        ("contraction_cost", "expansion_cost", share),
    ):
        own = arrays.site_values(case, name)[:, None, :] * growth
        derived = (_is_modular(case)[:, None] & _is_empty(case, name))[:, None, :]
        columns[name] = arrays.size_values(case, name, np.where(derived, part * columns[like], own))
    return {name: np.pad(cells, ((0, 0), (1, 0), (0, 0))) for name, cells in columns.items()}


def unit_cost_factors(case: Case) -> Floats:
    """[site, size - 1, 1]: the unit cost of each size over that of one module."""
    return (1 - case.setting("unit_cost_saving")) ** (_modules(case) - 1)


def _is_modular(case: Case) -> Flags:
    return ~np.isnan(arrays.given(case, "sites", "max_modules"))


def _modules(case: Case) -> Floats:
    """[site, size - 1, 1]: how many times a size holds what the site's row describes."""
    sizes = np.arange(1.0, module_counts(case).max() + 1)
    return np.where(_is_modular(case)[:, None], sizes, 1.0)[:, :, None]


def _is_empty(case: Case, column: str) -> Flags:
    """[site, period]: neither the site's row nor `site_periods` has given a value by then."""
    rows = case.table("site_periods")
    own = np.repeat(arrays.given(case, "sites", column)[:, None], case.periods, axis=1)
    at = (arrays.positions(case, "sites", rows["site"]),)
    return np.isnan(arrays.from_period_on(own, at, rows["period"].to_numpy(), rows[column].to_numpy(float)))
