"""A bound on every schedule that has not been taken out: the financing relaxation, over openings and cuts."""

import math
from collections.abc import Iterator

import numpy as np

from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.finance.terms import Terms
from flpcore.solver.branching import Branch, Limit, Node, Tree
from flpcore.solver.highs import Outcome
from flpcore.studies.value.funding.relaxation import FinancingRelaxation
from flpcore.studies.value.search.cuts import CutPool
from flpcore.studies.value.search.slots import Slots

_WHOLE = 1e-6
_SOLVES_UNTIL_STALE = 30


class Master:
    """Its columns are `is_open[site, year]`, and their count by year: both make for balanced branches.

    Cuts, and the rows that take schedules out, enter the program when violated and leave it when long slack.
    """

    def __init__(self, slots: Slots, pool: CutPool, terms: Terms) -> None:
        self._slots, self._pool = slots, pool
        # By how much a cut may stay violated: the bound is then that much higher, but comes sooner.
        self.tolerance = 0.0
        network = slots.network
        self.relaxation = lp = FinancingRelaxation(terms, network.years, 0.0)
        lp.lower[lp.earnings], lp.upper[lp.earnings] = slots.lowest, slots.highest
        self._is_open = lp.add_columns(network.sites * network.years, 0.0, 1.0).reshape(network.sites, -1)
        self._counts = lp.add_columns(network.years, 0.0, network.max_sites)
        lp.upper[self._is_open] = slots.possible.cumsum(axis=1)[:, :-1] > 0
        lp.lower[self._is_open] = slots.possible[:, ::-1].cumsum(axis=1)[:, -2::-1] == 0
        for pair in zip(self._is_open[:, :-1].ravel(), self._is_open[:, 1:].ravel(), strict=True):
            lp.add_row(pair, [1, -1], lower=-math.inf)
        for count, sites in zip(self._counts, self._is_open.T, strict=True):
            lp.add_row([count, *sites], [-1] + [1] * len(sites))
        figures = np.concatenate([lp.investment, lp.depreciation, lp.fixed_cost, lp.idle_ogv])
        self._figure_rows = [
            lp.add_row([figure, *self._is_open.ravel()], [1, *-_by_state(slots.idle[:, :, index])])
            for index, figure in enumerate(figures)
        ]
        self._fixed_rows, self._solves = lp.lp.getNumRow(), 0
        self._last_binding = np.zeros(0)
        self._taken_out: set[bytes] = set()
        self.tree = Tree(self.solve)
        self.tree.restart(lp.roots())

    def solve(self, node: Node) -> Outcome:
        self._solves += 1
        if not self._solves % 10:
            self._drop_stale_rows()
        outcome = self.relaxation.solve(node)
        while outcome.values is not None and outcome.duals is not None:
            self._last_binding[np.abs(outcome.duals[self._fixed_rows :]) > 1e-9] = self._solves
            if not self._add_violated_rows(outcome.values):
                break
            outcome = self.relaxation.solve_again()
        return outcome

    def take_out(self, schedule: Ints) -> None:
        """The bound need no longer hold for this schedule."""
        self._taken_out.add(schedule.tobytes())

    def openings(self, values: Floats) -> Floats:
        """[site, year of opening or never]."""
        return np.diff(values[self._is_open].round(9), prepend=0.0, append=1.0).clip(0.0, 1.0)

    def schedule(self, values: Floats) -> Ints | None:
        """The solution's schedule, if it is a whole one."""
        is_open = values[self._is_open]
        return (is_open < 0.5).sum(axis=1) if (np.abs(is_open - is_open.round()) <= _WHOLE).all() else None

    def prices(self, node: Node, duals: Floats) -> tuple[Floats, Floats, Flags]:
        """As the node sees them: weights on the earnings, what each opening adds besides, and which are possible."""
        weights, scale = self.relaxation.marginal_weights(duals)
        lower, upper = node.narrowed(self.relaxation.lower, self.relaxation.upper)
        is_open = np.arange(self._is_open.shape[1]) >= np.arange(self._is_open.shape[1] + 1)[:, None]
        fits = (lower[self._is_open][:, None] <= is_open) & (is_open <= upper[self._is_open][:, None])
        opening_worth = self._slots.idle @ duals[self._figure_rows] / scale
        return self.relaxation.tamed(weights), opening_worth, np.asarray(fits.all(axis=2))

    def opening_branches(self, values: Floats) -> Iterator[Branch]:
        whole = np.append(self._counts, self._is_open)
        for column in whole[np.abs(values[whole] - values[whole].round()) > _WHOLE].tolist():
            below, columns = math.floor(values[column]), np.array([column])
            sides = (Limit(columns, upper=below),), (Limit(columns, lower=below + 1),)
            yield Branch(column, (values[column] - below, below + 1 - values[column]), sides)

    def _add_violated_rows(self, values: Floats) -> bool:
        pool, lp, before = self._pool, self.relaxation, len(self._last_binding)
        excess = pool.weights @ values[lp.earnings] - pool.limits(self.openings(values))
        violated = np.flatnonzero(excess > max(self.tolerance, 1e-5))
        for family in np.unique(pool.family[violated]):
            cuts = violated[pool.family[violated] == family]
            cut = pool[cuts[excess[cuts].argmax()]]
            columns = np.append(lp.earnings, self._is_open)
            self._add_lazy_row(columns, np.append(cut.weights, -_by_state(cut.worth)), cut.constant)
        schedule = self.schedule(values)
        if schedule is not None and schedule.tobytes() in self._taken_out:
            self._forbid(schedule)
        return len(self._last_binding) > before

    def _forbid(self, schedule: Ints) -> None:
        """At least one site opens in another year."""
        agrees = self._slots.openings(schedule)
        never = float(agrees[:, -1].sum())
        self._add_lazy_row(self._is_open.ravel(), _by_state(agrees), len(schedule) - 1 - never)

    def _add_lazy_row(self, columns: Ints, weights: Floats, limit: float) -> None:
        self.relaxation.add_row(columns[weights != 0], weights[weights != 0], -math.inf, limit)
        self._last_binding = np.append(self._last_binding, self._solves)

    def _drop_stale_rows(self) -> None:
        stale = self._last_binding < self._solves - _SOLVES_UNTIL_STALE
        rows = (np.flatnonzero(stale) + self._fixed_rows).astype(np.int32)
        self.relaxation.lp.deleteRows(len(rows), rows)
        self._last_binding = self._last_binding[~stale]


def _by_state(by_opening: Floats) -> Floats:
    """Coefficients of `is_open` that give a figure by [site, year of opening or never], less that of never."""
    return -np.diff(by_opening, axis=1).ravel()
