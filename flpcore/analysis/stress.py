"""Plans kept through scenarios that they were not made for, and what each would regret."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import pandas as pd

from flpcore import words
from flpcore.analysis import axes, measure
from flpcore.analysis.adapters import adapter
from flpcore.analysis.sweep_view import state_of
from flpcore.analysis.tasks import Outcome, Task, without_extras
from flpcore.case.case import Case
from flpcore.case.demand import scenario_probabilities
from flpcore.plan import Plan
from flpcore.views.blocks import Chart, ResultView, Section, Table
from flpcore.views.common import money, money_unit
from flpcore.views.formats import formatted
from flpcore.views.progress import distance_text

_SHOCKS = (("demand_scale", -0.2), ("demand_scale", 0.2), ("price_scale", -0.1), ("transport_scale", 0.3))
_BEST = "Best for the scenario"


def futures(case: Case) -> dict[str, Case]:
    """Each of the data's own demand scenarios alone."""
    names = scenario_probabilities(case)
    return {f"Future: {name}": case.with_settings(scenario=name) for name in names if len(names) > 1}


def shocks(case: Case) -> dict[str, Case]:
    """Ready-made scenarios, for a project that has few of its own."""
    return {
        f"{axes.field_of(case, name).label} {share:+.0%}": case.with_settings(
            **{name: axes.around(case, name, share)[0]}
        )
        for name, share in _SHOCKS
        if name in axes.scalable_settings(case)
    }


@dataclass(frozen=True)
class _Cell:
    plan: str
    scenario: str
    outcome: Outcome | None
    best: Plan | None

    @property
    def worth(self) -> float | None:
        return measure.worth(self.outcome.plan) if self.outcome else None

    @property
    def regret(self) -> measure.Difference | None:
        return measure.difference(self.outcome.plan, self.best) if self.outcome else None

    @property
    def text(self) -> str:
        if self.regret is None:
            return state_of(self.outcome).replace("impossible", "does not fit")
        return f"{measure.DOUBT_MARK} " * self.regret.doubtful + formatted(abs(self.regret.gain), "money")


@dataclass(frozen=True, eq=False)
class Stress:
    """`plans` and `scenarios` are of the study of `case`."""

    case: Case
    plans: Mapping[str, Plan]
    scenarios: Mapping[str, Case]
    title: ClassVar[str] = "Stress test"

    def tasks(self) -> list[Task]:
        """For each scenario: its own best plan, then each plan's sites."""
        tasks = []
        for scenario in self.scenarios.values():
            case = without_extras(scenario.with_settings(**adapter(scenario.study).money_settings))
            tasks.append(Task(case, next(iter(self.plans.values()))))
            tasks += [Task(case, plan, keep_sites=True) for plan in self.plans.values()]
        return tasks

    def _cells(self, outcomes: Sequence[Outcome | None]) -> Iterator[_Cell]:
        stride, sign = len(self.plans) + 1, measure.sign(self.case.study)
        for place, scenario in enumerate(self.scenarios):
            free, *kept = own = outcomes[place * stride : (place + 1) * stride]
            found = [outcome.plan for outcome in own if outcome and outcome.plan.objective is not None]
            best = None
            # Without the scenario's own solve, the best of the kept plans says nothing of the best possible.
            if free and free.plan.objective is not None:
                leader = max(found, key=lambda plan: sign * (measure.worth(plan) or 0.0))
                best = replace(leader, gap=free.plan.gap)
            yield from (_Cell(name, scenario, one, best) for name, one in zip(self.plans, kept, strict=True))

    def view(self, outcomes: Sequence[Outcome | None]) -> ResultView:
        case, cells, label = self.case, list(self._cells(outcomes)), measure.label(self.case)

        def grid(values: list[object]) -> pd.DataFrame:
            shaped = pd.Series(values, dtype=object).to_numpy().reshape(len(self.scenarios), -1).T
            return pd.DataFrame(shaped, list(self.plans), list(self.scenarios))

        regrets = grid([cell.regret and abs(cell.regret.gain) for cell in cells]).astype(float)
        note = f"Regret is how much better in {label.lower()} the best plan for that scenario does. "
        note += measure.DOUBT_NOTE * any(cell.regret and cell.regret.doubtful for cell in cells)
        title, texts = f"Regret ({money_unit(case)})", grid([cell.text for cell in cells])
        chart = Chart(title, "heatmap", regrets, "Scenario", "Sites of", note=note, cell_text=texts)
        proof = measure.proof((outcome.plan for outcome in outcomes if outcome), sites_given=True)
        sections = [Section("Regret", [chart, _regret_table(label, cells)])]
        return ResultView([*self._sentences(cells, regrets), proof], [], sections)

    def _sentences(self, cells: Sequence[_Cell], regrets: pd.DataFrame) -> Iterator[str]:
        worst = regrets.max(axis=1, skipna=False).dropna()
        if len(self.plans) > 1 and len(worst):
            yield f"Of the plans that fit every scenario, {worst.idxmin()} has the smallest worst regret."
        for name, row in regrets.iterrows():
            own = [cell for cell in cells if cell.plan == name]
            unfit = [cell.scenario for cell in own if cell.outcome and cell.outcome.status == "infeasible"]
            parts = [f"do not fit {words.listing(unfit)}"] * bool(unfit)
            if row.max() > 0:
                parts.append(f"regret at most {money(self.case, row.max())}, in {row.idxmax()}")
            elif row.count():
                parts.append(f"have no regret in {words.listing(row.dropna().index)}")
            if parts:
                yield f"The sites of {name} {'; elsewhere they '.join(parts)}."


def _regret_table(label: str, cells: Sequence[_Cell]) -> Table:
    rows = []
    for cell in sorted(cells, key=lambda cell: [other.plan for other in cells].index(cell.plan)):
        best, regret, outcome = measure.worth(cell.best), cell.regret, cell.outcome
        remark = (
            "within the gaps" * regret.doubtful
            if regret
            else f"{cell.text}. {outcome.reason if outcome else ''}"
        )
        rows.append(
            {
                "Sites of": cell.plan,
                "Scenario": cell.scenario,
                label: cell.worth,
                _BEST: best,
                "Regret": regret and abs(regret.gain),
                "Share of the best": abs(regret.gain / best) if regret and best else None,
                "From the best possible": outcome and distance_text(outcome.plan),
                "Remark": remark,
            }
        )
    figures = [label, _BEST, "Regret"]
    table = pd.DataFrame(rows).astype(dict.fromkeys([*figures, "Share of the best"], float))
    return Table("Regret table", table, {**dict.fromkeys(figures, "money"), "Share of the best": "percent"})
