"""The answer of a study."""

import json
import math
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from flpcore.problems import AuditError, Problem

Status = Literal["optimal", "feasible", "infeasible", "no_plan"]

JSON_FORMAT = 1
# The solver's own tolerances: no proof is finer than this.
SMALLEST_GAP = 1e-6
_BOUND_TOLERANCE = 1e-5


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Decisions and their evaluated figures. It never changes: its tables and summary are handed out as copies."""

    study: str
    status: Status = "feasible"
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    problems: tuple[Problem, ...] = ()
    period_labels: tuple[str, ...] = ()
    _summary: Mapping[str, Any] = field(default_factory=dict)
    _tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    @property
    def summary(self) -> Mapping[str, Any]:
        return deepcopy(self._summary)

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """`sites`, `flows`, and the study's own tables."""
        return {name: table.copy(deep=False) for name, table in self._tables.items()}

    @property
    def sites(self) -> pd.DataFrame:
        return self.tables.get("sites", pd.DataFrame(columns=["site", "period", "open", "size", "capacity"]))

    @property
    def flows(self) -> pd.DataFrame:
        return self.tables.get("flows", pd.DataFrame(columns=["from", "to", "period", "quantity"]))

    def to_json(self) -> str:
        head = {
            name: getattr(self, name) for name in ("study", "status", "objective", "bound", "gap", "seconds")
        }
        tables = {"sites": self.sites, "flows": self.flows, **self._tables}
        document = {
            "format": JSON_FORMAT,
            **head,
            "period_labels": self.period_labels,
            "summary": self._summary,
            **{name: table.to_dict("records") for name, table in tables.items()},
            "problems": [problem.to_dict() for problem in self.problems],
        }
        return json.dumps(_plain(document), allow_nan=False)

    def __repr__(self) -> str:
        return f"<Plan: {self.study}, {self.status}, objective {self.objective}, gap {self.gap}>"


def evaluated_plan(
    study: str,
    objective: float,
    summary: Mapping[str, Any],
    tables: Mapping[str, pd.DataFrame],
    problems: tuple[Problem, ...] = (),
) -> Plan:
    """What a study's evaluation returns once its audit has passed."""
    return Plan(study, objective=float(objective), problems=problems, _summary=summary, _tables=tables)


def extended(plan: Plan, summary: Mapping[str, Any] | None = None, **tables: pd.DataFrame) -> Plan:
    """The plan with further summary figures and tables, such as comparisons."""
    return replace(plan, _summary={**plan._summary, **(summary or {})}, _tables={**plan._tables, **tables})


def with_bound(
    plan: Plan, bound: float | None, *, maximise: bool, of: float | None = None, absolute: bool = False
) -> Plan:
    """The plan with a proven bound on its objective, or on the figure `of`, and the gap between them."""
    reached = plan.objective if of is None else of
    if bound is None or reached is None or not math.isfinite(bound):
        return replace(plan, bound=None, gap=None)
    room = float(bound - reached if maximise else reached - bound)
    if room < -_BOUND_TOLERANCE * max(1.0, abs(reached)):
        raise AuditError(f"The bound {bound} contradicts a plan that reaches {reached}.")
    if room <= 1e-9:
        return replace(plan, bound=reached, gap=0.0)
    gap = room if absolute else room / abs(reached) if reached else None
    return replace(plan, bound=float(bound), gap=gap)


def _plain(value: Any) -> Any:
    """JSON has no NaN or infinity: 'none' and 'no limit' are null."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)) else value
