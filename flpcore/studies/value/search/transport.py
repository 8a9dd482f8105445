"""Who is served from where, given how far each site is open, if a customer could be served in part.

One linear program lives through the whole search. Lanes enter it only once their price shows that they could pay.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from flpcore.case.arrays import Floats, Ints
from flpcore.solver import highs
from flpcore.solver.highs import Program
from flpcore.studies.value.search.slots import Slots

_LANES_A_DEMAND = 12
_CLOSED = 1e-9
_CHANGES_FOR_A_FRESH_START = 30


@dataclass(frozen=True)
class Shipping:
    """Prices are for a unit: `prices[customer, year]` of demand, `rents[site, slot]` of capacity."""

    prices: Floats
    rents: Floats
    served: Floats


class Transport:
    def __init__(self, slots: Slots) -> None:
        self._slots, self._demand = slots, slots.network.demand
        self._prices = np.zeros(self._demand.shape)
        self._rents = np.zeros((slots.network.sites, len(slots.year)))
        self._reset()

    def solve(self, openings: Floats, weights: Floats, seconds: float, rents: Floats) -> Shipping | None:
        """None if time runs out. `rents` are a guess, for the sites that were closed in the last solve."""
        slots, level = self._slots, openings @ self._slots.active
        slot_weights = slots.weigh(weights)
        if len(self._site) > _LANES_A_DEMAND * self._demand.size + 5000:
            self._reset()
        afresh = slots.is_large and (level != self._level).sum() > _CHANGES_FOR_A_FRESH_START
        self._rents = np.where((self._level > _CLOSED) & (not afresh), self._rents, rents)
        self._update(level, slot_weights)
        self._add_lanes(level, slot_weights, 4 if afresh else 2, -1e20 if afresh else 1e-7)
        give_up = self._lp.getRunTime() + seconds
        while True:
            self._lp.setOptionValue("solver", "ipm" if afresh else "simplex")
            outcome, afresh = highs.run(self._lp, give_up - self._lp.getRunTime()), False
            if outcome.values is None or outcome.duals is None:
                return None
            self._values, size = outcome.values, self._demand.size
            prices = outcome.duals[:size].reshape(self._demand.shape)
            self._prices = np.divide(prices, self._demand, out=np.zeros_like(prices), where=self._demand > 0)
            rents = outcome.duals[self._capacity_rows].reshape(level.shape)
            self._rents = np.where(level > _CLOSED, rents, self._rents)
            if not self._add_lanes(level, slot_weights, 3, 1e-7):
                return Shipping(self._prices, self._rents, outcome.values[:size].reshape(prices.shape))

    def flows(self) -> Floats:
        """[site, customer, year] in the last solution."""
        flows, year = np.zeros(self._slots.network.gain.shape), self._slots.year[self._slot]
        np.add.at(flows, (self._site, self._customer, year), self._values[self._demand.size :].clip(0.0))
        return flows * self._demand

    def _reset(self) -> None:
        """Columns: served, then each lane's share of a demand. Rows: demands, staying served, capacities."""
        size, (customers, years) = self._demand.size, self._demand.shape
        steps = sparse.kron(
            sparse.eye(customers), sparse.eye(years - 1, years) - sparse.eye(years - 1, years, 1)
        )
        blocks = [-sparse.diags((self._demand > 0).ravel().astype(float)), steps]
        matrix = sparse.vstack([*blocks, sparse.csr_array((self._rents.size, size))])
        rows = matrix.shape[0]
        row_lower = np.where(np.arange(rows) < size, 0.0, -math.inf)
        nothing = np.zeros(size)
        program = Program(
            nothing, nothing, np.ones(size), nothing > 0, matrix, row_lower, np.zeros(rows), True
        )
        self._lp = highs.load(program, presolve="off", simplex_dual_edge_weight_strategy=1)
        self._capacity_rows = np.arange(rows - self._rents.size, rows, dtype=np.int32)
        self._site, self._slot, self._customer = np.zeros((3, 0), dtype=int)
        self._present = np.zeros((*self._rents.shape, customers), dtype=bool)
        self._level, self._slot_weights = np.zeros_like(self._rents), np.zeros(len(self._slots.year))

    def _update(self, level: Floats, slot_weights: Floats) -> None:
        changed = level != self._level
        lanes = np.flatnonzero(changed[self._site, self._slot])
        most = _share_limit(level[self._site[lanes], self._slot[lanes]])
        self._lp.changeColsBounds(len(lanes), (lanes + self._demand.size).astype(np.int32), 0 * most, most)
        capacity = (level * self._slots.network.most_shipped[:, self._slots.year]).ravel()
        for outlet in np.flatnonzero(changed).tolist():
            self._lp.changeRowBounds(int(self._capacity_rows[outlet]), -math.inf, capacity[outlet])
        if (slot_weights != self._slot_weights).any():
            columns = np.arange(len(self._site), dtype=np.int32) + self._demand.size
            worth = self._worth(self._site, self._slot, self._customer, slot_weights)
            self._lp.changeColsCost(len(columns), columns, worth)
        self._level, self._slot_weights = level, slot_weights

    def _add_lanes(self, level: Floats, slot_weights: Floats, most: int, least_profit: float) -> bool:
        """For each demand the `most` lanes that the last prices favour. Whether there were any."""
        slots, found = self._slots, []
        for index in range(slots.network.years):
            site, slot = np.nonzero((level > _CLOSED) & (slots.year == index))
            profit = slot_weights[slot, None] * slots.gain[index, site] - self._rents[site, slot][:, None]
            profit = np.where(self._present[site, slot], -math.inf, profit - self._prices[:, index])
            best = np.argsort(-profit, axis=0)[:most]
            rank, customer = np.nonzero(np.take_along_axis(profit, best, axis=0) > least_profit)
            found.append((site[best[rank, customer]], slot[best[rank, customer]], customer))
        site, slot, customer = (np.concatenate(part) for part in zip(*found, strict=True))
        count, year = len(site), slots.year[slot]
        rows = [customer * slots.network.years + year, self._capacity_rows.reshape(level.shape)[site, slot]]
        self._lp.addCols(
            count,
            self._worth(site, slot, customer, slot_weights),
            np.zeros(count),
            _share_limit(level[site, slot]),
            2 * count,
            np.arange(0, 2 * count, 2, dtype=np.int32),
            np.column_stack(rows).ravel().astype(np.int32),
            np.column_stack([np.ones(count), self._demand[customer, year]]).ravel(),
        )
        self._present[site, slot, customer] = True
        self._site, self._slot = np.append(self._site, site), np.append(self._slot, slot)
        self._customer = np.append(self._customer, customer)
        return count > 0

    def _worth(self, site: Ints, slot: Ints, customer: Ints, slot_weights: Floats) -> Floats:
        year = self._slots.year[slot]
        return slot_weights[slot] * self._slots.gain[year, site, customer] * self._demand[customer, year]


def _share_limit(level: Floats) -> Floats:
    """A limit of exactly 1 would take over part of the customers' duals, and weaken the cuts."""
    return np.where(level > 1 - _CLOSED, 2.0, level)
