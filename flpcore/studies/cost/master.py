"""The sizes of all sites as a small mixed-integer program, in which cuts stand for the cost of delivering.

Columns: `has[site, step, size]`, the moves between sizes, each step's cost of delivering, and the part that
each step delivers of each group of straddling orders, which are those that may wait for a later step.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from flpcore.case.arrays import Floats, Ints
from flpcore.solver import highs
from flpcore.studies.cost.network import Network, at_size, totals
from flpcore.studies.cost.relaxation import Estimate, Relaxation
from flpcore.studies.shared.diagnosis import exceeds
from flpcore.studies.shared.scaling import unit_for

_Row = tuple[Ints, Floats, float, float]
# Capacity rows are scaled up, so that the solver's tolerance lets through no schedule that falls just short.
_ROW_SCALE = 1000.0
# The root's prices include the cost of capacity. Cuts with these shares of it tell what spare capacity is worth.
_MARKUPS = (1.0, 0.0, 0.1, 0.25, 0.5, 1.5)


class Master:
    """Its rows hold for any number of sites, so the points of the curve share them."""

    def __init__(self, relaxation: Relaxation, root: Estimate) -> None:
        network = self.network = relaxation.network
        self._knapsacks, self.base_prices = relaxation.knapsacks, root.prices
        self._unit = unit_for(np.array([np.abs(root.prices).sum()]))
        self._ceiling = relaxation.ceiling
        self._columns = 0
        self._rows: list[_Row] = []
        self._windows: set[tuple[int, int]] = set()
        rules, orders = network.rules, network.orders
        self._first, last = rules.step_of[orders.period], rules.step_of[orders.last_period]
        self._straddling = np.flatnonzero(self._first < last)
        spans, self._group = np.unique(
            np.column_stack([self._first, last])[self._straddling], axis=0, return_inverse=True
        )
        steps = np.arange(len(rules.decisions))
        self._in_span = (spans[:, :1] <= steps) & (steps <= spans[:, 1:])
        self._has = self._new(rules.allowed.shape[:3])
        self._move = np.full(rules.allowed.shape, -1)
        self._move[rules.allowed] = self._new(int(rules.allowed.sum()))
        self._delivering, self._part, self._is_peak = (
            self._new(len(steps)),
            self._new(self._in_span.shape),
            self._new(len(steps)),
        )
        self._follow_paths()
        for parts in self._part:
            self._add(parts, 1.0, 1.0, 1.0)
        cheapest = relaxation.cheapest_prices()
        for markup in _MARKUPS:
            self.add_cuts(cheapest + markup * (root.prices - cheapest))
        self.hold_capacity(root.path[:, rules.step_of])

    def add_cuts(self, prices: Floats, *, joint: bool = False) -> None:
        """For each step: its cost of delivering ≥ Σ price − Σ earnings × has. With `joint`, also for their sum.

        A step's cost is counted net of the root's prices for the straddling orders that it delivers. So that a
        group needs just one part, its prices may differ from the root's only by the same amount a unit of load.
        """
        prices, straddling, group = np.minimum(prices, self._ceiling), self._straddling, self._group
        if joint and len(straddling):
            total = prices.sum() - self.base_prices[straddling].sum()
            self._add_cut(self._delivering, 1.0, self._has, self._earnings(prices), total)
        load, groups = self.network.orders.load[straddling], len(self._part)
        group_load = totals(group, load, groups)
        shift = totals(group, (prices - self.base_prices)[straddling], groups) / group_load
        np.minimum.at(shift, group, (self._ceiling - self.base_prices)[straddling] / load)
        prices[straddling] = 0.0
        own = totals(self._first, prices, len(self._delivering))
        prices[straddling] = self.base_prices[straddling] + shift[group] * load
        earnings = self._earnings(prices)
        for step, cost in enumerate(self._delivering):
            columns, weights = (
                np.append(cost, self._part[:, step]),
                np.append(1.0, -shift * group_load / self._unit),
            )
            self._add_cut(columns, weights, self._has[:, step], earnings[:, step], own[step])

    def hold_capacity(self, size: Ints) -> bool:
        """Σ capacity × has ≥ the load due, where the schedule is tightest. Returns whether it holds enough."""
        network = self.network
        if network.shortage_cost is not None:
            return True
        due, capacity = network.load_due, at_size(network.useful_capacity, size).sum(axis=0)
        room = np.triu(np.broadcast_to(capacity, due.shape)).cumsum(axis=1)
        strain, short = due / (room + 1e-9 * (due.max() or 1.0)), exceeds(due, room)
        steps = [slice(*ends) for ends in pairwise([*network.rules.decisions, len(due)])]
        spans = [(step, step) for step in steps] + list(pairwise(steps)) + [(slice(0, len(due)),) * 2]
        for early, late in spans:
            here = strain[early, late]
            first, last = np.add(
                np.unravel_index(here.argmax(), here.shape), (early.start, late.start)
            ).tolist()
            if here.any() and (first, last) not in self._windows:
                self._windows.add((first, last))
                within = (first <= np.arange(len(due))) & (np.arange(len(due)) <= last)
                held = network.by_step(network.useful_capacity * within) / due[first, last]
                self._add(self._has, _ROW_SCALE * np.minimum(held, 1.0), _ROW_SCALE * (1 - 1e-9))
        return not short.any()

    def exclude(self, size: Ints) -> None:
        chosen = self._chosen(size)
        self._add(chosen, 1.0, -np.inf, chosen.size - 1)

    def solve(
        self, limits: Network, seconds: float, start: Ints | None, should_stop: Callable[[float, float], bool]
    ) -> tuple[list[Ints], bool]:
        """The schedules found, best first, and whether the solve came to its end. `limits` gives the number of sites.

        `should_stop` hears the proven bound and the cost that the best schedule so far promises.
        """
        found: list[highs.Outcome] = []
        values = np.full(self._columns, np.nan)
        if start is not None:
            values[self._has] = 0.0
            values[self._chosen(start)] = 1.0

        def hear(bound: float) -> bool:
            promised = found[-1].objective if found else None
            return should_stop(bound * self._unit, np.inf if promised is None else promised * self._unit)

        first = None if start is None else values
        outcome = highs.solve(
            self._program(limits), seconds, start=first, on_solution=found.append, on_bound=hear
        )
        if outcome.bound is not None:
            hear(outcome.bound)
        elif outcome.status == "infeasible" and start is None:
            hear(np.inf)
        chosen = [one.values[self._has] for one in (outcome, *found[::-1]) if one.values is not None]
        schedules = [has.argmax(axis=2)[:, self.network.rules.step_of] for has in chosen]
        return schedules, outcome.status in ("optimal", "infeasible")

    def _follow_paths(self) -> None:
        """A site has a size if a move leads there, and one move then leads on from it."""
        rules = self.network.rules
        for site, step, size in np.argwhere(rules.allowed.any(axis=2)).tolist():
            self._balance(self._move[site, step, :, size], self._has[site, step, size])
            if step + 1 < len(rules.decisions):
                self._balance(self._move[site, step + 1, size], self._has[site, step, size])
        for sizes in self._has[:, 0]:
            self._add(sizes, 1.0, 1.0, 1.0)

    def _balance(self, moves: Ints, has: int) -> None:
        moves = moves[moves >= 0]
        self._add(np.append(moves, has), np.append(np.ones(len(moves)), -1.0), 0.0, 0.0)

    def _site_limits(self, limits: Network) -> Iterator[_Row]:
        """Σ open ≤ the most allowed, and for a point of the curve Σ open ≥ peak_sites at some step."""
        for step, is_peak in enumerate(self._is_peak):
            running = self._has[:, step, 1:].ravel()
            yield _row(running, 1.0, -np.inf, limits.most_sites)
            if limits.peak_sites:
                yield _row(
                    np.append(running, is_peak), np.append(np.ones(len(running)), -limits.peak_sites), 0.0
                )
        yield _row(self._is_peak, 1.0, 1.0)

    def _program(self, limits: Network) -> highs.Program:
        network, allowed = self.network, self.network.rules.allowed
        cost, lower, upper = np.zeros(self._columns), np.zeros(self._columns), np.ones(self._columns)
        cost[self._has] = network.by_step(network.standing_cost) / self._unit
        cost[self._move[allowed]] = network.move_cost()[allowed] / self._unit
        cost[self._delivering], lower[self._delivering], upper[self._delivering] = 1.0, -np.inf, np.inf
        upper[self._has], upper[self._part] = allowed.any(axis=2), self._in_span
        integer = np.isin(np.arange(self._columns), np.append(self._has, self._is_peak))
        columns, weights, least, most = zip(*self._rows, *self._site_limits(limits), strict=True)
        starts = np.append(0, np.cumsum([len(row) for row in columns]))
        matrix = sparse.csr_array(
            (np.concatenate(weights), np.concatenate(columns), starts), (len(least), self._columns)
        )
        offset = self.base_prices[self._straddling].sum() / self._unit
        return highs.Program(
            cost, lower, upper, integer, matrix, np.array(least), np.array(most), offset=offset
        )

    def _earnings(self, prices: Floats) -> Floats:
        return self.network.by_step(self._knapsacks.pack(prices).earnings)

    def _chosen(self, size: Ints) -> Ints:
        return np.take_along_axis(self._has, size[:, self.network.rules.decisions, None], axis=2)

    def _new(self, shape: int | tuple[int, ...]) -> Ints:
        columns = self._columns + np.arange(np.prod(shape)).reshape(shape)
        self._columns += columns.size
        return columns

    def _add_cut(self, columns: Ints, weights: ArrayLike, has: Ints, earnings: Floats, least: float) -> None:
        weights = np.append(np.broadcast_to(weights, columns.shape), earnings / self._unit)
        self._add(np.append(columns, has), weights, least / self._unit)

    def _add(self, columns: Ints, weights: ArrayLike, least: float, most: float = np.inf) -> None:
        self._rows.append(_row(columns, weights, least, most))


def _row(columns: Ints, weights: ArrayLike, least: float, most: float = np.inf) -> _Row:
    spread = np.broadcast_to(np.asarray(weights, dtype=float), columns.shape)
    return columns[spread != 0], spread[spread != 0], least, most
