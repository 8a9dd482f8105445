"""The studies by name. Each is a folder with `inputs.toml`, `about.py`, `solve.py`, `revalue.py`, `view.py`.

They are imported on first use, so that a page does not load the solver, nor a worker the charts.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flpcore.case.arrays import Floats
from flpcore.case.case import Case
from flpcore.case.demand import demand_and_price
from flpcore.case.schema import STUDY_NAMES
from flpcore.plan import Plan
from flpcore.problems import Problem
from flpcore.resources import SAMPLES
from flpcore.solver.run import Run

if TYPE_CHECKING:
    from flpcore.views.blocks import ResultView

SOLVE_MODULES = tuple(f"flpcore.studies.{name}.solve" for name in STUDY_NAMES)


@dataclass(frozen=True)
class Study:
    """`check` lists what the study needs of a case beyond the schema; it is quick and uses no solver."""

    name: str
    title: str
    question: str
    objective_label: str
    check: Callable[[Case], list[Problem]]
    varying_measure: Callable[[Case], tuple[str, bool]] | None = None
    # [customer, period] in a scenario: the demand that a plan's flows answer.
    demand: Callable[[Case, str | None], Floats] = lambda case, scenario: demand_and_price(case, scenario)[0]

    @property
    def sample(self) -> Path:
        return SAMPLES / self.name

    def measure(self, case: Case) -> tuple[str, bool]:
        """What the objective is called in this case, and whether it is a share rather than money."""
        return self.varying_measure(case) if self.varying_measure else (self.objective_label, False)

    def solve(self, case: Case, run: Run) -> None:
        """Publish ever better plans to `run`. Raises `ImpossibleError` when there can be none."""
        _part(self.name, "solve").solve(case, run)

    def revalue(self, case: Case, plan: Plan) -> Plan:
        """The plan's decisions, evaluated at once on a changed case. Raises `ImpossibleError` if they no longer fit."""
        return _part(self.name, "revalue").revalue(case, plan)

    def view(self, case: Case, plan: Plan) -> "ResultView":
        return _part(self.name, "view").view(case, plan)


def study(name: str) -> Study:
    return _part(name, "about").STUDY


def all_studies() -> list[Study]:
    return [study(name) for name in STUDY_NAMES]


def _part(name: str, module: str) -> Any:
    return import_module(f"flpcore.studies.{name}.{module}")
