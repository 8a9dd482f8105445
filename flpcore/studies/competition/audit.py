"""The rules of the study, checked on a plan's tables as the planner gets them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from flpcore.case import arrays
from flpcore.case.arrays import Flags, Floats
from flpcore.studies.competition.accounts import CHANGES
from flpcore.studies.competition.data import Contest
from flpcore.studies.competition.market import Market
from flpcore.studies.shared.audit import require, require_at_most, require_equal


def audit(contest: Contest, tables: Mapping[str, pd.DataFrame]) -> None:
    market, sites = contest.market, tables["sites"]
    is_open, capacity = (sites[name].to_numpy().reshape(market.shape) for name in ("open", "capacity"))
    _audit_sites(market, is_open, capacity)
    _audit_sales(contest, tables["flows"], is_open, capacity)
    units, paid = _decided(contest, tables["changes"])
    _audit_changes(units, is_open, capacity)
    _audit_change_costs(market, units, paid, sites)


def _audit_sites(market: Market, is_open: Flags, capacity: Floats) -> None:
    sites = market.sites
    require(is_open[:, 0] == sites.open_at_start, "period 1 is as given")
    require_equal(capacity[:, 0], sites.capacity, "period 1 is as given")
    require((capacity >= 0) & (capacity <= sites.max_capacity[:, None]), "capacity stays within max_capacity")
    require(is_open[sites.forced_open, 1:], "a site forced open is open from period 2")
    require(~is_open[sites.forced_closed, 1:], "a site forced closed is closed from period 2")
    if market.max_sites is not None:
        require(is_open.sum(axis=0) <= market.max_sites, "no more than max_sites are open")


def _audit_sales(contest: Contest, flows: pd.DataFrame, is_open: Flags, capacity: Floats) -> None:
    market, offers = contest.market, contest.market.offers
    offer, quantity = contest.offers_behind(flows), flows["quantity"].to_numpy(float)
    require(offer >= 0, "a site sells only to customers that it wins, by an allowed lane")
    running = is_open[offers.site, offers.period]
    require(running[offer], "only an open site sells")
    require(np.bincount(offers.demand[offer]) <= 1, "a customer buys from one site")
    require(quantity > 0, "quantities are positive")
    require_at_most(quantity, offers.units[offer], "a customer buys no more than its demand")
    load = market.load(np.bincount(offer, quantity, len(running)).astype(float))
    require_at_most(load, capacity, "a site sells within its capacity")
    if market.most_attractive:
        candidates = np.flatnonzero(running)
        first = candidates[np.unique(offers.demand[candidates], return_index=True)[1]]
        require(np.isin(offer, first), "only the most attractive open site sells")


def _decided(contest: Contest, changes: pd.DataFrame) -> tuple[Floats, Floats]:
    """[change, site, period]: the units decided, 1 for an opening or closing, and what is paid for them."""
    site, period = arrays.positions(contest.case, "sites", changes["site"]), changes["period"].to_numpy(int)
    require((period >= 1) & (period < contest.market.shape[1]), "each change shows in the next period")
    at = (pd.Index(CHANGES).get_indexer(changes["change"]), site, period - 1)
    units, paid = np.zeros((2, len(CHANGES), *contest.market.shape))
    np.add.at(units, at, changes["units"].fillna(1.0).to_numpy(float))
    np.add.at(paid, at, changes["cost"].to_numpy(float))
    return units, paid


def _audit_changes(units: Floats, is_open: Flags, capacity: Floats) -> None:
    opens, closes, added, removed = units[:, :, :-1]
    was_open, rule = is_open[:, :-1], "each change shows in the next period, and nothing else changes"
    require(opens == (is_open[:, 1:] & ~was_open), rule)
    require(closes == (was_open & ~is_open[:, 1:]), rule)
    require((added + removed > 0) == (capacity[:, 1:] != capacity[:, :-1]), rule)
    require_equal(capacity[:, :-1] + added, capacity[:, 1:] + removed, rule)
    require(was_open[added + removed > 0], "only an open site resizes")


def _audit_change_costs(market: Market, units: Floats, paid: Floats, sites: pd.DataFrame) -> None:
    for name, decided, listed in zip(CHANGES, units, paid, strict=True):
        due = getattr(market.costs, name) * (decided > 0) + getattr(market.costs, f"{name}_unit", 0) * decided
        booked = sites[f"{name}_cost"].to_numpy().reshape(market.shape)
        require(booked[decided == 0] == 0, "no cost arises without its change")
        require_equal([listed, booked], due, "each change is paid for when it is decided")
