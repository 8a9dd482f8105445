"""Sites that the planner gives, such as today's. They are shown even where they cannot serve everyone."""

from collections.abc import Iterable
from dataclasses import replace

from flpcore import words
from flpcore.case.arrays import Floats
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.problems import Problem
from flpcore.solver.run import Run
from flpcore.studies.shared.shortfall import short_customers

# The summary key that marks a start as given sites, rather than an earlier plan.
GIVEN = "given"


def given_sites(run: Run) -> Plan | None:
    return run.start if run.start and run.keep_sites and GIVEN in run.start.summary else None


def left_unserved(case: Case, unserved: Floats, demand: float, *, proven: bool = True) -> list[Problem]:
    """`unserved[customer]`, of the `demand` that must be served. It is `proven` if no less can be."""
    if not unserved.any():
        return []
    figures = f"{words.amount(unserved.sum())} of {words.amount(demand)} {case.setting('unit') or 'units'}"
    return [
        Problem(f"These sites leave {'' if proven else 'at most '}{figures} unserved."),
        Problem(f"The shortfall falls on {short_customers(case, unserved, 3)}."),
    ]


def falling_short(closest: Plan, problems: Iterable[Problem]) -> Plan:
    """No answer, and so no figure, but its tables show the most that the sites can serve."""
    return replace(closest, status="infeasible", objective=None, problems=tuple(problems))
