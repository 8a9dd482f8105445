"""Direct proofs that no plan exists, with names and numbers. Each check returns nothing if it finds nothing.

`labels` are the planner's period labels, one for each entry of a period axis. A lone period goes unnamed.
"""

from collections.abc import Sequence

import numpy as np

from flpcore import words
from flpcore.case import arrays
from flpcore.case.arrays import Flags, Floats
from flpcore.case.case import Case, header_of
from flpcore.problems import Problem

MOST_PERIODS = 12
# Sums of decimals that are equal on paper differ by less than this share.
_ROUNDING = 1e-9


def exceeds(needed: Floats, available: Floats) -> Flags:
    return needed > available * (1 + _ROUNDING)


def period_name(labels: Sequence[str], period: int) -> str:
    """'2029' where the planner has labels, else 'period 3'. `period` is an array position."""
    return f"period {period + 1}" if labels[period] == str(period + 1) else labels[period]


def in_period(labels: Sequence[str], period: int, sentence: str) -> str:
    """'2029: demand of …', or 'Demand of …' where there is one period."""
    text = f"{period_name(labels, period)}: {sentence}" if len(labels) > 1 else sentence
    return words.capitalised(text)


def first_periods(problems: list[Problem]) -> list[Problem]:
    """Problems of one kind, one a period, cut to as many as a person would read."""
    if len(problems) <= MOST_PERIODS + 1:
        return problems
    rest = Problem(f"The same goes for {len(problems) - MOST_PERIODS} later periods.")
    return [*problems[:MOST_PERIODS], rest]


def capacity_short(labels: Sequence[str], demand: Floats, capacity: Floats, remedy: str) -> list[Problem]:
    """`demand[period]` must be served in full, and `capacity[site, period]` is the most that a site can have."""
    total = capacity.sum(axis=0)
    problems = []
    for period in np.flatnonzero(exceeds(demand, total)).tolist():
        sentence = (
            f"demand of {words.amount(demand[period])} exceeds all capacity, {words.amount(total[period])}, "
            f"by {words.amount(demand[period] - total[period])}."
        )
        problems.append(Problem(in_period(labels, period, sentence), remedy, "sites", None, "capacity"))
    return first_periods(problems)


def too_few_sites(
    labels: Sequence[str], demand: Floats, capacity: Floats, max_sites: int | None, forced: Flags
) -> list[Problem]:
    """The sites could serve `demand[period]`, but not `max_sites` of them, with those `forced[site]` among them."""
    if max_sites is None:
        return []
    problems = []
    for period in np.flatnonzero(~exceeds(demand, capacity.sum(axis=0))).tolist():
        each = capacity[:, period]
        order = np.lexsort((-each, ~forced))
        together = np.concatenate([[0.0], np.cumsum(each[order])])
        needed = int(exceeds(demand[period], together).sum())
        if needed > max_sites:
            sentence = (
                f"demand of {words.amount(demand[period])} needs at least {words.count(needed, 'site')}, but "
                f"max_sites allows {max_sites}, with a capacity of at most {words.amount(together[max_sites])}: "
                f"{words.amount(demand[period] - together[max_sites])} short."
            )
            remedy = f"Allow {needed} or more, or add capacity."
            problems.append(
                Problem(in_period(labels, period, sentence), remedy, "settings", None, "max_sites")
            )
    return first_periods(problems)


def out_of_reach(case: Case, demand: Floats, reached: Flags, distance: Floats) -> list[Problem]:
    """`demand[customer, period]` must be served, but only where `reached[customer, period]` can any site do so.

    `distance[site, customer]`, of the sites that may open, tells how far `max_distance` falls short.
    """
    stranded = np.where(reached, 0.0, demand).sum(axis=1)
    customers = np.flatnonzero(stranded > 0)
    if not len(customers):
        return []
    names = np.array(arrays.names(case, "customers"), dtype=object)[customers]
    message = (
        f"No site can reach {words.count(len(customers), 'customer')}, with a demand of "
        f"{words.amount(stranded.sum())}: {words.listing(names, 20)}."
    )
    remedy = "Add a site or a lane for them, or lift a ban or a forced closing."
    limit = case.setting("max_distance")
    if limit is not None:
        nearest = np.fmin.reduce(distance[:, customers], axis=0, initial=np.inf)
        too_far = nearest[np.isfinite(nearest) & (nearest > limit)]
        if len(too_far):
            enough = words.amount(np.ceil(too_far.max()))
            remedy = (
                f"Raise max_distance from {words.amount(limit)} to {enough}, or add a site nearer to them."
            )
    return [Problem(message, remedy, "customers", int(case.table("customers").index[customers[0]]))]


def too_large_for_one_site(
    case: Case, labels: Sequence[str], demand: Floats, largest: Floats, remedy: str
) -> list[Problem]:
    """`demand[customer, period]` must come from one site, and the largest in its reach has `largest[...]`."""
    excess = np.where(exceeds(demand, largest), demand - largest, 0.0)
    names, rows = arrays.names(case, "customers"), case.table("customers").index
    customers = np.flatnonzero(excess.any(axis=1)).tolist()
    problems = []
    for customer in customers[:MOST_PERIODS]:
        period = int(excess[customer].argmax())
        sentence = (
            f"the demand of {names[customer]}, {words.amount(demand[customer, period])}, must come from one site, "
            f"but the largest that can serve it has a capacity of {words.amount(largest[customer, period])}."
        )
        problems.append(
            Problem(in_period(labels, period, sentence), remedy, "customers", int(rows[customer]))
        )
    if rest := [names[customer] for customer in customers[MOST_PERIODS:]]:
        problems.append(Problem(f"The same goes for {words.listing(rest, 20)}.", remedy, "customers"))
    return problems


def too_many_sites(running: int, max_sites: int | None, remedy: str) -> list[Problem]:
    """An earlier plan has more sites `running` at once than the case now allows."""
    if max_sites is None or running <= max_sites:
        return []
    message = f"The plan runs {words.count(running, 'site')}, but max_sites allows {max_sites}."
    return [Problem(message, remedy, "settings", None, "max_sites")]


def forced_clashes(case: Case, must_run: Flags | None = None) -> list[Problem]:
    """More sites are forced open, or `must_run[site]` at the same time for another reason, than `max_sites`."""
    forced = arrays.texts(case, "sites", "force") == "open"
    running = forced if must_run is None else forced | must_run
    most = case.setting("max_sites")
    if most is None or running.sum() <= most:
        return []
    names = words.listing(np.array(arrays.names(case, "sites"), dtype=object)[running], 20)
    subject = f"{words.count(int(running.sum()), 'site is', 'sites are')} forced open"
    remedy = "Raise max_sites, or force fewer sites open."
    if (running & ~forced).any():
        subject, remedy = f"{subject} or may not close yet", "Raise max_sites, or let more sites close."
    message = f"{subject} ({names}), but max_sites allows {most}."
    return [Problem(message, remedy, "sites", None, header_of(case, "sites", "force"))]
