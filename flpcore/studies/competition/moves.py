"""Good plans without a solver. Each move returns a plan that is no worse than the one it was given."""

from collections.abc import Sequence

import numpy as np

from flpcore.studies.competition.accounts import moving_cost, operating_profit, site_costs
from flpcore.studies.competition.draft import ROUNDING, Draft
from flpcore.studies.competition.market import Decisions, Market
from flpcore.studies.competition.site_path import Path


def better(draft: Draft, other: Draft) -> Draft:
    """The best plan that follows one or the other in each period: the first, unless there is a real gain."""
    plans = (draft.decisions(), other.decisions())
    earned = [operating_profit(draft.market, plan).tolist() for plan in plans]
    moving = [[moving_cost(draft.market, now, then).tolist() for now in plans] for then in plans]
    routes = [(earned[0][0], [0]), (earned[1][0], [1])]
    for period in range(1, len(earned[0])):
        longer = []
        for to, costs in enumerate(moving):
            arriving = [routes[one][0] - costs[one][period - 1] for one in (0, 1)]
            origin = int(arriving[1] > arriving[0])
            longer.append((arriving[origin] + earned[to][period], [*routes[origin][1], to]))
        routes = longer
    first, (best, route) = sum(earned[0]) - sum(moving[0][0]), max(routes)
    return draft.spliced(other, np.array(route) == 1) if best > first + ROUNDING * abs(first) else draft


def calmed(draft: Draft) -> Draft:
    """Without the changes that gain nothing, which ties let in where a change is free."""
    market, plan = draft.market, draft.decisions()
    start, was_open = market.sites.capacity[:, None], market.sites.open_at_start[:, None]
    needed = np.maximum(start, market.load(plan.sold).max(axis=1, keepdims=True))
    free = ~(market.sites.forced_open | market.sites.forced_closed)[:, None]
    idle = free & ~was_open & ~market.by_site(plan.sold).any(axis=1, keepdims=True)
    # Staying open could take a demand from a less attractive site, or a place under max_sites.
    may_stay = free & (not market.most_attractive and market.max_sites is None)
    simplifications = (
        lambda is_open, capacity: (is_open, np.maximum.accumulate(capacity, axis=1)),
        lambda is_open, capacity: (is_open, np.where(capacity > needed * (1 + ROUNDING), needed, capacity)),
        lambda is_open, capacity: (is_open & ~idle, np.where(idle, start, capacity)),
        lambda is_open, capacity: (
            is_open | (may_stay & np.logical_or.accumulate(is_open, axis=1)),
            capacity,
        ),
    )
    for simplify in simplifications:
        is_open, capacity = simplify(plan.open, plan.capacity)
        other = Decisions(is_open, capacity, plan.sold)
        before, after = (np.sum(list(site_costs(market, one).values()), axis=(0, 2)) for one in (plan, other))
        take = (after <= before)[:, None]
        plan = Decisions(
            np.where(take, other.open, plan.open), np.where(take, other.capacity, plan.capacity), plan.sold
        )
    return draft.adopting(plan)


def swept(draft: Draft) -> Draft:
    """Each site planned anew once."""
    for site in range(draft.market.shape[0]):
        draft = better(draft, draft.replanned([site]))
    return draft


def shaken(draft: Draft, random: np.random.Generator) -> Draft:
    """A random site and up to two of its neighbours planned anew."""
    site = int(random.integers(draft.market.shape[0]))
    related = (draft.market.overlap[site] > 0) | (draft.market.max_sites is not None)
    others = [one for one in random.permutation(np.flatnonzero(related)).tolist() if one != site]
    sites = [site, *others[: random.integers(3)]]
    return better(draft, draft.replanned(sites, random.uniform(0.6, 1.0)))


def guided(draft: Draft, paths: Sequence[Path], random: np.random.Generator) -> Draft:
    """A few close neighbours take the lives that the prices suggest, and are then planned anew."""
    market = draft.market
    sites = _close_neighbours(market, random)
    other = draft.with_paths({site: paths[site] for site in sites})
    if market.max_sites is not None and other.open.sum(axis=0).max() > market.max_sites:
        return draft
    for site in sites:
        other = better(other, other.replanned([site]))
    return better(draft, other)


def _close_neighbours(market: Market, random: np.random.Generator) -> list[int]:
    site = int(random.integers(market.shape[0]))
    closeness = market.overlap[site] / np.sqrt(market.overlap.diagonal() + 1) * random.random(market.shape[0])
    closeness[site] = np.inf
    return np.argsort(-closeness)[: random.integers(2, 5)].tolist()
