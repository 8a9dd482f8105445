"""The reference: one plain MILP for each scenario, and one for the robust design."""

import math

import numpy as np
import pyomo.environ as pyo

from flpcore.case.arrays import Floats
from flpcore.case.case import Case
from flpcore.problems import ImpossibleError
from flpcore.solver.models import solve_model
from flpcore.solver.run import Run
from flpcore.studies.entry.criteria import Proof
from flpcore.studies.entry.evaluate import Design
from flpcore.studies.entry.impossible import direct_problems, searched_problems
from flpcore.studies.entry.model import build_model
from flpcore.studies.entry.pool import Pool
from flpcore.studies.entry.results import entry_plan, unprofitable_error
from flpcore.studies.entry.scenarios import profit_ceiling
from flpcore.studies.shared.site_sizes import chosen_sizes


def solve(case: Case, run: Run) -> None:
    """The time is shared evenly between the solves that are left."""
    pool = Pool(case)
    if problems := direct_problems(case, pool):
        raise ImpossibleError(problems)
    several = len(pool.scenarios) > 1
    ceilings = np.array([profit_ceiling(pool.network, scenario) for scenario in pool.scenarios])
    alone = ceilings.copy()
    for at in pool.every:
        seconds = run.seconds_left / (len(alone) - at + several)
        alone[at] = min(alone[at], _bound(pool, [at], np.ones(1), seconds, run.gap))
        if alone[at] == -math.inf and (pool.criterion.is_regret or not pool.shortage):
            raise ImpossibleError(searched_problems(case, pool, [at], run.seconds_left))
    optima, merits = pool.optima(), []
    if pool.criterion.is_regret and (losing := np.flatnonzero(optima <= 0).tolist()):
        raise unprofitable_error(case, pool, losing, proven=bool((alone[losing] <= 0).all()))
    if several:
        merit = _bound(
            pool, list(pool.every), pool.criterion.weights(optima), 0.9 * run.seconds_left, run.gap
        )
        if merit == -math.inf:
            raise ImpossibleError(searched_problems(case, pool, pool.every, run.seconds_left))
        merits.append((merit, optima))
    pool.cross_the_best()
    robust, proof = pool.robust(), Proof(alone, ceilings if pool.shortage else None, tuple(merits))
    if robust and (plan := entry_plan(case, pool, robust, proof)):
        run.publish(plan)


def _bound(pool: Pool, scenarios: list[int], weights: Floats, seconds: float, gap: float) -> float:
    """Solve one model and put its design into the pool. −∞ if it has no solution."""
    robust = len(scenarios) > 1
    model = build_model(
        pool.network,
        [pool.scenarios[at] for at in scenarios],
        weights / weights.sum(),
        shortage=robust and pool.shortage,
        worst=robust and pool.criterion.is_worst,
    )
    outcome = solve_model(model, seconds, gap / 3)
    if outcome.found:
        block, shape = model.scenario[0], pool.network.may_own.shape
        owned = np.array([pyo.value(block.owned[cell]) > 0.5 for cell in np.ndindex(shape)], dtype=bool)
        pool.cross(Design(chosen_sizes(block, pool.network.rules), owned.reshape(shape)))
    if outcome.status == "infeasible":
        return -math.inf
    return math.inf if outcome.bound is None else outcome.bound * float(weights.sum())
