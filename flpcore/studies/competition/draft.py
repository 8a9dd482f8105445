"""A plan being worked on: sites can be taken out, and each given its best life against the rest."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy

import numpy as np

from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.studies.competition.accounts import profit
from flpcore.studies.competition.books import Book, books_of, demand_count
from flpcore.studies.competition.market import Decisions, Market
from flpcore.studies.competition.site_path import Path, best_path

_MOST_LEVELS = 120
ROUNDING = 1e-10


class Draft:
    """Each demand has one `holder`, an offer, and the `quantity` that it buys there."""

    def __init__(self, market: Market) -> None:
        """The plan that changes only what it must."""
        self.market, self.books = market, books_of(market)
        self._nobody = len(market.offers.site)
        self._margin = np.append(market.offers.margin, 0.0)
        self.open, self.capacity = _unchanged(market)
        # The last entry takes what is written to a book's empty slots.
        self.holder = np.full(demand_count(market) + 1, self._nobody)
        self.quantity = np.zeros(len(self.holder))
        self._period = np.zeros(len(self.holder), dtype=int)
        self._period[market.offers.demand] = market.offers.period
        self.sell(range(market.shape[0]))

    def decisions(self) -> Decisions:
        sold = np.zeros(self._nobody + 1)
        sold[self.holder] = self.quantity
        return Decisions(self.open, self.capacity, sold[:-1])

    def profit(self) -> float:
        return profit(self.market, self.decisions())

    def earned(self) -> Floats:
        """[demand]"""
        return self.quantity * self._margin[self.holder]

    def following(self, is_open: Flags, capacity: Floats, chosen: Ints | None = None) -> "Draft":
        """Another plan, whose sales start from the `chosen` offers: at most one for each demand."""
        draft = copy(self)
        draft.open, draft.capacity = is_open, capacity
        draft.holder, draft.quantity = np.full_like(self.holder, self._nobody), np.zeros_like(self.quantity)
        if chosen is not None:
            draft.holder[self.market.offers.demand[chosen]] = chosen
        sites = range(self.market.shape[0])
        for site in sites:
            draft._sell_to_own(site)
        earned = -np.inf
        while (now := draft.earned().sum()) > earned + ROUNDING * now:
            earned = now
            draft.sell(sites)
        return draft

    def adopting(self, decisions: Decisions) -> "Draft":
        return self.following(decisions.open, decisions.capacity, np.flatnonzero(decisions.sold > 0))

    def spliced(self, other: "Draft", periods: Flags) -> "Draft":
        """This plan, but the other in the given periods."""
        draft, demands = copy(self), periods[self._period]
        for name, where in (
            ("open", periods),
            ("capacity", periods),
            ("holder", demands),
            ("quantity", demands),
        ):
            setattr(draft, name, np.where(where, getattr(other, name), getattr(self, name)))
        return draft

    def replanned(self, sites: Sequence[int], regard: float = 1.0) -> "Draft":
        """Another plan, with these sites planned anew in turn. Each weighs what it takes from others by `regard`."""
        draft = self._copy()
        near = self._neighbours(sites)
        for site in sites:
            draft.open[site, 1:] = False
            draft._sell_to_own(site)
        draft.sell(near)
        for site in sites:
            draft._plan_site(site, regard)
            draft.sell([site])
        draft.sell([*near, *sites])
        return draft

    def with_paths(self, paths: Mapping[int, Path]) -> "Draft":
        """Another plan, in which these sites lead the given lives. It may break `max_sites`."""
        draft = self._copy()
        for site, path in paths.items():
            draft.open[site], draft.capacity[site] = path.open, path.capacity
            draft._sell_to_own(site)
        draft.sell([*paths, *paths])
        if self.market.most_attractive:
            draft.sell(self._neighbours(list(paths)))
        return draft

    def _neighbours(self, sites: Sequence[int]) -> list[int]:
        sharing = np.flatnonzero(self.market.overlap[list(sites)].any(axis=0)).tolist()
        return [site for site in sharing if site not in sites]

    def _copy(self) -> "Draft":
        draft = copy(self)
        for name in ("open", "capacity", "holder", "quantity"):
            setattr(draft, name, getattr(self, name).copy())
        return draft

    def sell(self, sites: Iterable[int]) -> None:
        """Give these sites in turn the best sales that they can get, at no loss to the whole."""
        if self.market.most_attractive:
            self._hand_to_most_attractive()
        for site in sites:
            if self.market.most_attractive:
                self._sell_to_own(site)
            else:
                self._take_demands(site)

    def _room(self, site: int) -> Floats:
        return np.where(self.open[site], self.capacity[site], 0.0)

    def _earned_elsewhere(self, book: Book) -> Floats:
        holder = self.holder[book.demand]
        return np.where(holder == book.offer, 0.0, self.quantity[book.demand] * self._margin[holder])

    def _hand_to_most_attractive(self) -> None:
        offers = self.market.offers
        running = np.flatnonzero(self.open[offers.site, offers.period])
        self.holder[:] = self._nobody
        np.minimum.at(self.holder, offers.demand[running], running)

    def _sell_to_own(self, site: int) -> None:
        book = self.books[site]
        own = self.holder[book.demand] == book.offer
        self.quantity[book.demand[own]] = book.fill(book.worth * own, self._room(site))[own]

    def _take_demands(self, site: int) -> None:
        book = self.books[site]
        elsewhere, own = self._earned_elsewhere(book), self.holder[book.demand] == book.offer
        sold = book.fill(book.worth - elsewhere, self._room(site))
        gain = np.maximum(sold * book.margin - elsewhere, 0.0)
        now = (self.quantity[book.demand] * book.margin * own).sum(axis=1)
        better = (gain.sum(axis=1) > now)[:, None]
        taken = better & (gain > 0)
        self.quantity[book.demand[better & own]] = 0.0
        self.holder[book.demand[taken]], self.quantity[book.demand[taken]] = book.offer[taken], sold[taken]

    def _plan_site(self, site: int, regard: float) -> None:
        market, book = self.market, self.books[site]
        elsewhere = regard * self._earned_elsewhere(book)
        gain, toll = book.worth - elsewhere, np.zeros(market.shape[1])
        if market.most_attractive:
            # Once open, the site holds these demands whether it serves them or not.
            held = book.offer <= self.holder[book.demand]
            gain, toll = book.worth * held, (elsewhere * held).sum(axis=1)
        if market.max_sites is not None and not market.sites.forced_open[site]:
            full = (self.open | market.sites.forced_open[:, None]).sum(axis=0) >= market.max_sites
            toll[1:][full[1:]] = np.inf
        path = best_path(market, site, book, gain, toll, _MOST_LEVELS)
        self.open[site], self.capacity[site] = path.open, path.capacity


def _unchanged(market: Market) -> tuple[Flags, Floats]:
    sites, periods = market.sites, market.shape[1]
    kept = sites.open_at_start & ~sites.forced_closed & ~sites.forced_open
    if market.max_sites is not None:
        kept &= kept.cumsum() <= market.max_sites - sites.forced_open.sum()
    is_open = np.repeat((kept | sites.forced_open)[:, None], periods, axis=1)
    is_open[:, 0] = sites.open_at_start
    return is_open, np.repeat(sites.capacity[:, None], periods, axis=1)
