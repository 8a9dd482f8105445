"""The rules of `model.py` as one matrix, built in milliseconds: a design, and its operation in each scenario."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.solver.highs import Program
from flpcore.studies.entry.evaluate import Design, Operation
from flpcore.studies.entry.matrices import ABSENT, Builder, values_at
from flpcore.studies.entry.network import OPEN, OURS, Network
from flpcore.studies.entry.scenarios import Scenario, lane_margin, usable_lanes, useful_capacity

# Tying every lane to its depot doubles the rows; a customer's nearest few give nearly the same bound.
_TIED_LANES = 5
# A quantity below this is the solver's rounding.
_NOISE = 1e-9

Slack = Literal["shortage", "shortfall"]


@dataclass(frozen=True)
class OperationColumns:
    flow: Ints  # [site, destination, period]
    running: Ints  # [site, period], as are the next two
    added: Ints
    shortage: Ints
    unserved: Ints  # [customer, period]
    overspent: Ints  # [period]

    def read(self, solution: Floats) -> Operation:
        cleaned = np.where(solution > _NOISE, solution, 0.0)
        flow = values_at(self.flow, cleaned)
        amounts = (values_at(places, cleaned) for places in (self.running, self.added, self.shortage))
        return Operation(np.nonzero(flow), flow[flow > 0], *amounts)


class Formulation:
    """`at_least[site, size - 1, period]` and `owned[target, period]` are the design's binaries.

    'shortage' lets plants ship beyond what they run, where the case prices it. 'shortfall' lets demand go
    unserved and the budget be overspent, to find out why there is no solution.
    """

    def __init__(self, network: Network, scenarios: Sequence[Scenario], *slack: Slack) -> None:
        self.network, self._slack, self._build = network, slack, Builder()
        self._add_design()
        self._profit_rows = self._build.rows(np.ones(len(scenarios), dtype=bool))
        self._one = self._build.columns(np.array(True), 1.0, 1.0)
        self.operations = [
            self._add_operation(*each) for each in zip(scenarios, self._profit_rows, strict=True)
        ]
        self._worst = self._build.columns(np.array(True), 0.0, 0.0)
        self._build.put(self._profit_rows, self._worst, -1.0)
        self._program = self._build.program()

    def program(self, weights: Floats, *, worst: bool = False) -> Program:
        """Maximise Σ_s weight_s × (profit_s − penalty_s), or with `worst` the least of these terms."""
        whole, profits = self._program, self._profit_rows
        if worst:
            matrix, lower, upper = whole.matrix.tolil(), whole.lower.copy(), whole.upper.copy()
            matrix[profits, int(self._worst)] = -1 / weights
            lower[self._worst], upper[self._worst] = -np.inf, np.inf
            cost, row_lower = whole.cost.copy(), whole.row_lower.copy()
            cost[self._worst], row_lower[profits] = 1.0, 0.0
            return replace(whole, cost=cost, lower=lower, upper=upper, matrix=matrix, row_lower=row_lower)
        rules = np.delete(np.arange(len(whole.row_lower)), profits)
        return replace(
            whole,
            cost=weights @ whole.matrix[profits],
            matrix=whole.matrix[rules],
            row_lower=whole.row_lower[rules],
            row_upper=whole.row_upper[rules],
        )

    def least_shortfall(self, *, overspending: bool) -> Program:
        """Minimise the budget overspent, or else the demand unserved within the budget."""
        program = self.program(np.zeros(len(self.operations)))
        cost, upper = program.cost.copy(), program.upper.copy()
        for columns in self.operations:
            overspent = columns.overspent[columns.overspent != ABSENT]
            cost[overspent if overspending else columns.unserved[columns.unserved != ABSENT]] = -1.0
            upper[overspent] = np.inf if overspending else 0.0
        return replace(program, cost=cost, upper=upper)

    def design_of(self, solution: Floats) -> Design:
        """A fractional solution is rounded."""
        size = (values_at(self.at_least, solution) > 0.5).sum(axis=1)
        return Design(size, values_at(self.owned, solution) > 0.5)

    def _add_design(self) -> None:
        build, network, rules = self._build, self.network, self.network.rules
        possible = rules.possible
        reachable = np.logical_or.accumulate(possible[:, ::-1], axis=1)[:, -2::-1]
        certain = ~np.logical_or.accumulate(possible, axis=1)[:, :-1]
        self.at_least = build.columns(reachable, certain, 1.0, whole=True)
        self.owned = build.columns(
            np.ones_like(network.may_own), network.must_own, network.may_own, whole=True
        )
        sizes = np.arange(possible.shape[1])
        # [site, before, after, period]: only changes of size have a column.
        allowed = rules.allowed.transpose(0, 2, 3, 1)
        self._change = build.columns(allowed & (sizes[:, None] != sizes)[:, :, None])

        started_at = (rules.initial[:, None] >= sizes[1:])[:, :, None] & (np.arange(network.periods) == 0)
        was_reachable = np.pad(reachable[:, :, :-1], ((0, 0), (0, 0), (1, 0)))
        balance = build.rows(reachable | was_reachable | started_at, started_at, started_at)
        build.put(balance, self.at_least)
        build.put(balance[:, :, 1:], self.at_least[:, :, :-1], -1.0)
        for size in sizes[1:]:
            crossing = 1.0 * (sizes[:, None] >= size) - (sizes >= size)
            build.put(balance[:, size - 1, None, None], self._change, crossing[:, :, None])
        self._change_only_the_size_held(allowed)

        kept = build.rows(np.ones_like(network.may_own[:, 1:]), lower=0.0)
        build.put(kept, self.owned[:, 1:])
        build.put(kept, self.owned[:, :-1], -1.0)
        theirs = network.site_owner != OURS
        acquired = build.rows(np.ones_like(network.may_open[theirs]), 0.0, 0.0)
        build.put(acquired, self.at_least[theirs, 0])
        build.put(acquired, self.owned[network.site_owner[theirs]], -1.0)
        if network.max_sites is not None:
            build.put(
                build.rows(np.ones(network.periods, bool), upper=network.max_sites), self.at_least[:, 0]
            )

    def _change_only_the_size_held(self, allowed: Flags) -> None:
        """Σ_after change[site, size, after, t] ≤ has_size[site, size, t − 1], and = where it may not stay."""
        sizes = np.arange(allowed.shape[1])
        held = np.zeros(allowed[:, :, 0].shape)
        held[:, 0, 1:] = 1.0
        held[:, :, 0] = self.network.rules.initial[:, None] == sizes
        # With one size, the bounds of `at_least` say it all.
        several = np.asarray(allowed[:, 2:].any(axis=(1, 2, 3)) | allowed[:, :, 2:].any(axis=(1, 2, 3)))
        may_stay = allowed[:, sizes, sizes]
        rows = self._build.rows(
            allowed.any(axis=2) & several[:, None, None], np.where(may_stay, -np.inf, held), held
        )
        self._build.put(rows[:, :, None], self._change)
        self._build.put(rows[:, 1:, 1:], self.at_least[:, :, :-1], -1.0)
        self._build.put(rows[:, :-1, 1:], self.at_least[:, :, :-1])

    def _add_operation(self, scenario: Scenario, profit: int) -> OperationColumns:
        build, network = self._build, self.network
        lanes, elastic = usable_lanes(network, scenario), "shortfall" in self._slack
        opens_later = np.logical_or.accumulate(network.may_open[:, ::-1], axis=1)[:, ::-1]
        must_serve = (network.customer_owner != OPEN)[:, None] & (scenario.demand > 0)
        columns = OperationColumns(
            flow=build.columns(lanes),
            running=build.columns(network.may_open),
            added=build.columns(opens_later),
            shortage=build.columns(
                network.may_open & ~np.isnan(network.shortage_cost) & ("shortage" in self._slack)
            ),
            unserved=build.columns(must_serve & elastic),
            overspent=build.columns(np.isfinite(scenario.budget) & elastic),
        )
        capacity = useful_capacity(network, scenario, lanes)
        self._serve_customers(scenario, columns)
        self._tie_lanes(scenario, columns.flow)
        self._keep_within_capacity(columns, capacity)
        self._count_money(scenario, columns, capacity, profit)
        return columns

    def _serve_customers(self, scenario: Scenario, columns: OperationColumns) -> None:
        build, network, demand = self._build, self.network, scenario.demand
        owner, customers = network.customer_owner, len(demand)
        theirs = owner >= 0
        most = demand * ~theirs[:, None]
        service = build.rows(demand > 0, np.where((owner == OPEN)[:, None], -np.inf, most), most)
        build.put(service, columns.flow[:, :customers])
        build.put(service, columns.unserved)
        build.put(service[theirs], self.owned[owner[theirs]], -demand[theirs])
        supply = build.rows(network.needs_supply[:, None] & network.may_open, 0.0, 0.0)
        build.put(supply, columns.flow[:, customers:])
        build.put(supply[:, None], columns.flow, -1.0)

    def _tie_lanes(self, scenario: Scenario, flow: Ints) -> None:
        """flow[j, i, t] ≤ demand × open[j, t]. Implied where `open` is whole, but a much tighter bound."""
        network, deliveries = self.network, flow[:, : len(scenario.demand)]
        cost = np.where(deliveries != ABSENT, network.lane_cost[:, : len(scenario.demand)], np.inf)
        near = cost.argsort(axis=0).argsort(axis=0) < _TIED_LANES
        owner = network.customer_owner[:, None]
        worthwhile = (owner == OPEN) | ((owner == OURS) & near)
        tied = self._build.rows(np.isfinite(cost) & worthwhile & network.rules.possible[:, :1], upper=0.0)
        self._build.put(tied, deliveries)
        self._build.put(tied, self.at_least[:, :1], -scenario.demand)

    def _keep_within_capacity(self, columns: OperationColumns, capacity: Floats) -> None:
        build, network = self._build, self.network
        initial = np.minimum(network.initial_capacity[:, None, None], capacity)
        may_be_short = columns.shortage != ABSENT
        least = build.rows(network.may_open & network.min_capacity.any(axis=1), lower=0.0)
        most, paid_for, shipping, short = (
            build.rows(where, upper=0.0) for where in (*[network.may_open] * 3, may_be_short)
        )
        for rows, amount, limit in (
            (least, columns.running, network.min_capacity),
            (most, columns.running, capacity),
            (paid_for, columns.running, initial),
            (short, columns.shortage, capacity),
        ):
            build.put(rows, amount)
            self._put_by_size(rows, -limit)
        build.put(paid_for[:, :, None], columns.added[:, None], -np.tri(network.periods))
        build.put(shipping[:, None], columns.flow)
        build.put(shipping, columns.running, -1.0)
        build.put(shipping, columns.shortage, -1.0)

    def _count_money(
        self, scenario: Scenario, columns: OperationColumns, capacity: Floats, profit: int
    ) -> None:
        build, network = self._build, self.network
        factor = scenario.site_factor(network)[:, None]
        self._earn(scenario, columns.flow, profit)
        build.put(profit, columns.shortage, -np.nan_to_num(network.shortage_cost))
        self._put_by_size(np.full(columns.running.shape, profit), -network.fixed_cost * factor)
        price = np.outer(network.purchase_cost, scenario.cost_factor)
        build.put(profit, self.owned, np.diff(price, axis=1, append=0.0))
        # A plant ships up to its capacity again as shortage.
        handling = self._priced(columns.flow, network.unit_cost * factor, 2 * capacity)
        upkeep = self._priced(columns.running[:, None], network.upkeep_cost * factor, capacity)
        most_added = np.broadcast_to(capacity.max(axis=(1, 2), keepdims=True), capacity.shape)
        adding = self._priced(columns.added[:, None], network.expansion_unit_cost * factor, most_added)
        investment = [*adding, (self._change, network.change_cost * factor[:, None])]
        for places, cost in (*handling, *upkeep, *investment):
            build.put(profit, places, -cost)
        budget = build.rows(np.isfinite(scenario.budget), upper=scenario.budget)
        for places, cost in (*investment, (self.owned, np.outer(network.budget_use, scenario.cost_factor))):
            build.put(budget, places, cost)
        build.put(budget, columns.overspent, -1.0)

    def _earn(self, scenario: Scenario, flow: Ints, profit: int) -> None:
        self._build.put(profit, flow, lane_margin(self.network, scenario))

    def _priced(self, amount: Ints, rate: Floats, most: Floats) -> list[tuple[Ints, Floats]]:
        """Columns and their costs for `amount[site, :, period]` at the rate of the size that the site has.

        Where the rate depends on the size, the amount is split into a part ≤ most × has_size for each size.
        """
        build, usable = self._build, self.network.rules.possible & (most > 0)
        dearest = np.where(usable, rate, 0.0).max(axis=1, keepdims=True)
        varies = (usable & (rate != dearest)).any(axis=1, keepdims=True)
        part, total = build.columns(usable & varies), build.rows(varies, 0.0, 0.0)
        build.put(total, amount)
        build.put(total, part, -1.0)
        within = build.rows(usable & varies, upper=0.0)
        build.put(within, part)
        for size, only in enumerate(np.eye(rate.shape[1])):
            self._put_by_size(within[:, size], -most * only[:, None])
        return [(amount, dearest * ~varies), (part, rate)]

    def _put_by_size(self, rows: Ints, values: Floats) -> None:
        """Add to `rows[site, period]` the `values[site, size, period]` of the size that the site has."""
        self._build.put(rows, self._one, values[:, 0])
        self._build.put(rows[:, None], self.at_least, np.diff(values, axis=1))
