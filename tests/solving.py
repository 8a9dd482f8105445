import time

from flpcore.problems import raise_errors
from flpcore.solver.run import Run
from flpcore.studies.running import finished, run_study, study_problems


def solve_here(case, run=None):
    """Solve without a worker process, so with no way to stop inside a long step. Raises `InputError`."""
    started = time.monotonic()
    warnings = raise_errors(study_problems(case))
    plan = run_study(case, run or Run())
    return finished(case, plan, time.monotonic() - started, warnings)
