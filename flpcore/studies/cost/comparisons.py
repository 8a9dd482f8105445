"""Further solves that put the plan in context. Each result says whether it is proven."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from flpcore.studies.cost.accounts import Accounts
from flpcore.studies.cost.allocation import allocate
from flpcore.studies.cost.method import Method
from flpcore.studies.cost.network import Network, least_shortfall, on_time, unchanged
from flpcore.studies.cost.search import Search, finishing, share_of
from flpcore.studies.cost.start import padded

# The curve covers this many numbers of sites on each side of the plan's.
_CURVE_REACH = 4
# When time is short, the nearest points get a fair turn rather than all of them a hopeless one.
_TURNS = 6


class Comparisons:
    """A plan that turns up here and beats the main search's is handed to it."""

    def __init__(self, main: Search) -> None:
        self._main = main
        self._today: dict[str, Any] | None = None
        self._on_time: Search | None = None
        self._curve: dict[int, Search] = {}

    def price_today(self, seconds: float) -> None:
        """The existing sites, unchanged, with their cheapest deliveries; or the least that they leave unserved."""
        network = unchanged(self._main.network)
        if not network.rules.initial.any():
            return
        size = np.repeat(network.rules.initial[:, None], len(network.discount), axis=1)
        served = allocate(network, size, seconds, self._main.gap)
        if today := served.accounts:
            today.audit()
            figures = {"cost": today.cost, "co2": today.co2, "unserved": float(today.unserved.sum())}
            self._today = figures | {"proven": served.within(self._main.gap)}
            self._main.offer(today)
        elif served.impossible:
            closest = allocate(least_shortfall(network), size, seconds, 0.0)
            unserved = closest.accounts and float(closest.accounts.unserved.sum())
            self._today = {"cost": None, "co2": None, "unserved": unserved, "proven": closest.within(0.0)}

    def explore(self, main: Method, plan: Accounts, deadline: float) -> Iterator[None]:
        """On-time delivery and other numbers of sites: a first plan for each, then proofs. Yields after each step."""
        methods = [Method(search, plan.size, like=main) for search in self._searches(plan)]
        for method in methods:
            if time.monotonic() < deadline:
                method.begin(finishing(deadline))
                method.search.try_schedule(padded(method.search.network, plan.size), finishing(deadline))
                self._hand_over(method.search, deadline)
                yield
        for step in (Method.decompose, Method.run):
            unproven = [method for method in methods if not method.search.proven]
            for done, method in enumerate(unproven):
                if time.monotonic() < deadline:
                    step(method, share_of(deadline, 1 / min(_TURNS, len(unproven) - done)))
                    self._hand_over(method.search, deadline)
                    yield

    def summary(self, plan: Accounts) -> dict[str, Any]:
        """A `cost` of None means that there is no such plan, and then there is no `saving`."""
        found: dict[str, dict[str, Any]] = {}
        if self._today:
            found["today"] = self._today
        if (punctual := self._on_time) and (punctual.best or punctual.impossible):
            proven = punctual.impossible or (punctual.proven and self._main.proven)
            found["on_time"] = {"cost": punctual.best and punctual.best.cost, "proven": proven}
        return {
            name: other | {"saving": None if other["cost"] is None else other["cost"] - plan.cost}
            for name, other in found.items()
        }

    def tables(self, plan: Accounts) -> dict[str, pd.DataFrame]:
        """`site_curve` has no cost where that number of sites is proven to have no plan."""
        points = {
            sites: (search.best.cost if search.best else np.nan, search.proven)
            for sites, search in self._curve.items()
            if search.best or search.impossible
        }
        if not points.keys() - {plan.peak_sites}:
            return {}
        points[plan.peak_sites] = (plan.cost, self._main.proven)
        rows = [(sites, *point) for sites, point in sorted(points.items())]
        return {"site_curve": pd.DataFrame(rows, columns=["sites", "cost", "proven"])}

    def _searches(self, plan: Accounts) -> list[Search]:
        network, possible = self._main.network, self._main.network.rules.possible
        fewest = max(int((~possible[:, 0]).sum(axis=0).max()), 1, plan.peak_sites - _CURVE_REACH)
        most = min(int(possible[:, 1:].any(axis=1).sum(axis=0).max()), plan.peak_sites + _CURVE_REACH)
        counts = sorted(range(fewest, most + 1), key=lambda sites: abs(sites - plan.peak_sites))
        self._curve = {
            sites: self._search(replace(network, max_sites=None, peak_sites=sites))
            for sites in counts
            if sites != plan.peak_sites
        }
        if (network.orders.last_period > network.orders.period).any():
            self._on_time = self._search(on_time(network))
        searches = [search for search in (self._on_time, *self._curve.values()) if search]
        if self._curve:
            # Kept as a point, should the main search move on to another number of sites.
            own = self._curve[plan.peak_sites] = self._search(network)
            own.offer(plan)
        return searches

    def _search(self, network: Network) -> Search:
        return Search(network, self._main.gap)

    def _hand_over(self, search: Search, deadline: float) -> None:
        main, found = self._main, search.best
        if not (found and main.best and found.cost < main.best.cost):
            return
        share = found.share
        if search is self._on_time:
            routes, share = main.network.routes, np.zeros_like(main.best.share)
            share[routes.period == main.network.orders.period[routes.order]] = found.share
        if main.offer(Accounts(main.network, found.size, share)):
            main.try_schedule(found.size, deadline)
