"""Deliveries taken out of the search, which is then several times smaller: Benders cuts stand in for them.

A market is one owner's customers, or the open ones. The search decides only how much each depot ships to each
market. What that earns, revenue less delivery, is a transport problem, and its duals bound it for every design.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.solver import highs
from flpcore.studies.entry.formulation import Formulation, Slack
from flpcore.studies.entry.matrices import ABSENT, Builder, values_at
from flpcore.studies.entry.network import OPEN, Network
from flpcore.studies.entry.scenarios import Scenario, lane_margin, usable_lanes

# A cut is taken this share of the way towards a point where every depot is open, so that it also says
# something true to life about the depots that are closed.
_TOWARDS_CENTRE = 0.01
# Less than this share of a market's demand, or of its earnings, is the solver's rounding.
_NOISE = 1e-8


class Deliveries:
    """One market in one period and scenario.

    A point is (shipped by depot, open by depot, owned), and a cut is `slope` with earnings ≤ slope @ point.
    """

    def __init__(self, margin: Floats, lanes: Flags, demand: Floats, *, optional: bool) -> None:
        """`margin` and `lanes` are [depot, customer]. `optional` demand may be served in any part."""
        self._margin, self._optional, self._demand = margin, optional, demand
        self._most = lanes * demand
        even_split = (self._most / np.maximum(lanes.sum(axis=0), 1)).sum(axis=1)
        self._centre = np.concatenate([even_split, np.ones(len(lanes) + 1)])
        build = Builder()
        flow = build.columns(np.ones_like(lanes))
        for rows in (build.rows(np.ones(len(demand), bool)), build.rows(np.ones((len(lanes), 1), bool))):
            build.put(rows, flow)
            build.put(rows, build.columns(rows >= 0))
        program = build.program()
        # Dearer than any chain of exchanges, so that a miss means that the point cannot be delivered.
        penalty = (len(lanes) + 1) * 2 * np.abs(margin[lanes]).max(initial=0.0) + 1.0
        misses = np.concatenate([np.full(len(demand), not optional), np.ones(len(lanes))])
        self._missed = np.concatenate([np.zeros(flow.size), misses])
        self._cost = np.concatenate([margin.ravel(), -penalty * misses])
        self._solver = highs.load(replace(program, cost=self._cost), presolve="off")
        self._unmet = 0.0
        self._last: tuple[Floats, Floats] | None = None

    def earnings_cut(self, point: Floats, *, exact: bool) -> Floats:
        if not exact and self._last and np.allclose(point, self._last[0], rtol=1e-6, atol=1e-6):
            return self._last[1]
        slope = self._slope(
            point + (0.0 if exact else _TOWARDS_CENTRE) * (self._centre - point), self._margin
        )
        self._last = (point, slope)
        return slope

    def reach_cut(self, point: Floats) -> Floats | None:
        """After `earnings_cut`: if the point cannot be delivered, a slope with 0 ≤ slope @ point for all that can."""
        if self._unmet <= _NOISE * self._demand.sum():
            return None
        columns = np.arange(len(self._cost), dtype=np.int32)
        self._solver.changeColsCost(len(columns), columns, -self._missed)
        slope = self._slope(point, np.zeros_like(self._margin))
        self._solver.changeColsCost(len(columns), columns, self._cost)
        return slope if slope @ point < -_NOISE * self._demand.sum() - 1e-6 else None

    def _slope(self, point: Floats, margin: Floats) -> Floats:
        shipped, is_open = np.maximum(point[:-1], 0.0).reshape(2, -1)
        most, due = (
            (self._most * is_open[:, None]).ravel(),
            np.append(self._demand * max(point[-1], 0), shipped),
        )
        self._solver.changeColsBounds(len(most), np.arange(len(most), dtype=np.int32), 0 * most, most)
        self._solver.changeRowsBounds(len(due), np.arange(len(due), dtype=np.int32), due, due)
        outcome = highs.run(self._solver, math.inf)
        # Any prices give a true cut: the best ones make it tight.
        prices = np.zeros(len(due)) if outcome.duals is None else outcome.duals
        self._unmet = 0.0 if outcome.values is None else float(outcome.values @ self._missed)
        of_customer, of_depot = np.split(prices, [len(self._demand)])
        if self._optional:
            of_customer = np.maximum(of_customer, 0.0)
        surplus = (self._most * np.maximum(margin - of_customer - of_depot[:, None], 0.0)).sum(axis=1)
        return np.concatenate([of_depot, surplus, [of_customer @ self._demand]])


class MarketFormulation(Formulation):
    """A relaxation of `Formulation`, which its `cuts` make exact."""

    def __init__(self, network: Network, scenarios: Sequence[Scenario], *slack: Slack) -> None:
        owners = np.unique(network.customer_owner)
        members = owners[:, None] == network.customer_owner
        self._full, self._members = network, members
        self._full_scenarios = {scenario.name: scenario for scenario in scenarios}
        self._markets: list[tuple[Deliveries, Ints, int, str]] = []
        merged = [
            replace(each, demand=members @ each.demand, price=np.zeros((len(owners), network.periods)))
            for each in scenarios
        ]
        super().__init__(_merged(network, owners, members), merged, *slack)

    def cuts(
        self, solution: Floats, worth: dict[str, float], tolerance: float, *, whole: bool
    ) -> sparse.csr_array | None:
        """Rows with `rows @ x ≤ 0` for every true solution, which this one breaks.

        There are none if it overstates the objective by at most `tolerance`. `worth` weighs each scenario.
        """
        for exact in (False, True) if whole else (False,):
            found = list(self._broken(solution, worth, exact))
            if sum(excess for excess, _, _ in found) > tolerance:
                rows = [(at, values) for excess, at, values in found if excess > tolerance / len(found) / 2]
                matrix = sparse.lil_array((len(rows), len(solution)))
                for row, (at, values) in enumerate(rows):
                    matrix[row, at[at != ABSENT]] = values[at != ABSENT]
                return matrix.tocsr()
        return None

    def _broken(
        self, solution: Floats, worth: dict[str, float], exact: bool
    ) -> Iterator[tuple[float, Ints, Floats]]:
        for deliveries, columns, earnings, name in self._markets:
            point = values_at(columns, solution)
            slope = deliveries.earnings_cut(point, exact=exact)
            excess = solution[earnings] - slope @ point
            if excess > _NOISE * abs(solution[earnings]) + 1e-6:
                yield worth[name] * excess, np.append(columns, earnings), np.append(-slope, 1.0)
            if (reach := deliveries.reach_cut(point)) is not None:
                yield math.inf, columns, -reach

    def _earn(self, scenario: Scenario, flow: Ints, profit: int) -> None:
        super()._earn(scenario, flow, profit)
        full = self._full_scenarios[scenario.name]
        margin, lanes = lane_margin(self._full, full), usable_lanes(self._full, full)
        for market, period in np.argwhere(scenario.demand > 0):
            depots = np.flatnonzero(flow[:, market, period] != ABSENT)
            customers = np.flatnonzero(self._members[market] & (full.demand[:, period] > 0))
            cells, demand = (depots[:, None], customers, period), full.demand[customers, period]
            owner = self.network.customer_owner[market]
            ceiling = np.where(lanes[cells], margin[cells], 0.0).max(axis=0, initial=0.0) @ demand
            earnings = self._build.columns(np.array(True), -np.inf, ceiling)
            self._build.put(profit, earnings)
            owned = self.owned[owner, period] if owner >= 0 else self._one
            columns = np.concatenate(
                [flow[depots, market, period], self.at_least[depots, 0, period], [owned]]
            )
            deliveries = Deliveries(margin[cells], lanes[cells], demand, optional=owner == OPEN)
            self._markets.append((deliveries, columns, int(earnings), scenario.name))


def _merged(network: Network, owners: Ints, members: Flags) -> Network:
    """With each market as one customer, to whom delivery is free."""
    customers = len(network.customers)
    reached = np.stack([network.lane_allowed[:, :customers][:, each].any(axis=1) for each in members], axis=1)
    return replace(
        network,
        customers=[str(owner) for owner in owners],
        customer_owner=owners,
        price_share=np.ones(reached.shape[:2]),
        lane_allowed=np.hstack([reached, network.lane_allowed[:, customers:]]),
        lane_cost=np.hstack([np.zeros(reached.shape), network.lane_cost[:, customers:]]),
    )
