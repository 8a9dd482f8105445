"""A case taken through its study, in this process."""

from dataclasses import replace

from flpcore.case.case import Case
from flpcore.case.limits import model_size_problems
from flpcore.plan import Plan
from flpcore.problems import ImpossibleError, Problem
from flpcore.solver.run import Run
from flpcore.studies.registry import study
from flpcore.studies.shared.readiness import common_problems


def study_problems(case: Case) -> list[Problem]:
    """What stands between a readable case and a solve of its study, warnings included."""
    problems = model_size_problems(case) or common_problems(case)
    if any(problem.severity == "error" for problem in problems):
        return problems
    return problems + study(case.study).check(case)


def run_study(case: Case, run: Run) -> Plan | None:
    """The last plan published, a plan that says why there can be none, or None if time ran out."""
    try:
        study(case.study).solve(case, run)
    except ImpossibleError as impossible:
        return Plan(case.study, "infeasible", problems=impossible.problems)
    return run.plan


def finished(case: Case, plan: Plan | None, seconds: float, warnings: tuple[Problem, ...]) -> Plan:
    """A run's last word, with what only its caller knows."""
    if plan is None:
        problem = Problem("No plan was found in the time given.", "Allow more time.")
        plan = Plan(case.study, "no_plan", problems=(problem,))
    problems = tuple(dict.fromkeys((*plan.problems, *warnings, *case.problems)))
    return replace(
        plan, seconds=seconds, problems=problems, period_labels=plan.period_labels or case.period_labels
    )
