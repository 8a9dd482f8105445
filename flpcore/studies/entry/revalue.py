"""A plan's designs under a changed case, each operated anew."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.problems import ImpossibleError, Problem
from flpcore.studies.entry.evaluate import Design
from flpcore.studies.entry.impossible import direct_misfits, searched_misfits
from flpcore.studies.entry.pool import Pool
from flpcore.studies.entry.results import entry_plan, unprofitable_error
from flpcore.studies.entry.scenarios import ROBUST
from flpcore.studies.entry.search import is_large
from flpcore.studies.entry.starts import designs_of, is_allowed


def revalue(case: Case, plan: Plan) -> Plan:
    """A regret is measured against the plan's own scenario designs. A large case gets no full cross table."""
    pool = Pool(case)
    kept = kept_design(case, pool, plan)
    designs = {name: d for name, d in designs_of(plan, pool.network).items() if is_allowed(pool.network, d)}

    def work_out(scenario: int) -> None:
        for name, design in designs.items():
            if name in (ROBUST, pool.scenarios[scenario].name) or not is_large(pool.network):
                pool.profit(design, scenario)

    with ThreadPoolExecutor() as threads:
        list(threads.map(work_out, pool.every))
    revalued = entry_plan(case, pool, kept, None)
    if revalued is None:
        losing = [scenario for scenario, best in enumerate(pool.optima()) if best <= 0]
        raise ImpossibleError(unprofitable_error(case, pool, losing, proven=False).problems)
    return revalued


def kept_design(case: Case, pool: Pool, plan: Plan) -> Design:
    """The plan's robust design. Raises `ImpossibleError` if it does not fit the case."""
    design = designs_of(plan, pool.network)[ROBUST]
    if not is_allowed(pool.network, design):
        message = "The plan's sites no longer fit the forced choices, the sizes, the owners or max_sites."
        raise ImpossibleError([Problem(message, "Solve again for new ones.")])
    if problems := direct_misfits(case, pool, design):
        raise ImpossibleError(problems)
    with ThreadPoolExecutor() as threads:
        books = list(threads.map(partial(pool.books, design, shortage=pool.shortage), pool.every))
    if failing := [pool.scenarios[at] for at in pool.every if books[at] is None]:
        raise ImpossibleError(searched_misfits(case, pool, design, failing))
    return design
