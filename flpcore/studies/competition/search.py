"""The search over a market's independent parts: local moves and prices first, the solver where they stall."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from math import inf

import numpy as np

from flpcore.studies.competition.draft import Draft
from flpcore.studies.competition.exact import solve_exactly
from flpcore.studies.competition.market import Decisions, Market, Part, independent_parts
from flpcore.studies.competition.moves import better, calmed, guided, shaken, swept
from flpcore.studies.competition.prices import Prices, can_price
from flpcore.studies.competition.site_path import Path

_GUIDED_SHARE = 0.4
# A part has stalled when this many rounds close less than this share of its gap.
_PATIENCE, _PROGRESS = 12, 0.05
# On a small part with so few periods the solver is quicker than further rounds.
_FEW_PERIODS = 4
# A part's size is its offers times its periods. The solver gets it only with a second for this much of it.
_SIZE_A_SECOND, _TRIVIAL_SIZE = 2000, 1000
_SOLVER_SHARE = 0.8
# The solver starts from a good plan, so its own heuristics and restarts only delay the proof.
_PROOF_ONLY = {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 1,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}


class _PartSearch:
    def __init__(self, part: Part) -> None:
        self.part, self.draft = part, Draft(part.market)
        self.profit, self.bound = self.draft.profit(), inf
        self.solved, self.work, self.solver_seconds = False, 0, 0.0
        self._prices: Prices | None = None
        self._gaps: list[float] = []
        self._suggestions: deque[list[Path]] = deque(maxlen=15)
        self._random = np.random.default_rng(0)

    @property
    def gap(self) -> float:
        room = self.bound - self.profit
        return 0.0 if self.solved or room <= 1e-9 * abs(self.profit) else room

    @property
    def stalled(self) -> bool:
        rounds, periods = len(self._gaps), self.part.market.shape[1]
        if periods <= _FEW_PERIODS and rounds >= periods and len(self.part.offers) <= _TRIVIAL_SIZE:
            return True
        return rounds > _PATIENCE and self.gap >= (1 - _PROGRESS) * self._gaps[-1 - _PATIENCE]

    def offer(self, draft: Draft) -> None:
        self.draft = better(self.draft, draft)
        self.profit = self.draft.profit()

    def play_round(self, deadline: float) -> None:
        if self._prices:
            self._prices.improve(self.profit)
        elif can_price(self.draft):
            self._prices = Prices(self.draft)
        if self._prices:
            self.bound = min(self.bound, self._prices.bound)
            self._suggestions.append(self._prices.paths)
        sites, random = self.part.market.shape[0], self._random
        # Early prices are rough, and each step on them gains more than a move would.
        for _ in range(1 + min(len(self._gaps), 40) * sites // 160):
            if not self.gap or time.monotonic() > deadline:
                break
            if self._suggestions and random.random() < _GUIDED_SHARE:
                self.draft = guided(
                    self.draft, self._suggestions[random.integers(len(self._suggestions))], random
                )
            else:
                self.draft = shaken(self.draft, random)
        self.profit = self.draft.profit()
        self.work += sites
        self._gaps.append(self.gap)


class Search:
    """`on_news` is called often, whenever the plan or the bound may have improved."""

    def __init__(
        self, market: Market, start: Decisions | None = None, on_news: Callable[[], None] = lambda: None
    ) -> None:
        self._market, self._on_news = market, on_news
        self._parts = [_PartSearch(part) for part in independent_parts(market)]
        if start:
            self.offer(start)

    @property
    def profit(self) -> float:
        return sum(part.profit for part in self._parts)

    @property
    def bound(self) -> float:
        """Infinite until every part has one."""
        return sum(part.bound for part in self._parts)

    @property
    def markets(self) -> Sequence[Market]:
        return [part.part.market for part in self._parts]

    def decisions(self) -> Decisions:
        shape, offers = self._market.shape, len(self._market.offers.site)
        whole = Decisions(np.zeros(shape, dtype=bool), np.zeros(shape), np.zeros(offers))
        for one in self._parts:
            own, part = calmed(one.draft).decisions(), one.part
            whole.open[part.sites], whole.capacity[part.sites] = own.open, own.capacity
            whole.sold[part.offers] = own.sold
        return whole

    def within(self, gap: float) -> bool:
        return sum(part.gap for part in self._parts) <= gap * abs(self.profit)

    def offer(self, decisions: Decisions) -> None:
        for one in self._parts:
            one.offer(one.draft.adopting(one.part.cut(decisions)))

    def sweep(self) -> None:
        for part in self._parts:
            part.offer(swept(part.draft))
            self._on_news()

    def improve(self, seconds: float, gap: float, *, until_stalled: bool = False) -> None:
        """Until the gap is proven or the time is up. Effort goes to each part in proportion to its gap."""
        deadline = time.monotonic() + seconds
        while not self.within(gap) and time.monotonic() < deadline:
            most = sum(abs(part.profit) for part in self._parts) + 1
            parts = [part for part in self._parts if part.gap and not (until_stalled and part.stalled)]
            if not parts:
                return
            gaps = {part: min(part.gap, most) for part in parts}
            part = max(gaps, key=lambda one: gaps[one] / one.work if one.work else inf)
            share = _SOLVER_SHARE * (deadline - time.monotonic()) * gaps[part] / sum(gaps.values())
            needed = (len(part.part.offers) * self._market.shape[1] - _TRIVIAL_SIZE) / _SIZE_A_SECOND
            if part.stalled and share > max(2 * part.solver_seconds, needed):
                self._hand_to_solver(part, share, gap)
            else:
                part.play_round(deadline)
            self._on_news()

    def _hand_to_solver(self, part: _PartSearch, seconds: float, gap: float) -> None:
        deadline, part.solver_seconds = time.monotonic() + seconds, seconds

        def on_bound(bound: float) -> bool:
            part.bound = min(part.bound, bound)
            self._on_news()
            return self.within(gap)

        outcome = solve_exactly(
            part.draft, lambda: deadline - time.monotonic(), 0.0, part.offer, on_bound, **_PROOF_ONLY
        )
        part.solved = outcome.status == "optimal"
