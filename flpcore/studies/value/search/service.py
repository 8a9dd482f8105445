"""Whole customers for one schedule: each is served in full or not at all."""

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.solver import highs
from flpcore.solver.highs import Outcome, Program
from flpcore.studies.value.search.slots import Slots
from flpcore.studies.value.search.transport import Shipping

_LONGEST_STEP = 5.0
_QUICK = {
    "mip_rel_gap": 2e-5,
    "mip_max_nodes": 30,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 5,
}


@dataclass(frozen=True)
class Choices:
    """What a step may change: `served[customer, year]`, and the flows on `lanes[one of the sites, customer, year]`."""

    sites: Ints
    served: Flags
    lanes: Flags


class Service:
    """`served` and `flows` always make a valid plan. Only the open sites have a place in its arrays."""

    def __init__(
        self, slots: Slots, schedule: Ints, weights: Floats, shipping: Shipping, flows: Floats
    ) -> None:
        """Starts from a solution in which customers may be served in part, and drops those that are."""
        network, years = slots.network, slots.network.years
        self._network, self._demand = network, network.demand
        self._sites = sites = np.flatnonzero(schedule < years)
        slot = np.arange(years) + np.outer(schedule[sites], np.arange(years) == years - 1)
        self._usable = network.usable[sites] & network.is_open(schedule)[sites, None, :]
        self._profit_at = lambda weights: network.gain[sites] * slots.weigh(weights)[slot][:, None, :]
        self._profit = self._profit_at(weights)
        net = np.where(
            self._usable, self._profit - shipping.rents[sites[:, None], slot][:, None, :], -math.inf
        )
        best = net.max(axis=0, initial=-1e30)
        self._lane_regret = np.where(self._usable, best - net, 1e30) * self._demand
        self._advantage = _advantage(np.maximum(best, -1e9) * self._demand)
        self.served = np.logical_and.accumulate(shipping.served[:, ::-1] > 1 - 1e-7, axis=1)[:, ::-1]
        self._flows = np.where(flows[sites] > 1e-9 * self._demand, flows[sites], 0.0) * self.served

    @property
    def flows(self) -> Floats:
        flows = np.zeros(self._network.gain.shape)
        flows[self._sites] = self._flows
        return flows

    @property
    def worth(self) -> float:
        return float((self._flows * self._profit).sum())

    def adopt(self, flows: Floats) -> None:
        """Go on from an earlier plan of this schedule, if it is the better one."""
        if (flows[self._sites] * self._profit).sum() > self.worth:
            self._flows = flows[self._sites]
            self.served = np.logical_or.accumulate(self._flows.any(axis=0), axis=1)

    def sweep(self, size: int, freedom: int, deadline: float, random: np.random.Generator) -> None:
        """Improve groups of `size` neighbouring sites, until each site has been in one."""
        waiting = np.ones(len(self._sites), dtype=bool)
        while waiting.any() and time.monotonic() < deadline:
            seed = random.choice(np.flatnonzero(waiting))
            own = self._lane_regret[seed, :, -1] <= 0
            apart = np.sort(self._lane_regret[:, own, -1], axis=1)[:, :3].sum(axis=1)
            apart = (apart + 1e-9) * random.uniform(1, 3, len(apart))
            apart[seed] = -1.0
            group = np.sort(np.argsort(apart)[:size])
            self._improve(group, freedom, min(deadline - time.monotonic(), _LONGEST_STEP))
            waiting[group] = False

    def solve_whole(self, weights: Floats, seconds: float, tolerance: float, enough: float) -> Outcome:
        """Every choice at once, until the bound on `weights @ earnings` is within `tolerance` or down to `enough`."""
        self._profit = self._profit_at(weights)
        choices = Choices(np.arange(len(self._sites)), np.ones(self.served.shape, dtype=bool), self._usable)
        return self._solve(choices, seconds, mip_abs_gap=tolerance, on_bound=lambda bound: bound <= enough)

    def _improve(self, sites: Ints, freedom: int, seconds: float) -> None:
        """Choose again among the closest calls of these sites: `freedom` of them for each site and year."""
        here, shipping = self._usable[sites], self._flows[sites] > 0
        elsewhere = self._flows[sites].sum(axis=0) < self.served * self._demand * (1 - 1e-7)
        lane_regret = np.where(here, self._lane_regret[sites], math.inf)
        home = here & np.where(self.served, shipping, lane_regret <= lane_regret.min(axis=0))
        regret = np.where(self.served, self._advantage, lane_regret - self._advantage)
        chosen = _least(np.where(home & ~elsewhere, regret, math.inf), freedom).any(axis=0)
        # Serving a customer in a year means serving it in the later ones; dropping it, dropping the earlier ones.
        taken_on = np.logical_or.accumulate(chosen & ~self.served, axis=1) & ~self.served
        dropped = np.logical_or.accumulate((chosen & self.served)[:, ::-1], axis=1)[:, ::-1] & self.served
        free = taken_on | dropped
        detours = _least(np.where((free | self.served) & ~home, lane_regret, math.inf), freedom)
        self._solve(Choices(sites, free, detours | (home & (free | self.served))), seconds, **_QUICK)

    def _solve(self, choices: Choices, seconds: float, **options: Any) -> Outcome:
        demand, (site, customer, year) = self._demand, np.nonzero(choices.lanes)
        lanes, binaries = len(site), int(choices.served.sum())
        flows, profit = self._flows[choices.sites], self._profit[choices.sites]
        freed = flows * choices.lanes
        column = np.full(demand.shape, -1)
        column[choices.served] = lanes + np.arange(binaries)
        settled = self.served & ~choices.served

        needs = (choices.lanes.any(axis=0) | choices.served) & (demand > 0)
        row = np.cumsum(needs).reshape(demand.shape) - 1
        asked = (freed.sum(axis=0) / np.maximum(demand, 1e-300) - (self.served & choices.served))[needs]
        flexible = needs & choices.served
        capacity = self._network.most_shipped[self._sites[choices.sites]]
        room = (capacity - (flows - freed).sum(axis=1)).clip(0.0).ravel()
        linked = choices.served[:, :-1] & choices.served[:, 1:]
        steps = len(asked) + len(room) + np.arange(linked.sum())
        entries: list[tuple[Any, Any, Any]] = [
            (row[customer, year], np.arange(lanes), 1.0),
            (row[flexible], column[flexible], -1.0),
            (len(asked) + site * demand.shape[1] + year, np.arange(lanes), demand[customer, year]),
            (steps, column[:, :-1][linked], 1.0),
            (steps, column[:, 1:][linked], -1.0),
        ]
        rows, columns, weights = (
            np.concatenate(part)
            for part in zip(*(np.broadcast_arrays(*entry) for entry in entries), strict=True)
        )
        size = (len(asked) + len(room) + len(steps), lanes + binaries)
        earlier = np.logical_or.accumulate(settled, axis=1)
        later = np.logical_or.accumulate((~self.served & ~choices.served)[:, ::-1], axis=1)[:, ::-1]
        program = Program(
            cost=np.append((profit * demand)[choices.lanes], np.zeros(binaries)),
            lower=np.append(np.zeros(lanes), earlier[choices.served]),
            upper=np.append(np.ones(lanes), ~later[choices.served]),
            integer=np.arange(size[1]) >= lanes,
            matrix=sparse.coo_array((weights, (rows, columns)), size),
            row_lower=np.append(asked, np.full(size[0] - len(asked), -math.inf)),
            row_upper=np.concatenate([asked, room, np.zeros(len(steps))]),
            maximise=True,
        )
        start = np.append(flows[choices.lanes] / demand[customer, year], self.served[choices.served])
        options |= highs.FOR_SMALL_MODELS | {"mip_feasibility_tolerance": 1e-8}
        outcome = highs.solve(program, seconds, start=start, **options)
        if outcome.values is not None and outcome.values @ program.cost > start @ program.cost:
            self.served[choices.served] = outcome.values[lanes:] > 0.5
            shares = outcome.values[:lanes]
            flows[choices.lanes] = np.where(shares > 1e-9, shares, 0.0) * demand[customer, year]
            self._flows[choices.sites] = flows * self.served
        return outcome


def _advantage(profit: Floats) -> Floats:
    """[customer, year]: the best total profit if the customer is served in that year, less the best if not."""
    from_year_on = np.pad(np.cumsum(profit[:, ::-1], axis=1)[:, ::-1], ((0, 0), (0, 1)))
    served = np.maximum.accumulate(from_year_on, axis=1)[:, :-1]
    unserved = np.maximum.accumulate(from_year_on[:, ::-1], axis=1)[:, ::-1][:, 1:]
    return served - unserved


def _least(regret: Floats, count: int) -> Flags:
    """For each site and year of [site, customer, year], the `count` customers with the least finite regret."""
    least = np.zeros(regret.shape, dtype=bool)
    np.put_along_axis(least, np.argsort(regret, axis=1)[:, :count], True, axis=1)
    return least & (regret < 1e20)
