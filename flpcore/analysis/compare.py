"""Plans side by side: their figures, the sites that differ and the customers that move."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import pandas as pd

from flpcore import words
from flpcore.analysis import measure, networks
from flpcore.analysis.schedules import TODAY
from flpcore.analysis.tasks import Outcome, Task
from flpcore.case.case import Case, given_settings
from flpcore.plan import Plan
from flpcore.projects.queue import Result
from flpcore.studies.registry import study
from flpcore.views.blocks import Chart, Format, Note, ResultView, Section, Table
from flpcore.views.common import distance_heading, money, money_unit, name_by_id, quantity_unit, when
from flpcore.views.maps.scene import last_scene
from flpcore.views.progress import distance_text
from flpcore.views.settings import differences

Entries = Mapping[str, Result]
_MOST_MAPS = 6


@dataclass(frozen=True, eq=False)
class Scenarios:
    """A batch that solves named cases, each from its own earlier plan if it has one."""

    cases: Mapping[str, Case]
    starts: Mapping[str, Plan]
    title: ClassVar[str] = "Scenarios"

    @property
    def case(self) -> Case:
        return next(iter(self.cases.values()))

    def run_names(self) -> list[dict[str, Any]]:
        return [{"name": name, "settings": given_settings(case)} for name, case in self.cases.items()]

    def tasks(self) -> list[Task]:
        return [Task(case, self.starts.get(name), brief=False) for name, case in self.cases.items()]

    def view(self, outcomes: Sequence[Outcome | None]) -> ResultView:
        pairs = zip(self.cases.items(), outcomes, strict=True)
        return compare_view({name: Result(case, outcome.plan) for (name, case), outcome in pairs if outcome})


def compare_view(entries: Entries) -> ResultView:
    """The first entry is the one that the others are measured against."""
    if not entries:
        return ResultView(["There is no plan to compare."], [], [])
    drawn = {name: result for name, result in entries.items() if len(result.plan.sites)}
    sections = [Section("Figures", [_summary(entries), *_key_figures(drawn), *_charts(entries)])]
    if len(drawn) > 1:
        sections += [
            Section("Sites that differ", _sites(drawn)),
            Section("Customers that move", _moves(drawn)),
        ]
    sentences = [
        *_sentences(entries),
        measure.proof((result.plan for result in entries.values()), TODAY in entries),
    ]
    maps = {
        _map_title(name, result.plan): partial(last_scene, result.case, result.plan)
        for name, result in list(drawn.items())[:_MOST_MAPS]
    }
    return ResultView(sentences, [], sections, maps=maps)


def _map_title(name: str, plan: Plan) -> str:
    last = plan.sites["period"].max()
    return f"Map of {name} in {when(plan, last)}" if last > 1 else f"Map of {name}"


def _sentences(entries: Entries) -> Iterator[str]:
    (first_name, first), *others = entries.items()
    for name, result in entries.items():
        if result.plan.objective is None:
            verdict = "cannot meet these inputs" if result.plan.status == "infeasible" else "has no plan"
            errors = [problem.message for problem in result.plan.problems if problem.severity == "error"]
            yield " ".join([f"{name} {verdict}.", *errors[:2]])
    for name, result in others:
        told = _against(name, result, first_name, first)
        if len(first.plan.sites) and len(result.plan.sites):
            sites = networks.site_changes(result.case, first.plan, result.plan) or "has the same sites"
            told = f"{told} It {sites}." if told else f"Against {first_name}, {name} {sites}."
        if told:
            yield told


def _against(name: str, result: Result, first_name: str, first: Result) -> str:
    case, change = result.case, measure.difference(first.plan, result.plan)
    if result.plan.study != first.plan.study:
        return f"{name} answers another question than {first_name}, so only their networks compare."
    if change is None:
        return ""
    size = f"{money(case, abs(change.change))} {'higher' if change.change > 0 else 'lower'} than"
    doubt = ", which is within the solves' gaps" * change.doubtful
    label = measure.label(case).lower()
    return f"{name}: the {label} is {size if change.change else 'the same as'} in {first_name}{doubt}."


def _summary(entries: Entries) -> Table:
    first_name, first = next(iter(entries.items()))
    rows, doubts = [], False
    for name, result in entries.items():
        change = None if result is first else measure.difference(first.plan, result.plan)
        doubts |= bool(change and change.doubtful)
        # Today's network is run without the limits of a search, which is no assumption of the planner's.
        inputs = [] if TODAY in (name, first_name) else differences(first.case, result.case)
        rows.append(
            {
                "Plan": name,
                measure.label(result.case): measure.worth(result.plan),
                "Change": change and change.change,
                "Remark": "within the gaps" if change and change.doubtful else "",
                "From the best possible": distance_text(result.plan) or "no plan",
                "Inputs that differ": " · ".join(inputs),
            }
        )
    figures = [*dict.fromkeys(measure.label(result.case) for result in entries.values()), "Change"]
    texts = [*["Remark"] * doubts, "From the best possible", "Inputs that differ"]
    table = pd.DataFrame(rows)[["Plan", *figures, *texts]].astype(dict.fromkeys(figures, float))
    return Table("Side by side", table, dict.fromkeys(figures, "money"), f"Changes are from {first_name}.")


def _key_figures(entries: Entries) -> list[Table]:
    if not entries:
        return []
    formats: dict[str, Format] = {"Sites used": "whole", "Customers served": "whole", "Delivered": "whole"}
    own: list[dict[str, Any]] = []
    shared = []
    for name, result in entries.items():
        case, plan = result.case, result.plan
        flows = networks.deliveries(plan)
        shared.append(
            {
                "Plan": name,
                "Sites used": len(networks.used_sites(plan)),
                "Customers served": flows["to"].nunique(),
                "Delivered": flows["quantity"].sum(),
                distance_heading(case, "Average distance"): networks.mean_distance(case, plan),
            }
        )
        figures = [] if plan.objective is None else study(plan.study).view(case, plan).key_figures
        formats |= {figure.label: figure.format for figure in figures}
        own += [{"Plan": name} | {figure.label: figure.value for figure in figures}] * bool(figures)
    note = f"Delivered: {quantity_unit(case)} over all periods. The distance is weighted by quantity."
    network = Table("Networks", pd.DataFrame(shared), formats, note)
    return [Table("Key figures", pd.DataFrame(own), formats), network] if own else [network]


def _charts(entries: Entries) -> Iterator[Chart]:
    for label in dict.fromkeys(measure.label(result.case) for result in entries.values()):
        alike = {name: result for name, result in entries.items() if measure.label(result.case) == label}
        worths = pd.Series({name: measure.worth(result.plan) for name, result in alike.items()}, dtype=float)
        if worths.count() > 1:
            unit = money_unit(next(iter(alike.values())).case)
            yield Chart(label, "bars", worths.dropna().to_frame(label), y_title=unit)


def _sites(entries: Entries) -> list[Table | Note]:
    names = {s: name for result in entries.values() for s, name in name_by_id(result.case, "sites").items()}
    lives = pd.DataFrame(
        {name: networks.timelines(result.plan) for name, result in entries.items()}, dtype=object
    )
    lives = lives.fillna(networks.NEVER).rename(index=names)
    alike = lives.nunique(axis=1) == 1
    same = f"The same in every plan: {words.listing(lives.index[alike], most=12)}." * bool(alike.any())
    if alike.all():
        return [Note(f"No site differs. {same}")]
    rows = lives[~alike].reset_index(names="Site", allow_duplicates=True)
    return [Table("Sites that differ", rows, note=same)]


def _moves(entries: Entries) -> list[Table | Note]:
    (first_name, first), *others = entries.items()
    blocks: list[Table | Note] = []
    for name, result in others:
        rows = networks.moves(result.case, first.plan, result.plan)
        title = f"From {first_name} to {name}: {words.count(len(rows), 'customer moves', 'customers move')}"
        note = "A customer's site is the one that delivers most in the last period in which it is served."
        blocks.append(Table(title, rows, {"Quantity": "whole"}, note) if len(rows) else Note(f"{title}."))
    return blocks
