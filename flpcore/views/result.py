"""Everything that is said about a plan: its study's view, and what all studies share."""

import math
from dataclasses import replace

from flpcore import words
from flpcore.case.case import Case
from flpcore.plan import SMALLEST_GAP, Plan
from flpcore.studies.registry import study
from flpcore.views.blocks import ResultView
from flpcore.views.groups import with_groups


def result_view(case: Case, plan: Plan) -> ResultView:
    view = with_groups(case, plan, study(plan.study).view(case, plan))
    return replace(view, sentences=[*view.sentences, quality(plan)])


def quality(plan: Plan) -> str:
    """How far from the best possible the plan can be."""
    if plan.gap is None:
        return "The plan meets every rule, but how far it is from the best possible is not known."
    if plan.gap <= SMALLEST_GAP:
        return "This plan is proven to be the best possible."
    return f"This plan is at most {gap_text(plan.gap)} from the best possible."


def gap_text(gap: float) -> str:
    """Rounded up, so that 'at most' stays true."""
    places = 2 if gap < 0.01 else 1
    return words.percent(math.ceil(round(gap * 10 ** (places + 2), 6)) / 10 ** (places + 2), places)
