"""What it would cost to overrule the plan on one site, and what else would change."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flpcore import words
from flpcore.analysis import measure, networks
from flpcore.analysis.compare import compare_view
from flpcore.analysis.tasks import Outcome, Task
from flpcore.case.case import Case
from flpcore.case.variants import variant
from flpcore.plan import Plan
from flpcore.projects.queue import Result
from flpcore.views.blocks import KeyFigure, ResultView
from flpcore.views.common import money, name_by_id


@dataclass(frozen=True, eq=False)
class WhyNot:
    """A site that the plan uses is forced closed, and any other forced open."""

    case: Case
    plan: Plan
    site: str

    @property
    def decision(self) -> str:
        return "closed" if self.site in networks.used_sites(self.plan) else "open"

    @property
    def name(self) -> str:
        return name_by_id(self.case, "sites")[self.site]

    @property
    def title(self) -> str:
        return f"Why {'not ' * (self.decision == 'open')}{self.name}?"

    @property
    def label(self) -> str:
        return f"{'With' if self.decision == 'open' else 'Without'} {self.name}"

    def tasks(self) -> list[Task]:
        return [Task(variant(self.case, {}, {self.site: self.decision}), self.plan, brief=False)]

    def entries(self, outcome: Outcome) -> dict[str, Result]:
        forced = Result(self.tasks()[0].case, outcome.plan)
        return {"Current plan": Result(self.case, self.plan), self.label: forced}

    def view(self, outcomes: Sequence[Outcome | None]) -> ResultView:
        (outcome,) = outcomes
        if outcome is None or outcome.plan.objective is None:
            impossible = outcome and outcome.status == "infeasible"
            verdict = f"No plan {'is possible' if impossible else 'was found'} with {self.name} forced {self.decision}."
            return ResultView([verdict, outcome.reason] if outcome else [verdict], [], [])
        compared, change = compare_view(self.entries(outcome)), measure.difference(self.plan, outcome.plan)
        assert change
        label = measure.label(self.case)
        figures = [
            KeyFigure("Current plan", measure.worth(self.plan), help=label),
            KeyFigure(self.label, measure.worth(outcome.plan), help=label),
            KeyFigure("Difference", change.text(self.case), "text", measure.DOUBT_NOTE * change.doubtful),
        ]
        sentences = [*self._sentences(outcome.plan, change), compared.sentences[-1]]
        return ResultView(
            sentences, figures, [*compared.sections[1:], compared.sections[0]], maps=compared.maps
        )

    def _sentences(self, forced: Plan, change: measure.Difference) -> Iterator[str]:
        effect = f"{'gains' if change.gain > 0 else 'costs'} {money(self.case, abs(change.gain))}"
        doubt = " That is within the solves' gaps, so the two plans are about as good." * change.doubtful
        yield f"Forcing {self.name} {self.decision} {effect if change.gain else 'costs nothing'}.{doubt}"
        moved = words.count(
            len(networks.moves(self.case, self.plan, forced)), "customer moves", "customers move"
        )
        yield f"The plan then {networks.site_changes(self.case, self.plan, forced) or 'has the same sites'}; {moved}."
