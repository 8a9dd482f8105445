"""The one figure in money by which plans are compared, and how far a difference can be trusted."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from flpcore.analysis.adapters import adapter
from flpcore.case.case import Case
from flpcore.plan import SMALLEST_GAP, Plan
from flpcore.studies.registry import study
from flpcore.views.common import money
from flpcore.views.result import gap_text

DOUBT_MARK = "≈"
DOUBT_NOTE = (
    f"{DOUBT_MARK} marks a difference smaller than the solves' distances from the best possible (their gaps): "
    "it may come from where they stopped."
)
# The solver's own tolerance: two solves of one plan can differ by this share.
_SAME = 1e-7


def label(case: Case) -> str:
    """What the figure is called."""
    own, is_share = study(case.study).measure(case)
    return (adapter(case.study).money_label or own) if is_share else own


def worth(plan: Plan | None) -> float | None:
    if plan is None or plan.objective is None:
        return None
    figure = adapter(plan.study).money_figure
    return plan.summary[figure] if figure else plan.objective


def sign(study_name: str) -> int:
    """1 where more is better, -1 where less is."""
    return 1 if adapter(study_name).maximise else -1


def slack(plan: Plan) -> float:
    """How much better the best possible plan can be, in money."""
    return math.inf if plan.gap is None else plan.gap * abs(worth(plan) or 0.0)


@dataclass(frozen=True)
class Difference:
    """`gain` is `change` signed so that more is better. A `doubtful` one is smaller than the gaps."""

    change: float
    gain: float
    doubtful: bool

    def text(self, case: Case) -> str:
        """'+1.2 M EUR', or '≈ -300 EUR'."""
        figure = f"{'+' * (self.change > 0)}{money(case, self.change)}"
        return f"{DOUBT_MARK} {figure}" if self.doubtful else figure


def difference(before: Plan | None, after: Plan | None, exact_before: bool = False) -> Difference | None:
    """None unless both are plans of one study. `exact_before` is for a plan that was given, and not sought."""
    old, new = worth(before), worth(after)
    if before is None or after is None or old is None or new is None or before.study != after.study:
        return None
    change = 0.0 if math.isclose(old, new, rel_tol=_SAME, abs_tol=1e-9) else new - old
    doubt = slack(after) + (0.0 if exact_before else slack(before))
    unproven = doubt > SMALLEST_GAP * (abs(old) + abs(new))
    doubtful = before is not after and abs(change) < doubt and (unproven or change != 0)
    return Difference(change, change * sign(after.study), doubtful)


def proof(plans: Iterable[Plan], sites_given: bool = False) -> str:
    """A sentence on how far the plans can be from the best possible; `sites_given` if any had no choice."""
    scope = " (where its sites are given, with those sites)" * sites_given
    gaps = [plan.gap for plan in plans if plan.objective is not None]
    if None in gaps:
        return "For some of these plans, the distance from the best possible is not known."
    widest = max((gap for gap in gaps if gap is not None), default=0.0)
    if widest <= SMALLEST_GAP:
        return f"Each plan is proven to be the best possible{scope}."
    return f"Each plan is at most {gap_text(widest)} from the best possible{scope}."
