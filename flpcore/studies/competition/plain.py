"""The whole horizon as one plain MILP: the reference for the fast method."""

from flpcore.case.case import Case
from flpcore.plan import with_bound
from flpcore.solver.run import Run
from flpcore.studies.competition.data import contest_of
from flpcore.studies.competition.draft import Draft
from flpcore.studies.competition.evaluate import evaluate
from flpcore.studies.competition.exact import solve_exactly
from flpcore.studies.competition.impossible import require_possible


def solve(case: Case, run: Run) -> None:
    contest = contest_of(case)
    require_possible(contest)
    start = Draft(contest.market)
    plan, bound = evaluate(contest, start.decisions()), None

    def on_plan(draft: Draft) -> None:
        nonlocal plan
        plan = evaluate(contest, draft.decisions())
        run.publish(with_bound(plan, bound, maximise=True))

    def on_bound(proven: float) -> None:
        nonlocal bound
        if proven != bound:
            bound = proven
            run.publish(with_bound(plan, bound, maximise=True))

    run.publish(plan)
    solve_exactly(start, lambda: run.seconds_left, run.gap, on_plan, on_bound)
