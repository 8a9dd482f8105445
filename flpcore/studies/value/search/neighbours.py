"""Schedules one move away, and a quick estimate of what each is worth, from the cuts and simple policies."""

import numpy as np

from flpcore.case.arrays import Floats, Ints
from flpcore.studies.value.funding.policies import Policies
from flpcore.studies.value.funding.relaxation import worth_weights
from flpcore.studies.value.search.cuts import CutPool
from flpcore.studies.value.search.slots import Slots

_MOST_MOVES = 2500
_NEAR_CUTS, _NEAR_POLICIES, _FINALISTS = 12, 6, 30


class Neighbours:
    """A move is (site, year, other site, other year); one that changes a lone site repeats the other's year."""

    def __init__(self, slots: Slots, pool: CutPool, policies: Policies, random: np.random.Generator) -> None:
        self._slots, self._pool, self._policies, self._random = slots, pool, policies, random

    def estimate(self, schedule: Ints) -> float:
        return float(self._by_policy(schedule).max())

    def ranked(self, schedule: Ints) -> list[tuple[float, Ints]]:
        """The most promising neighbours with their estimates, best first."""
        pool, moves = self._pool, self._moves(schedule)
        limits = pool.limits(self._slots.openings(schedule))
        slack = limits - pool.weights @ pool.earnings(limits)
        families = [np.flatnonzero(pool.family == family) for family in np.unique(pool.family)]
        near = np.concatenate([cuts[np.argsort(slack[cuts])[:_NEAR_CUTS]] for cuts in families])
        targets = self._policies.targets
        rough = self._after(
            schedule, moves, limits, near, targets[np.argsort(-self._by_policy(schedule))[:_NEAR_POLICIES]]
        )
        moves = moves[np.argsort(-rough)[:_FINALISTS]]
        estimates = self._after(schedule, moves, limits, slice(None), targets)
        return [(float(estimates[index]), _moved(schedule, moves[index])) for index in np.argsort(-estimates)]

    def shaken(self, schedule: Ints, times: int) -> Ints:
        for _ in range(times):
            moves = self._moves(schedule)
            schedule = _moved(schedule, self._random.choice(moves)) if len(moves) else schedule
        return schedule

    def _moves(self, schedule: Ints) -> Ints:
        """Open, drop or retime a site; or let two trade years, the one that gains a place perhaps a year off."""
        possible, never = self._slots.possible, self._slots.network.years
        site, year = np.nonzero(possible & (np.arange(never + 1) != schedule[:, None]))
        alone = np.column_stack([site, year, site, schedule[site]])
        if (schedule < never).sum() >= self._slots.network.max_sites:
            alone = alone[schedule[site] < never]
        early, late = np.nonzero(schedule[:, None] < schedule)
        trades = np.vstack(
            [np.column_stack([late, schedule[early] + shift, early, schedule[late]]) for shift in (0, -1, 1)]
        )
        trades = trades[(trades[:, 1] >= 0) & (trades[:, 1] < trades[:, 3])]
        trades = trades[possible[trades[:, 0], trades[:, 1]] & possible[trades[:, 2], trades[:, 3]]]
        return np.vstack([alone, self._random.permutation(trades)[:_MOST_MOVES]])

    def _by_policy(self, schedule: Ints) -> Floats:
        earnings = self._pool.earnings(self._pool.limits(self._slots.openings(schedule)))
        idle = self._slots.idle[np.arange(len(schedule)), schedule].sum(axis=0)
        return self._values(idle[None], earnings[None], self._policies.targets)[0]

    def _after(
        self, schedule: Ints, moves: Ints, limits: Floats, cuts: Ints | slice, targets: Floats
    ) -> Floats:
        def change(table: Floats) -> Floats:
            site, year, other, other_year = moves.T
            return (
                table[site, year]
                - table[site, schedule[site]]
                + table[other, other_year]
                - table[other, schedule[other]]
            )

        pool, idle = self._pool, self._slots.idle
        earnings = pool.earnings(limits[cuts] + change(pool.worth[cuts].transpose(1, 2, 0)), cuts)
        figures = idle[np.arange(len(schedule)), schedule].sum(axis=0) + change(idle)
        return self._values(figures, earnings, targets).max(axis=1)

    def _values(self, idle: Floats, earnings: Floats, targets: Floats) -> Floats:
        network = self._slots.network
        investment, depreciation, fixed_cost = np.split(idle[:, :-1], 3, axis=1)
        ogv = idle[:, -1] + (1 - network.terms.tax_rate) * earnings @ worth_weights(
            network.terms, network.years
        )
        ebit = earnings[:, :-1] - fixed_cost - depreciation
        return self._policies.play(investment.clip(0.0), ebit, depreciation, ogv, targets)[0]


def _moved(schedule: Ints, move: Ints) -> Ints:
    moved = schedule.copy()
    moved[move[2]] = move[3]
    moved[move[0]] = move[1]
    return moved
