"""Sites, their costs and the demands that they win, as arrays that can be cut by site and by period."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from flpcore.case.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Sites:
    """[site]. A site with no capacity limit has an infinite capacity, and is never resized."""

    open_at_start: Flags
    capacity: Floats
    max_capacity: Floats
    forced_open: Flags
    forced_closed: Flags


@dataclass(frozen=True)
class Costs:
    """[site, period], each named as its column without `_cost`."""

    fixed: Floats
    upkeep: Floats
    opening: Floats
    closing: Floats
    expansion: Floats
    expansion_unit: Floats
    contraction: Floats
    contraction_unit: Floats


@dataclass(frozen=True)
class Offers:
    """[offer]: a site that wins a demand, which is one customer's for one product in one period.

    The offers for a demand stand together, the most attractive first. `use` is the capacity that a unit takes.
    """

    site: Ints
    demand: Ints
    period: Ints
    units: Floats
    use: Floats
    price: Floats
    unit_cost: Floats
    lane_cost: Floats

    @cached_property
    def margin(self) -> Floats:
        return self.price - self.unit_cost - self.lane_cost


@dataclass(frozen=True)
class Decisions:
    """`open[site, period]`, `capacity[site, period]`, which a closed site keeps, and the units `sold[offer]`."""

    open: Flags
    capacity: Floats
    sold: Floats


@dataclass(frozen=True)
class Market:
    sites: Sites
    costs: Costs
    offers: Offers
    most_attractive: bool
    max_sites: int | None

    @property
    def shape(self) -> tuple[int, int]:
        """(sites, periods)"""
        sites, periods = self.costs.fixed.shape
        return sites, periods

    @cached_property
    def relevant(self) -> Flags:
        """[offer]: it can earn something, or stand in another's way."""
        return (self.offers.margin > 0) | self.most_attractive

    def load(self, sold: Floats) -> Floats:
        """[site, period]: the capacity that `sold[offer]` takes."""
        return self.by_site(sold * self.offers.use)

    def by_site(self, by_offer: Floats) -> Floats:
        totals = np.zeros(self.shape)
        np.add.at(totals, (self.offers.site, self.offers.period), by_offer)
        return totals

    @cached_property
    def most_load(self) -> Floats:
        """[site, period]: the load if the site took every demand on which it can earn."""
        return self.load(np.where(self.offers.margin > 0, self.offers.units, 0.0))

    @cached_property
    def ceiling(self) -> Floats:
        """[site]: a capacity that some best plan never exceeds.

        Cutting a plan's capacities down to it loses no sale that earns, and makes no change or upkeep dearer.
        """
        useful = np.minimum(self.most_load.max(axis=1), self.sites.max_capacity)
        return np.maximum(useful, self.sites.capacity)

    @cached_property
    def resizable(self) -> Flags:
        """[site]: whether growing could sell more, or shrinking save upkeep."""
        saves = self.costs.upkeep.any(axis=1) & (self.sites.capacity > 0)
        return (self.ceiling > self.sites.capacity) | saves

    @cached_property
    def overlap(self) -> Floats:
        """[site, site]: how many demands both sites are after."""
        site, demand = self.offers.site[self.relevant], self.offers.demand[self.relevant]
        shape = (self.shape[0], demand.max(initial=0) + 1)
        wins = sparse.csr_array((np.ones(len(site)), (site, demand)), shape=shape)
        return (wins @ wins.T).toarray()


@dataclass(frozen=True)
class Part:
    """A smaller market, with the places of its sites and offers in the whole."""

    market: Market
    sites: Ints
    offers: Ints

    def cut(self, whole: Decisions) -> Decisions:
        return Decisions(whole.open[self.sites], whole.capacity[self.sites], whole.sold[self.offers])


def independent_parts(market: Market) -> Iterator[Part]:
    """Sites that share no demand, even through others, are separate problems, unless `max_sites` ties them."""
    tied = market.max_sites is not None
    count, labels = connected_components((market.overlap > 0) | tied)
    for label in range(count):
        sites = np.flatnonzero(labels == label)
        kept = np.flatnonzero((labels[market.offers.site] == label) & market.relevant)
        offers = _cut(market.offers, kept)
        offers = replace(offers, site=np.searchsorted(sites, offers.site), demand=_renumbered(offers.demand))
        cut = replace(market, sites=_cut(market.sites, sites), costs=_cut(market.costs, sites), offers=offers)
        yield Part(cut, sites, kept)


def window(market: Market, first: int, stop: int, is_open: Flags, capacity: Floats) -> Part:
    """Periods first..stop−1, from the state of the sites in the first of them."""
    kept = np.flatnonzero((market.offers.period >= first) & (market.offers.period < stop))
    offers = _cut(market.offers, kept)
    cut = replace(
        market,
        sites=replace(market.sites, open_at_start=is_open.copy(), capacity=capacity.copy()),
        costs=_cut(market.costs, np.s_[:, first:stop]),
        offers=replace(offers, period=offers.period - first, demand=_renumbered(offers.demand)),
    )
    return Part(cut, np.arange(market.shape[0]), kept)


_Arrays = TypeVar("_Arrays", Sites, Costs, Offers)


def _cut(arrays: _Arrays, at: Any) -> _Arrays:
    return replace(arrays, **{field.name: getattr(arrays, field.name)[at] for field in fields(arrays)})


def _renumbered(demand: Ints) -> Ints:
    return np.unique(demand, return_inverse=True)[1]
