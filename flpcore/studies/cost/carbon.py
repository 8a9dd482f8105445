"""A CO2 cap met by a shadow price: the cheapest plan at any price, less price × cap, bounds the capped problem."""

import time
from collections.abc import Callable
from dataclasses import replace

from flpcore.studies.cost.accounts import Accounts
from flpcore.studies.cost.network import Network, least_co2
from flpcore.studies.cost.search import Search, share_of

_MOST_PRICES = 8
# Each priced solve may take this share of the time left.
_SHARE = 0.25


def search_by_price(search: Search, deadline: float, solve: Callable[[Search, float], None]) -> None:
    """Each price is the one at which the best plans known above and within the cap cost the same."""
    network, cap = search.network, search.network.co2_cap or 0.0

    def solved(uncapped: Network) -> tuple[Accounts | None, float]:
        inner = Search(uncapped, search.gap)
        solve(inner, share_of(deadline, _SHARE))
        if inner.best:
            search.offer(inner.best)
            search.try_schedule(inner.best.size, deadline)
        return inner.best and Accounts(network, inner.best.size, inner.best.share), inner.bound

    if search.proven:
        return
    dirty, bound = solved(_priced(network, 0.0))
    search.raise_bound(bound)
    if search.proven or not dirty or dirty.co2 <= cap:
        return
    clean, least = solved(least_co2(network))
    if least > cap * (1 + 1e-5) + 1e-5:
        search.raise_bound(float("inf"))
    for _ in range(_MOST_PRICES):
        if search.proven or not clean or not clean.co2 <= cap < dirty.co2 or time.monotonic() > deadline:
            return
        price = max(0.0, clean.cost - dirty.cost) / (dirty.co2 - clean.co2)
        found, bound = solved(_priced(network, price))
        search.raise_bound(bound - price * cap)
        if not found or found.cost + price * found.co2 >= search.enough(dirty.cost + price * dirty.co2):
            return
        clean, dirty = (found, dirty) if found.co2 <= cap else (clean, found)


def _priced(network: Network, price: float) -> Network:
    """Without the cap, and with `price`, undiscounted as the cap is, added to that of CO2."""
    by_period = network.co2_price + price / network.discount
    routes = replace(network.routes, co2=network.routes.co2 * by_period[network.routes.period])
    return replace(network, routes=routes, site_co2=network.site_co2 * by_period, co2_price=1.0, co2_cap=None)
