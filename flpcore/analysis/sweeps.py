"""The same case solved again for several values of its settings."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flpcore.analysis import axes
from flpcore.analysis.sweep_view import Point, sweep_view
from flpcore.analysis.tasks import Outcome, Task, without_extras
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.problems import InputError, Problem
from flpcore.views.blocks import ResultView

MOST_RUNS = 1000


@dataclass(frozen=True, eq=False)
class Sweep:
    """Every combination of the `values`; or, `one_at_a_time`, the case as it is and then each value alone."""

    case: Case
    values: Mapping[str, Sequence[Any]]
    one_at_a_time: bool = False
    start: Plan | None = None
    keep_sites: bool = False
    title: str = "Sweep"

    def __post_init__(self) -> None:
        counts = [len(values) for values in self.values.values()]
        if not counts or not all(counts):
            raise InputError([Problem("There is nothing to vary.", "Give a setting and its values.")])
        if (runs := sum(counts) if self.one_at_a_time else math.prod(counts)) > MOST_RUNS:
            raise InputError([Problem(f"That makes {runs:,} runs.", f"Keep it to {MOST_RUNS:,}.")])

    def settings(self) -> list[dict[str, Any]]:
        """Of each run. The last setting changes fastest."""
        if self.one_at_a_time:
            return [{}, *({name: value} for name, values in self.values.items() for value in values)]
        return [
            dict(zip(self.values, each, strict=True)) for each in itertools.product(*self.values.values())
        ]

    def run_names(self) -> list[dict[str, Any]]:
        return [{"settings": settings} for settings in self.settings()]

    def tasks(self) -> list[Task]:
        cases = (axes.varied(self.case, settings) for settings in self.settings())
        return [Task(without_extras(case), self.start, self.keep_sites) for case in cases]

    def view(self, outcomes: Sequence[Outcome | None]) -> ResultView:
        points = [Point(*pair) for pair in zip(self.settings(), outcomes, strict=True)]
        return sweep_view(self.case, self.values, points, self.one_at_a_time, self.keep_sites)


def tornado(
    case: Case, names: Sequence[str], swing: float, start: Plan | None = None, keep_sites: bool = False
) -> Sweep:
    """Each setting lowered and raised by the share `swing` of its value."""
    values = {name: axes.around(case, name, -swing, swing) for name in names}
    return Sweep(case, values, True, start, keep_sites, "Tornado")


def paper_sweep(case: Case, start: Plan | None = None) -> Sweep:
    values = axes.paper_axes(case)
    if values is None:
        raise InputError([Problem("The paper's preset is for the value study.", "Choose that study.")])
    return Sweep(case, values, True, start, title="The value paper's sensitivities")
