"""What decisions earn and cost."""

import numpy as np

from flpcore.case.arrays import Floats
from flpcore.studies.competition.market import Decisions, Market

CHANGES = ("opening", "closing", "expansion", "contraction")
COSTS = ("handling", "transport", "fixed", "upkeep", *CHANGES)


def changes(decisions: Decisions) -> dict[str, Floats]:
    """[site, period]: what is decided in a period and shows in the next. 1 to open or close, else the units."""
    states = (decisions.open.astype(float), _finite(decisions.capacity))
    status, size = (np.diff(state, axis=1, append=state[:, -1:]) for state in states)
    return dict(zip(CHANGES, (np.maximum(step, 0.0) for step in (status, -status, size, -size)), strict=True))


def site_costs(market: Market, decisions: Decisions) -> dict[str, Floats]:
    """[site, period] for each cost that does not depend on sales."""
    costs, made = market.costs, changes(decisions)
    added, removed = made["expansion"], made["contraction"]
    return {
        "fixed": costs.fixed * decisions.open,
        "upkeep": costs.upkeep * _finite(decisions.capacity) * decisions.open,
        "opening": costs.opening * made["opening"],
        "closing": costs.closing * made["closing"],
        "expansion": costs.expansion * (added > 0) + costs.expansion_unit * added,
        "contraction": costs.contraction * (removed > 0) + costs.contraction_unit * removed,
    }


def accounts(market: Market, decisions: Decisions) -> dict[str, Floats]:
    """[site, period] for `revenue`, each of `COSTS`, and `profit`."""
    offers, sold = market.offers, decisions.sold
    revenue = market.by_site(sold * offers.price)
    costs = {
        "handling": market.by_site(sold * offers.unit_cost),
        "transport": market.by_site(sold * offers.lane_cost),
        **site_costs(market, decisions),
    }
    return {"revenue": revenue, **costs, "profit": revenue - sum(costs.values())}


def operating_profit(market: Market, decisions: Decisions) -> Floats:
    """[period]: profit before the cost of changes."""
    offers, costs = market.offers, market.costs
    running = (costs.fixed + costs.upkeep * _finite(decisions.capacity)) * decisions.open
    return np.bincount(offers.period, decisions.sold * offers.margin, market.shape[1]) - running.sum(axis=0)


def moving_cost(market: Market, now: Decisions, then: Decisions) -> Floats:
    """[period]: the cost of going from one plan's sites to the other's a period later; infinite if not allowed."""
    costs, was_open, is_open = market.costs, now.open[:, :-1], then.open[:, 1:]
    step = _finite(then.capacity[:, 1:]) - _finite(now.capacity[:, :-1])
    cost = (
        costs.opening[:, :-1] * (is_open & ~was_open)
        + costs.closing[:, :-1] * (was_open & ~is_open)
        + (costs.expansion[:, :-1] + costs.expansion_unit[:, :-1] * step) * (step > 0)
        + (costs.contraction[:, :-1] - costs.contraction_unit[:, :-1] * step) * (step < 0)
    )
    return np.where((~was_open & (step != 0)).any(axis=0), np.inf, cost.sum(axis=0))


def profit(market: Market, decisions: Decisions) -> float:
    return float(operating_profit(market, decisions).sum() - moving_cost(market, decisions, decisions).sum())


def _finite(capacity: Floats) -> Floats:
    return np.where(np.isinf(capacity), 0.0, capacity)
