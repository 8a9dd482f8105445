"""What a sweep can vary: any setting, and fixed costs as a share of opening costs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from flpcore.case.case import Case
from flpcore.case.cells import as_text, convert
from flpcore.case.schema import SETTINGS, STUDY_SETTINGS, TABLES, Field
from flpcore.case.settings import parse_settings
from flpcore.problems import InputError, Problem, raise_errors

FIXED_SHARE = Field(
    "fixed_cost_share",
    "Sets each fixed cost to this share of the site's opening cost, a year.",
    "fraction",
    minimum=0,
    label="Fixed cost of opening cost",
    slider=(0, 0.2, 0.005),
)
LEVERS = "What if"
# Numbers that shape the data or the display, rather than the answer.
_NO_ASSUMPTIONS = ("periods", "periods_per_year", "outlook_years")
_PAPER = {
    "tax_rate": [0.2, 0.3, 0.4],
    "max_debt_ratio": [0.7, 0.8, 0.9],
    "bankruptcy_cost": [0.4, 0.5, 0.6],
    FIXED_SHARE.name: [0.05, 0.075, 0.1],
}
_MOST_IN_A_TORNADO = 12


def field_of(case: Case, name: str) -> Field:
    return FIXED_SHARE if name == FIXED_SHARE.name else STUDY_SETTINGS[case.study].get(name) or SETTINGS[name]


def value_in(case: Case, name: str) -> Any:
    return None if name == FIXED_SHARE.name else case.setting(name)


def parsed(name: str, given: list[Any]) -> list[Any]:
    """Typed values, in their order. Raises `InputError`."""
    if name == FIXED_SHARE.name:
        values, faults = convert(as_text(pd.Series(given, dtype=object)), FIXED_SHARE)
        if values.isna().any() or any(broken.any() for broken, _, _ in faults):
            raise InputError([Problem(f"{name} takes shares of 0 or more.", "Write 0.05 or 5%.")])
        return values.tolist()
    read = [parse_settings({name: value}) for value in given]
    raise_errors(dict.fromkeys(problem for _, problems in read for problem in problems))
    return [settings[name] for settings, _ in read]


def varied(case: Case, settings: Mapping[str, Any]) -> Case:
    """Raises `InputError`."""
    own = dict(settings)
    share = own.pop(FIXED_SHARE.name, None)
    case = case.with_settings(**own)
    return case if share is None else _with_fixed_share(case, share)


def _with_fixed_share(case: Case, share: float) -> Case:
    """A site without an opening cost keeps its fixed costs."""
    a_period = share * case.setting("opening_cost_scale") / case.setting("periods_per_year")
    sites = case.table("sites")
    built = sites.loc[sites["opening_cost"] > 0, "id"]
    tables = {}
    for name, site in (("sites", "id"), ("site_periods", "site"), ("sizes", "site")):
        rows = case.table(name)
        follows = rows[site].isin(built) | (rows["opening_cost"] > 0)
        tables[name] = rows.assign(
            fixed_cost=rows["fixed_cost"].mask(follows, a_period * rows["opening_cost"])
        )
    return replace(case, _tables={**case._tables, **tables})


def numeric_settings(case: Case) -> list[str]:
    """Those of the case's study that are numbers and can change its answer, the levers on the data first."""
    fields = STUDY_SETTINGS[case.study]
    names = [name for name, field in fields.items() if field.is_numeric and name not in _NO_ASSUMPTIONS]
    return sorted((name for name in names if _has_data(case, name)), key=lambda n: fields[n].group != LEVERS)


def _has_data(case: Case, name: str) -> bool:
    """False for a lever whose columns are all empty."""
    scaled = [
        (t, c) for t, table in TABLES.items() for c, field in table.columns.items() if field.lever == name
    ]
    return not scaled or any(case.table(table)[column].any() for table, column in scaled)


def scalable_settings(case: Case) -> list[str]:
    """Those that have a value of which a share can be taken."""
    return [name for name in numeric_settings(case) if case.setting(name)]


def main_settings(case: Case) -> list[str]:
    """The levers, then the study's own rates: what a tornado shows unless told otherwise."""
    names = [name for name in scalable_settings(case) if field_of(case, name).kind == "fraction"]
    if case.table("sites")["max_modules"].isna().all():
        names = [name for name in names if field_of(case, name).group != "Modules"]
    return names[:_MOST_IN_A_TORNADO]


def within_limits(field: Field, value: float) -> float:
    """The nearest value that the setting allows, without floating-point dust."""
    step = 1 if field.kind == "whole" else 0.001
    floors = (field.minimum, None if field.above is None else field.above + step)
    ceilings = (field.maximum, None if field.below is None else field.below - step)
    value = max([value, *(floor for floor in floors if floor is not None)])
    value = min([value, *(ceiling for ceiling in ceilings if ceiling is not None)])
    return round(value) if field.kind == "whole" else float(f"{value:.10g}")


def around(case: Case, name: str, *shares: float) -> list[float]:
    """The setting's value, changed by each share of itself."""
    field, value = field_of(case, name), case.setting(name)
    return [within_limits(field, value * (1 + share)) for share in shares]


def proposed_values(case: Case, name: str, count: int = 5) -> list[Any]:
    """A first range for a sweep. Empty where nothing suggests one."""
    field, value, steps = field_of(case, name), value_in(case, name), range(-(count // 2), count // 2 + 1)
    if not field.is_numeric:
        return list(field.choices) or [False, True]
    if name == "max_sites" and value is None:
        return list(range(1, min(count, len(case.table("sites"))) + 1))
    if field.kind == "whole" and value is not None:
        values = [within_limits(field, value + step) for step in steps]
    elif value:
        values = around(case, name, *(0.4 * step / (count - 1) for step in steps))
    elif field.slider:
        values = [within_limits(field, step * field.slider[1] / 2 / (count - 1)) for step in range(count)]
    else:
        values = []
    return list(dict.fromkeys(values))


def paper_axes(case: Case) -> dict[str, list[Any]] | None:
    """The five sensitivities of the value study's paper, or None if the case's study lacks their settings."""
    if not _PAPER.keys() - {FIXED_SHARE.name} <= STUDY_SETTINGS[case.study].keys():
        return None
    return _PAPER | {"transport_scale": around(case, "transport_scale", -0.5, 0.0, 0.5)}
