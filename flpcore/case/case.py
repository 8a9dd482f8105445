"""The validated input of a study."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from flpcore.case.schema import SETTINGS, STUDY_SETTINGS, TABLES
from flpcore.case.settings import parse_settings
from flpcore.problems import Problem, raise_errors


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """Checked tables and settings. It never changes: `with_settings` returns another case.

    Each table has every declared column, NaN where empty, then the user's other columns. Periods are 1..T.
    The index holds the row numbers of the spreadsheet, for messages.
    """

    _tables: Mapping[str, pd.DataFrame]
    _settings: Mapping[str, Any]
    _demand_labels: tuple[str, ...] = ()
    problems: tuple[Problem, ...] = ()
    notes: tuple[str, ...] = ()
    _headers: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def table(self, name: str) -> pd.DataFrame:
        """A copy of the table; one that was not given has no rows."""
        return self._tables[name].copy(deep=False)

    def setting(self, name: str) -> Any:
        """The setting as given, else its default in this case's study."""
        if name in self._settings:
            return self._settings[name]
        declared = SETTINGS if name == "study" else STUDY_SETTINGS[self.study]
        return declared.get(name, SETTINGS[name]).default

    @property
    def study(self) -> str:
        return self.setting("study")

    @property
    def period_labels(self) -> tuple[str, ...]:
        return self._demand_labels or tuple(str(period + 1) for period in range(self.setting("periods")))

    @property
    def periods(self) -> int:
        return len(self.period_labels)

    def with_settings(self, /, **settings: Any) -> "Case":
        """This case with other settings; None restores a default. Raises `InputError`."""
        parsed, problems = parse_settings(settings)
        raise_errors(problems)
        merged = {**self._settings, **parsed}
        return replace(self, _settings={name: value for name, value in merged.items() if value is not None})

    def __repr__(self) -> str:
        sizes = f"{len(self._tables['customers'])} customers, {len(self._tables['sites'])} sites"
        return f"<Case: {self.study}, {sizes}, {self.periods} periods>"

    @cached_property
    def _fingerprint(self) -> str:
        in_force = {name: self.setting(name) for name in STUDY_SETTINGS[self.study]}
        numbers = {
            name: float(v) if SETTINGS[name].is_numeric and v is not None else v
            for name, v in in_force.items()
        }
        digest = hashlib.sha256(repr((numbers, self._demand_labels)).encode())
        for name in TABLES:
            table = self._tables[name]
            digest.update(repr((name, list(table.columns))).encode())
            digest.update(np.asarray(pd.util.hash_pandas_object(table, index=False)).tobytes())
        return digest.hexdigest()


def fingerprint(case: Case) -> str:
    """Equal for cases with the same data and the same settings in force."""
    return case._fingerprint


def given_settings(case: Case) -> dict[str, Any]:
    """The settings that the user gave, without the defaults."""
    return dict(case._settings)


def has_demand_by_period(case: Case) -> bool:
    """Otherwise the setting `periods` gives the horizon, and each demand holds in all of it."""
    return bool(case._demand_labels)


def header_of(case: Case, table: str, column: str) -> str:
    """What the user's own file calls a column, for messages."""
    return case._headers.get(table, {}).get(column, column)
