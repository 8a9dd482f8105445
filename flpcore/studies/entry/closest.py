"""Given sites that cannot serve everyone, operated for the most that they can serve."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flpcore.case.arrays import Flags
from flpcore.case.case import Case
from flpcore.plan import Plan, evaluated_plan
from flpcore.problems import Problem
from flpcore.studies.entry.evaluate import Design
from flpcore.studies.entry.impossible import in_scenario
from flpcore.studies.entry.network import OURS
from flpcore.studies.entry.operating import least_shortfalls, operate
from flpcore.studies.entry.pool import Pool
from flpcore.studies.entry.results import operation_tables
from flpcore.studies.entry.scenarios import ROBUST
from flpcore.studies.entry.starts import designs_of, is_allowed
from flpcore.studies.shared.given_sites import falling_short, left_unserved

# Takes a hair more off the demand, so that the solver's rounding leaves the rest within capacity.
_MARGIN = 1 + 1e-9


def closest_plan(case: Case, given: Plan, reasons: Sequence[Problem]) -> Plan | None:
    """None if the sites break a rule whatever they serve, such as the budget. `reasons` are the solve's."""
    pool = Pool(case)
    network, design = pool.network, designs_of(given, pool.network)[ROBUST]
    if not is_allowed(network, design):
        return None
    books, shortfalls = [], []
    for scenario in pool.scenarios:
        found = least_shortfalls(design.settled(network), [scenario], shortage=pool.shortage)
        if found is None:
            return None
        unserved = found[0].unserved
        rest = replace(scenario, demand=np.maximum(scenario.demand - _MARGIN * unserved, 0.0))
        if (operated := operate(network, rest, design, shortage=pool.shortage)) is None:
            return None
        books.append(operated)
        shortfalls.append((scenario, unserved.sum(axis=1)))
    owed = _must_be_served(pool, design)
    problems = []
    for scenario, unserved in sorted(shortfalls, key=lambda each: -each[1].sum()):
        if told := left_unserved(case, unserved, scenario.demand[owed].sum()):
            problems += [in_scenario(told[0], scenario, pool), *told[1:]]
    probabilities = {scenario.name: scenario.probability for scenario in pool.scenarios}
    # With its design, so that a stress test can keep its sites in turn.
    summary = {"probabilities": probabilities, "purchases": given.summary["purchases"]}
    closest = evaluated_plan(
        case.study,
        0.0,
        summary,
        {**operation_tables(pool, design, books), "designs": given.tables["designs"]},
    )
    return falling_short(closest, problems or reasons)


def _must_be_served(pool: Pool, design: Design) -> Flags:
    """[customer, period]: those at home, and a target's while we own it."""
    owner = pool.network.customer_owner
    owed = np.repeat((owner == OURS)[:, None], pool.network.periods, axis=1)
    owed[owner >= 0] = design.owned[owner[owner >= 0]]
    return owed
