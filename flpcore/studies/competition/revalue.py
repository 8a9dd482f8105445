"""An earlier plan's openings, closings and resizings under a changed case. Sales follow the new demand."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from flpcore import words
from flpcore.case import arrays
from flpcore.case.arrays import Flags, Floats
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.problems import ImpossibleError, Problem
from flpcore.studies.competition.data import Contest, contest_of
from flpcore.studies.competition.draft import Draft
from flpcore.studies.competition.evaluate import evaluate
from flpcore.studies.competition.market import Decisions
from flpcore.studies.shared.diagnosis import exceeds, too_many_sites

_REMEDY = "Solve again."


def revalue(case: Case, plan: Plan) -> Plan:
    contest = contest_of(case)
    return replace(evaluate(contest, carried_over(contest, plan)), period_labels=case.period_labels)


def carried_over(contest: Contest, plan: Plan) -> Decisions:
    """Raises `ImpossibleError` if the plan's sites break a rule of this case."""
    is_open, capacity = _states(contest, plan)
    if reasons := list(_misfits(contest, is_open, capacity)):
        raise ImpossibleError(reasons)
    chosen = contest.offers_behind(plan.flows)
    capacity = np.minimum(capacity, contest.market.sites.max_capacity[:, None])
    return Draft(contest.market).following(is_open, capacity, chosen[chosen >= 0]).decisions()


def first_guess(contest: Contest, plan: Plan | None) -> Decisions | None:
    """The plan as a start for the search: a site whose life no longer fits stays as it is."""
    if plan is None or plan.sites["period"].max() != contest.market.shape[1]:
        return None
    market, unchanged = contest.market, Draft(contest.market)
    is_open, capacity = _states(contest, plan, complete=False)
    capacity = np.minimum(capacity, market.ceiling[:, None])
    capacity[~market.resizable] = unchanged.capacity[~market.resizable]
    unfit = np.any(list(_broken_rules(contest, is_open, capacity).values()), axis=0)
    is_open[unfit], capacity[unfit] = unchanged.open[unfit], unchanged.capacity[unfit]
    if market.max_sites is not None and is_open.sum(axis=0).max() > market.max_sites:
        return None
    chosen = contest.offers_behind(plan.flows)
    return unchanged.following(is_open, capacity, chosen[chosen >= 0]).decisions()


def _states(contest: Contest, plan: Plan, complete: bool = True) -> tuple[Flags, Floats]:
    """A site that the plan lacks stays closed. Each site gains and sheds the same units, from its new start."""
    ids, rows = arrays.ids(contest.case, "sites"), plan.sites
    if rows["period"].max() != contest.case.periods:
        message = f"The plan has {words.count(rows['period'].max(), 'period')}, not {contest.case.periods}."
        raise ImpossibleError([Problem(message, _REMEDY)])
    if complete and len(gone := rows.loc[rows["open"] & ~rows["site"].isin(ids), "site"].unique()):
        raise ImpossibleError([Problem(f"The plan uses {words.listing(gone)}, no longer listed.", _REMEDY)])
    is_open, capacity = (
        rows.pivot(index="site", columns="period", values=name).reindex(ids).to_numpy(float)
        for name in ("open", "capacity")
    )
    start = contest.market.sites.capacity[:, None]
    capacity = np.where(np.isfinite(capacity), capacity, 0.0)
    moved = np.maximum(capacity + (start - capacity[:, :1]), 0.0)
    return is_open == 1, np.where(capacity == capacity[:, :1], start, moved)


def _broken_rules(contest: Contest, is_open: Flags, capacity: Floats) -> dict[str, Flags]:
    sites, later = contest.market.sites, is_open[:, 1:]
    return {
        "The plan starts from another status of {}.": is_open[:, 0] != sites.open_at_start,
        "The plan does not keep {} open, as is now forced.": sites.forced_open & ~later.all(axis=1),
        "The plan uses {}, now forced closed.": sites.forced_closed & later.any(axis=1),
        "The plan grows {} beyond max_capacity.": exceeds(capacity.max(axis=1), sites.max_capacity),
    }


def _misfits(contest: Contest, is_open: Flags, capacity: Floats) -> Iterator[Problem]:
    names = np.array(arrays.names(contest.case, "sites"))
    for message, sites in _broken_rules(contest, is_open, capacity).items():
        if sites.any():
            yield Problem(message.format(words.listing(names[sites])), _REMEDY, "sites")
    yield from too_many_sites(int(is_open.sum(axis=0).max()), contest.market.max_sites, _REMEDY)
