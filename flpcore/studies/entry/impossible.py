"""Why an entry case, or one design of it, has no solution."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from flpcore import words
from flpcore.case import arrays
from flpcore.case.case import Case, header_of
from flpcore.case.lanes import lanes
from flpcore.problems import Problem
from flpcore.studies.entry.evaluate import Design
from flpcore.studies.entry.network import OURS, Network
from flpcore.studies.entry.operating import Shortfall, least_shortfalls
from flpcore.studies.entry.pool import Pool
from flpcore.studies.entry.scenarios import Scenario, usable_lanes
from flpcore.studies.shared import diagnosis
from flpcore.studies.shared.shortfall import shortfall_problems

_REMEDY = "Add capacity or sites within their reach, raise the budget, or loosen a limit or a forced choice."
_MISFIT = Problem("With its sites and purchases kept, the plan has no solution.", "Solve again for new ones.")


def direct_problems(case: Case, pool: Pool) -> list[Problem]:
    """What arithmetic alone proves."""
    clashes = list(_clashes(case, pool.network))
    # Only a regret needs each scenario to have a solution with no shortage.
    shortage = pool.shortage and not pool.criterion.is_regret
    return clashes or [
        in_scenario(problem, scenario, pool)
        for scenario in pool.scenarios
        for problem in _unservable(case, pool.network, scenario, shortage)
    ]


def searched_problems(case: Case, pool: Pool, scenarios: Sequence[int], seconds: float) -> list[Problem]:
    """Where the least shortfall falls, when these scenarios have been proven to have no design in common."""
    together = len(scenarios) > 1
    chosen = [pool.scenarios[scenario] for scenario in scenarios]
    found = least_shortfalls(pool.network, chosen, seconds / 2, shortage=together and pool.shortage)
    problems = _described(case, pool, chosen, found)
    if together:
        remedy = "Raise the budget, set a shortage cost, or plan for one scenario alone."
        return [Problem("No one design has a solution in every scenario.", remedy), *problems]
    return problems


def direct_misfits(case: Case, pool: Pool, design: Design) -> list[Problem]:
    """What arithmetic alone proves of a design that keeps the rules of sizes."""
    network = design.settled(pool.network)
    problems = [
        in_scenario(problem, scenario, pool)
        for scenario in pool.scenarios
        for problem in _unservable(case, network, scenario, pool.shortage)
    ]
    return [_MISFIT, *problems] if problems else []


def searched_misfits(case: Case, pool: Pool, design: Design, failing: Sequence[Scenario]) -> list[Problem]:
    """Where the least shortfall falls, in the scenarios in which the design has no solution."""
    found = least_shortfalls(design.settled(pool.network), failing, shortage=pool.shortage)
    return [_MISFIT, *_described(case, pool, failing, found)]


def _described(
    case: Case, pool: Pool, scenarios: Sequence[Scenario], found: list[Shortfall] | None
) -> list[Problem]:
    problems = [
        in_scenario(problem, scenario, pool)
        for scenario, shortfall in zip(scenarios, found or [], strict=False)
        for problem in _shortfall_problems(case, scenario, shortfall)
    ]
    return problems or shortfall_problems(case, case.period_labels, None, remedy=_REMEDY)


def _shortfall_problems(case: Case, scenario: Scenario, shortfall: Shortfall) -> list[Problem]:
    labels = case.period_labels
    if shortfall.unserved.any():
        return shortfall_problems(case, labels, shortfall.unserved, proven=shortfall.proven, remedy=_REMEDY)
    problems = []
    for period in np.flatnonzero(shortfall.overspent).tolist():
        sentence = (
            f"the sites and purchases that are fixed overspend the budget of "
            f"{words.amount(scenario.budget[period])} by {words.amount(shortfall.overspent[period])}."
        )
        remedy = "Raise the budget, or lift a forced choice or a least capacity."
        problems.append(
            Problem(diagnosis.in_period(labels, period, sentence), remedy, "settings", None, "budget")
        )
    return diagnosis.first_periods(problems)


def in_scenario(problem: Problem, scenario: Scenario, pool: Pool) -> Problem:
    if len(pool.scenarios) == 1:
        return problem
    return replace(problem, message=f"Scenario '{scenario.name}'. {problem.message}")


def _bought_by_force(network: Network) -> list[int]:
    forced = ~network.rules.possible[:, 0, 0] & (network.site_owner != OURS)
    return np.unique(network.site_owner[forced]).tolist()


def _clashes(case: Case, network: Network) -> Iterator[Problem]:
    names, force = np.array(arrays.names(case, "sites"), dtype=object), arrays.texts(case, "sites", "force")
    for target in _bought_by_force(network):
        opened, closed = ((network.site_owner == target) & (force == choice) for choice in ("open", "closed"))
        if closed.any():
            yield Problem(
                f"{arrays.names(case, 'targets')[target]} has {words.listing(names[opened])} forced open and "
                f"{words.listing(names[closed])} forced closed, but a target's sites are bought together.",
                "Lift one of the two.",
                "sites",
                int(case.table("sites").index[closed.argmax()]),
                header_of(case, "sites", "force"),
            )
    yield from diagnosis.forced_clashes(case, np.isin(network.site_owner, _bought_by_force(network)))


def _unservable(case: Case, network: Network, scenario: Scenario, shortage: bool) -> Iterator[Problem]:
    """The customers who must be served: those at home, and those of a target that must be bought."""
    labels, customers = case.period_labels, len(network.customers)
    usable = usable_lanes(network, scenario)
    supplied = usable[:, customers:].any(axis=0) | ~network.needs_supply[:, None]
    reached = np.asarray((usable[:, :customers] & supplied[:, None]).any(axis=0))
    doubled = shortage & ~np.isnan(network.shortage_cost)
    capacity = network.largest_capacity * np.where(doubled, 2.0, 1.0)
    for owner in (OURS, *_bought_by_force(network)):
        demand, sites = (
            scenario.demand * (network.customer_owner == owner)[:, None],
            network.site_owner == owner,
        )
        depots = sites & ~network.is_plant
        if ((demand > 0) & ~reached).any():
            distance = lanes(case).distance[depots & network.may_open[:, 0], :, 0]
            yield from diagnosis.out_of_reach(case, demand, reached, distance)
            continue
        whose = "our" if owner == OURS else f"{arrays.names(case, 'targets')[owner]}'s"
        tiers = {"depots": depots} | ({"plants": sites & network.is_plant} if network.is_plant.any() else {})
        for tier, members in tiers.items():
            remedy = f"It is {whose} {tier} that fall short: add capacity or {tier}."
            yield from diagnosis.capacity_short(labels, demand.sum(axis=0), capacity[members], remedy)
        yield from _too_few_sites(
            labels, network, demand.sum(axis=0), [capacity[each] for each in tiers.values()]
        )


def _too_few_sites(
    labels: Sequence[str], network: Network, demand: np.ndarray, tiers: list[np.ndarray]
) -> list[Problem]:
    if network.max_sites is None:
        return []
    together = [np.pad(np.sort(tier, axis=0)[::-1].cumsum(axis=0), ((1, 0), (0, 0))) for tier in tiers]
    needed = np.array([diagnosis.exceeds(demand, most).sum(axis=0) for most in together])
    enough = ~np.any([diagnosis.exceeds(demand, most[-1]) for most in together], axis=0)
    problems = []
    for period in np.flatnonzero(enough & (needed.sum(axis=0) > network.max_sites)).tolist():
        counts = words.listing(map(words.count, needed[:, period].tolist(), ("depot", "plant")))
        sentence = (
            f"demand of {words.amount(demand[period])} needs at least {counts}, but max_sites allows "
            f"{words.count(network.max_sites, 'site')}."
        )
        remedy = f"Allow {needed[:, period].sum()} or more, or add capacity."
        problems.append(
            Problem(diagnosis.in_period(labels, period, sentence), remedy, "settings", None, "max_sites")
        )
    return diagnosis.first_periods(problems)
