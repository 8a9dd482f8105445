"""What each target would have to cost for the recommendation to change from buying it to not, or back."""

from collections.abc import Callable

import numpy as np

from flpcore.studies.entry.evaluate import Design
from flpcore.studies.entry.pool import Pool
from flpcore.studies.entry.scenarios import profit_ceiling
from flpcore.studies.entry.starts import is_allowed, with_ownership

_PRECISION = 1e-6
_MOST_ROUNDS = 8


def break_even(pool: Pool, target: int) -> float | None:
    """Among the pool's designs. None if no price changes the decision."""

    def buys(price: float) -> bool:
        design = pool.repriced(target, price).robust()
        return design is not None and bool(design.owned[target, -1])

    near = float(pool.network.purchase_cost[target])
    now = buys(near)
    far = _furthest_price(pool, target, bought=now)
    if buys(far) == now:
        return None
    while abs(far - near) > _PRECISION * max(far, near, 1.0):
        middle = (near + far) / 2
        near, far = (middle, far) if buys(middle) == now else (near, middle)
    return far


def try_reversals(pool: Pool, robust: Design) -> None:
    """Put into the pool the robust design with each target's decision reversed: enough for an estimate."""
    periods = np.arange(pool.network.periods)
    for target, bought in enumerate(robust.owned[:, -1]):
        for first in [len(periods)] if bought else periods:
            owned = robust.owned.copy()
            owned[target] = periods >= first
            reversed_ = with_ownership(pool.network, robust.size, owned)
            if is_allowed(pool.network, reversed_) and pool.robust_profits(reversed_) is not None:
                break


def confirm(pool: Pool, target: int, solve: Callable[[Pool], bool]) -> bool:
    """Solve the study again at the break-even price until that stands still. Whether it did in time."""
    robust = pool.robust()
    furthest = _furthest_price(pool, target, bought=robust is not None and bool(robust.owned[target, -1]))
    price = break_even(pool, target)
    for _ in range(_MOST_ROUNDS):
        if not solve(pool.repriced(target, furthest if price is None else price)):
            return False
        tried, price = price, break_even(pool, target)
        if price == tried or (price and tried and abs(price - tried) <= 10 * _PRECISION * price):
            return True
    return False


def _furthest_price(pool: Pool, target: int, *, bought: bool) -> float:
    """Nothing at all, or so much that the price takes all that any scenario could earn."""
    if not bought:
        return 0.0
    factors = np.concatenate([scenario.cost_factor for scenario in pool.scenarios])
    optima = pool.optima()
    earnings = max(abs(profit_ceiling(pool.network, scenario)) for scenario in pool.scenarios)
    room = earnings + np.abs(optima[np.isfinite(optima)]).max(initial=0.0) + 1.0
    return float(pool.network.purchase_cost[target] + 2 * room / factors[factors > 0].min(initial=1.0))
