"""What a report says, in the order that a board reads it. Each format only draws this."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

import flpcore
from flpcore import words
from flpcore.case import arrays
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.studies.registry import study
from flpcore.views import common
from flpcore.views.blocks import Chart, Note, ResultView, Section, Table
from flpcore.views.palette import site_colours
from flpcore.views.result import result_view

Block = Chart | Table | Note
# A comparison, a sweep or the like: its title, its case and what it says.
Chapter = tuple[str, Case, ResultView]


@dataclass(frozen=True)
class Report:
    """`view` has the main sections, `details` the study's others, `records` the plan's sites and flows."""

    title: str
    case: Case
    view: ResultView
    plan: Plan | None = None
    details: Sequence[Section] = ()
    records: Sequence[Section] = ()
    chapters: Sequence[Chapter] = ()
    made: date = field(default_factory=date.today)

    @property
    def subject(self) -> str:
        chosen = study(self.case.study)
        return f"{chosen.title} study: {chosen.question}"

    @property
    def heading(self) -> str:
        return "Recommendation" if self.plan else "Findings"

    @property
    def origin(self) -> str:
        return f"Made with Facility Planner {flpcore.__version__} on {self.made.isoformat()}"

    @property
    def warnings(self) -> list[str]:
        return [str(problem) for problem in self.plan.problems] if self.plan else []

    @property
    def colours(self) -> dict[str, str]:
        return site_colours(self.case, self.plan) if self.plan else {}

    def basis(self) -> Table:
        """The data and the search behind the figures."""
        case, labels = self.case, self.case.period_labels
        span = f" ({labels[0]} to {labels[-1]})" if len(labels) > 1 and labels[0] != "1" else ""
        facts = {"Data": common.sizes(case) + span}
        names, force = np.array(arrays.names(case, "sites")), arrays.texts(case, "sites", "force")
        for decision in ("open", "closed"):
            if (force == decision).any():
                facts[f"Forced {decision}"] = words.listing(names[force == decision], most=50)
        if self.plan:
            facts["Quality"] = self.view.sentences[-1]
            facts["Search"] = f"{self.plan.seconds:,.1f} seconds"
        facts["Version"] = self.origin
        return Table("Basis", pd.DataFrame(facts.items(), columns=["Item", "Detail"]))


def plan_report(
    case: Case,
    plan: Plan,
    title: str = "Facility plan",
    sensitivity: Section | None = None,
    chapters: Sequence[Chapter] = (),
) -> Report:
    view = result_view(case, plan)
    rest = list(view.sections)
    sites = _take_table(rest, "Sites by period") or common.site_table(case, plan)
    flows = _take_table(rest, "Flows") or common.flow_table(case, plan)
    capacity = _take_section(rest, lambda chart: chart.title.startswith("Capacity"))
    main = [
        replace(capacity, title="Capacity") if capacity else _capacity(case, plan),
        _take_section(rest, lambda chart: chart.kind == "waterfall"),
        sensitivity,
    ]
    return Report(
        title,
        case,
        replace(view, sections=[section for section in main if section]),
        plan,
        # Notes alone are hints on what else the dashboard could work out.
        details=[section for section in rest if not all(isinstance(block, Note) for block in section.blocks)],
        records=[Section("Sites and flows", [sites, flows])],
        chapters=chapters,
    )


def _take_table(sections: list[Section], title: str) -> Table | None:
    for place, section in enumerate(sections):
        for block in section.blocks:
            if isinstance(block, Table) and block.title == title:
                sections[place] = replace(section, blocks=[b for b in section.blocks if b is not block])
                return block
    return None


def _take_section(sections: list[Section], wanted: Callable[[Chart], bool]) -> Section | None:
    for place, section in enumerate(sections):
        if any(isinstance(block, Chart) and wanted(block) for block in section.blocks):
            return sections.pop(place)
    return None


def _capacity(case: Case, plan: Plan) -> Section | None:
    """For a study that draws none. A single period has no timeline, so its sites stand side by side."""
    if not plan.sites["open"].any():
        return None
    if plan.sites["period"].max() > 1:
        return Section("Capacity", [common.capacity_timeline(case, plan)])
    loads = common.site_table(case, plan).rows.set_index("Site")[["Capacity", "Load"]]
    unit = common.quantity_unit(case)
    chart = Chart("Capacity and load", "bars", loads.dropna(axis="columns", how="all"), "", unit, "number")
    return Section("Capacity", [chart])
