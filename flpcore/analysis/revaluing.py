"""A plan's decisions under changed settings, and what planning afresh would gain."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from flpcore import words
from flpcore.analysis import measure
from flpcore.analysis.adapters import adapter
from flpcore.analysis.networks import moves, site_changes
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.problems import Problem, ProblemsError, raise_errors
from flpcore.projects.queue import Result
from flpcore.studies.registry import study
from flpcore.studies.running import study_problems
from flpcore.views.blocks import Chart, KeyFigure, ResultView, Section
from flpcore.views.common import money, money_unit
from flpcore.views.result import quality


@dataclass(frozen=True)
class Revalued:
    """Without a plan, `problems` say why it no longer fits. If `refused`, no plan at all could take the case."""

    plan: Plan | None
    problems: tuple[Problem, ...] = ()
    refused: bool = False


def revalued(case: Case, plan: Plan) -> Revalued:
    try:
        raise_errors(study_problems(case))
    except ProblemsError as error:
        return Revalued(None, _errors(error), refused=True)
    try:
        new = study(case.study).revalue(case.with_settings(**adapter(case.study).money_settings), plan)
    except ProblemsError as error:
        return Revalued(None, _errors(error))
    return Revalued(replace(new, period_labels=new.period_labels or case.period_labels), new.problems)


def _errors(error: ProblemsError) -> tuple[Problem, ...]:
    return tuple(problem for problem in error.problems if problem.severity == "error")


def what_if_view(before: Result, case: Case, kept: Revalued, replanned: Plan | None) -> ResultView:
    """The plan as it was, the same plan under `case`, and the best plan for `case` once there is one."""
    label = measure.label(case)
    worths = {
        "As planned": measure.worth(before.plan),
        "Same plan, revalued": measure.worth(kept.plan),
        "Re-optimised": measure.worth(replanned),
    }
    figures = [KeyFigure(name, worth) for name, worth in worths.items()]
    if kept.plan is None:
        figures[1] = replace(figures[1], value="Does not fit", format="text")
    data = pd.Series(worths, dtype=float).dropna().to_frame(label)
    chart = Chart(label, "bars", data, y_title=money_unit(case))
    sentences = [_revaluation(before, case, kept), *_replanning(before.plan, case, kept, replanned)]
    return ResultView(sentences, figures, [Section("What if", [chart])])


def _revaluation(before: Result, case: Case, kept: Revalued) -> str:
    change, label = measure.difference(before.plan, kept.plan), measure.label(case).lower()
    if change is None:
        return (
            "These settings cannot be used together." if kept.refused else "The plan is no longer feasible."
        )
    if not change.change:
        return f"With the same plan, the {label} stays as it is."
    direction = "rises" if change.change > 0 else "falls"
    old = abs(measure.worth(before.plan) or 0.0)
    share = f" ({words.percent(abs(change.change) / old)})" if old else ""
    return f"With the same plan, the {label} {direction} by {money(case, abs(change.change))}{share}."


def _replanning(plan: Plan, case: Case, kept: Revalued, replanned: Plan | None) -> Iterator[str]:
    if replanned is None or replanned.objective is None:
        return
    gain = measure.difference(kept.plan, replanned, exact_before=True)
    if gain is None:
        yield "Re-planning finds a plan that fits."
    elif gain.gain > 0:
        doubt = " That is less than the solve's gap, so a longer search may gain more." * gain.doubtful
        yield f"Re-planning gains {money(case, gain.gain)}.{doubt}"
    elif gain.gain < 0 and not gain.doubtful:
        yield f"The new plan gives up {money(case, -gain.gain)} to do better by the study's own criterion."
    else:
        yield "Re-planning gains nothing: the current plan is as good as any that was found."
    moved = len(moves(case, plan, replanned))
    customers = f"; {words.count(moved, 'customer changes', 'customers change')} site" * bool(moved)
    yield f"The new plan {site_changes(case, plan, replanned) or 'has the same sites'}{customers}."
    yield quality(replanned)
