"""The financing block as a linear program that is solved again and again under other bounds.

Besides the block's own columns it has the `earnings`: each year's margin, then the last year's margin weighted
by each site's remaining life. They, `fixed_cost` and `idle_ogv` (the OGV with no sales) give EBIT and OGV.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import pyomo.environ as pyo

from flpcore.case.arrays import Floats, Ints
from flpcore.finance.loans import Loan
from flpcore.finance.terms import Terms
from flpcore.problems import SolveError
from flpcore.solver import highs
from flpcore.solver.branching import Branch, Limit, Node
from flpcore.solver.highs import Outcome
from flpcore.solver.models import CompiledModel
from flpcore.studies.value.default_risk import Cell
from flpcore.studies.value.financing_model import add_financing

# In solver units, in which a balance sheet is about 1,000.
NOISE = 1e-6
_LONGEST_SOLVE = 60.0


def worth_weights(terms: Terms, years: int) -> Floats:
    """Today's worth, before tax, of each of the earnings."""
    return np.concatenate([terms.discount(years - 1), [0.0, 1.0]])


class FinancingRelaxation:
    def __init__(self, terms: Terms, years: int, edge_margin: float) -> None:
        self.terms, self.years = terms, years
        model, compiled = _compile(terms, years, edge_margin)
        self.lp = highs.load(compiled.program, presolve="off")
        self.lower, self.upper = compiled.program.lower.copy(), compiled.program.upper.copy()
        known = {id(variable): column for column, variable in enumerate(compiled.variables)}

        def columns(variable: Any, *shape: int) -> Ints:
            # The compiler drops a variable that these terms leave unused.
            found = [
                known[id(item)] if id(item) in known else self.add_columns(1)[0] for item in variable.values()
            ]
            return np.array(found, dtype=np.int64).reshape(shape or -1)

        by_band = (years, len(terms.bands))
        self.borrow, self._band_debt, self._band_assets = (
            columns(variable, *by_band) for variable in (model.borrow, model.band_debt, model.band_assets)
        )
        self.investment, self.depreciation = columns(model.investment), columns(model.depreciation)
        self.internal, self._spare_cash = columns(model.internal), columns(model.spare_cash)
        self._deficit = columns(model.deficit)
        self.upper[self.internal[0]] = 0.0
        self._add_accounts(columns(model.ebit), columns(model.ogv))
        self._add_cell(columns(model.stake), columns(model.loss))
        self._tax_saved = np.array(
            [
                [
                    Loan(year + 1, 1.0, band.rate or 0.0, terms.loan_years).tax_saved(terms)
                    for band in terms.bands
                ]
                for year in range(years)
            ]
        )
        self._edges = np.array([band.highest for band in terms.bands])
        self._loaded = (np.zeros(0), np.zeros(0))

    def add_columns(self, count: int, lower: float = -math.inf, upper: float = math.inf) -> Ints:
        first = len(self.lower)
        self.lower = np.append(self.lower, np.full(count, lower))
        self.upper = np.append(self.upper, np.full(count, upper))
        self.lp.addVars(count, self.lower[first:], self.upper[first:])
        return np.arange(first, first + count)

    def add_row(self, columns: Any, weights: Any, lower: float = 0.0, upper: float = 0.0) -> int:
        self.lp.addRow(lower, upper, len(columns), np.array(columns, np.int32), np.array(weights, float))
        return self.lp.getNumRow() - 1

    def roots(self) -> list[Node]:
        """One for each first year from which assets are never negative. Before it there can be no debt."""
        whole = Cell(0.0, self.terms.max_debt_ratio)
        if not len(self._edges):
            self.lower[self._deficit] = -math.inf
            return [Node(math.inf, (), whole)]
        return [
            Node(
                math.inf,
                (
                    Limit(self._deficit[first:], upper=0.0),
                    Limit(self._band_debt[:first].ravel(), upper=0.0),
                    Limit(self._band_assets[max(first - 1, 0) : first].ravel(), upper=0.0),
                ),
                whole,
            )
            for first in range(self.years + 1)
        ]

    def solve(self, node: Node) -> Outcome:
        self._load_bounds(*node.narrowed(self.lower, self.upper))
        self._load_cell(node.region)
        return self.solve_again()

    def solve_again(self) -> Outcome:
        try:
            outcome = highs.run(self.lp, _LONGEST_SOLVE)
            if outcome.status in ("optimal", "infeasible"):
                return outcome
        except SolveError:
            pass
        # After thousands of changes a basis can go bad, where a fresh start has no trouble.
        self.lp.clearSolver()
        return highs.run(self.lp, _LONGEST_SOLVE)

    def marginal_weights(self, duals: Floats) -> tuple[Floats, float]:
        """What each of the earnings adds to the APV, relative to the last; and what the last adds."""
        scale = max(float(duals[self._ogv_row]), 0.05) * (1 - self.terms.tax_rate)
        return worth_weights(self.terms, self.years) + np.append(duals[self._ebit_rows], 0.0) / scale, scale

    def tamed(self, weights: Floats) -> Floats:
        """At a kink the duals can be anything. Cuts need positive weights, and suit more schedules with mild ones."""
        worth = worth_weights(self.terms, self.years)
        return worth + np.clip(weights - worth, -0.5 * worth, 1.0)

    def rule_branches(self, values: Floats) -> list[Branch]:
        """Where the solution breaks a rule, as opposed to under-estimating the loss from default."""
        return [*self._band_branches(values), *self._cash_branches(values)]

    def loss_branches(self, node: Node, values: Floats, negligible: float) -> list[Branch]:
        assets, debt, stake, _, loss = values[self._parts].tolist()
        if assets <= NOISE:
            return []
        missed = min(max(debt / assets, 0.0), 1.0) ** self.terms.default_exponent * stake - loss
        if missed <= max(negligible, NOISE):
            return []
        cell = node.region
        splits = {"ratio": cell.split_ratio(debt / assets), "exposure": cell.split_exposure(stake / assets)}
        return [Branch(name, (missed, missed), ((), ()), halves) for name, halves in splits.items()]

    def _band_branches(self, values: Floats) -> Iterator[Branch]:
        """A loan at the rate of a band that does not hold the year's debt ratio."""
        borrow, assets = values[self.borrow], values[self._band_assets]
        debt = values[self._band_debt].sum(axis=1)
        for year in np.flatnonzero(
            (borrow > NOISE).any(axis=1) & ((assets > NOISE).sum(axis=1) > 1)
        ).tolist():
            used = np.flatnonzero(assets[year] > NOISE)
            held = int(
                np.clip(np.searchsorted(self._edges, debt[year] / assets[year].sum()), used[0], used[-1])
            )
            error = borrow[year] * (np.abs(self._tax_saved[year] - self._tax_saved[year, held]) + 1e-3)
            error[held] = 0.0
            if (borrow[year] > NOISE).sum() > (borrow[year, held] > NOISE):
                wrong = int(np.clip(error.argmax(), used[0], used[-1]))
                above = int(np.clip((held + wrong + 1) // 2, used[0] + 1, used[-1]))
                bands = self._band_assets[year]
                sides = (Limit(bands[above:], upper=0.0),), (Limit(bands[:above], upper=0.0),)
                yield Branch(("band", year, above), (error.sum(), error.sum()), sides)

    def _cash_branches(self, values: Floats) -> Iterator[Branch]:
        """Own cash spent that is not there."""
        excess = np.minimum(values[self.internal], -values[self._spare_cash])
        for year in np.flatnonzero(excess > NOISE).tolist():
            sides = (
                (Limit(self.internal[[year]], upper=0.0),),
                (Limit(self._spare_cash[[year]], lower=0.0),),
            )
            yield Branch(("cash", year), (excess[year], excess[year]), sides)

    def _add_accounts(self, ebit: Ints, ogv: Ints) -> None:
        self.earnings = self.add_columns(self.years + 1)
        self.fixed_cost, self.idle_ogv = self.add_columns(self.years), self.add_columns(1)
        self._ebit_rows = [
            self.add_row(columns, [1, -1, 1, 1])
            for columns in zip(ebit, self.earnings[:-1], self.fixed_cost, self.depreciation, strict=True)
        ]
        after_tax = (1 - self.terms.tax_rate) * worth_weights(self.terms, self.years)
        self._ogv_row = self.add_row([*ogv, *self.idle_ogv, *self.earnings], [1, -1, *-after_tax])

    def _add_cell(self, stake: Ints, loss: Ints) -> None:
        assets, debt, risk = self.add_columns(3, lower=0.0)
        for total, by_band in ((assets, self._band_assets[-1]), (debt, self._band_debt[-1])):
            self.add_row([total, *by_band], [-1] + [1] * len(by_band))
        self._parts = np.array([assets, debt, *stake, risk, *loss])
        self._cell = Cell(0.0, 1.0)
        self._cell_weights = self._cell.rows(self.terms.default_exponent)
        self._cell_rows = [self.add_row(self._parts, row, upper=math.inf) for row in self._cell_weights]

    def _load_bounds(self, lower: Floats, upper: Floats) -> None:
        if len(self._loaded[0]) == len(lower):
            changed = np.flatnonzero((lower != self._loaded[0]) | (upper != self._loaded[1]))
        else:
            changed = np.arange(len(lower))
        self.lp.changeColsBounds(len(changed), changed.astype(np.int32), lower[changed], upper[changed])
        self._loaded = lower, upper

    def _load_cell(self, cell: Cell) -> None:
        if cell == self._cell:
            return
        weights = cell.rows(self.terms.default_exponent)
        for row, part in np.argwhere(weights != self._cell_weights).tolist():
            self.lp.changeCoeff(self._cell_rows[row], int(self._parts[part]), weights[row, part])
        self._cell, self._cell_weights = cell, weights


@lru_cache(maxsize=8)
def _compile(terms: Terms, years: int, edge_margin: float) -> tuple[pyo.ConcreteModel, CompiledModel]:
    model = pyo.ConcreteModel()
    model.years = pyo.RangeSet(0, years - 1)
    model.investment, model.ebit, model.depreciation = (pyo.Var(model.years) for _ in range(3))
    model.ogv = pyo.Var()
    add_financing(model, terms, edge_margin)
    return model, CompiledModel(model)
