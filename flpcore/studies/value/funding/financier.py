"""The best funding of given operations, and a bound for operations whose earnings are only limited."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flpcore.case.arrays import Floats
from flpcore.finance.books import Funding, Operations, keep_books, value_of
from flpcore.finance.terms import Terms
from flpcore.problems import AuditError
from flpcore.solver.branching import Tree
from flpcore.studies.shared.scaling import power_of_two
from flpcore.studies.value.financing_model import EDGE_MARGIN
from flpcore.studies.value.funding.policies import Policies
from flpcore.studies.value.funding.relaxation import NOISE, FinancingRelaxation

_EXACT = 1e-7


@dataclass(frozen=True)
class Financed:
    """`weights` say what more of each of the earnings would add, where that is known."""

    funding: Funding
    apv: float
    weights: Floats | None = None


@dataclass(frozen=True)
class EarningLimits:
    """Each of the earnings lies in `lowest`..`highest`, and `weights @ earnings <= total` in each of the `sums`."""

    lowest: Floats
    highest: Floats
    sums: Sequence[tuple[Floats, float]]


@dataclass(frozen=True)
class Ceiling:
    """The `bound` would fall if `weights @ earnings` were shown to stay below `total`."""

    bound: float
    weights: Floats
    total: float


def best_funding(operations: Operations, terms: Terms, seconds: float = 5.0) -> Funding | None:
    """For figures of any size. None if no funding keeps the cash at `min_cash`."""
    unit = power_of_two(max(np.abs(operations.ebit).max(), operations.investment.sum()) / 1000)
    yearly = (figure / unit for figure in (operations.investment, operations.ebit, operations.depreciation))
    investment, ebit, depreciation = yearly
    scaled = replace(terms, min_cash=None if terms.min_cash is None else terms.min_cash / unit)
    found = Financier(scaled, len(ebit)).finance(
        Operations(investment, ebit, depreciation, operations.ogv / unit), seconds
    )
    return Funding(found.funding.borrow * unit, found.funding.internal * unit) if found else None


class Financier:
    """Works in solver units."""

    def __init__(self, terms: Terms, years: int) -> None:
        self.policies = Policies(terms, years)
        self._terms, self._years = terms, years
        self._for_plans = FinancingRelaxation(terms, years, EDGE_MARGIN)
        self._for_bounds = relaxation = FinancingRelaxation(terms, years, 0.0)
        self._plan_tree, self._bound_tree = Tree(self._for_plans.solve), Tree(relaxation.solve)

    def finance(
        self, operations: Operations, seconds: float, cutoff: float = -math.inf, gap: float = _EXACT
    ) -> Financed | None:
        """The best funding to within `gap`. If time runs out or it is not above `cutoff`, a good one, if any."""
        deadline, relaxation, tree = time.monotonic() + seconds, self._for_plans, self._plan_tree
        best, weights = self._by_policy(operations), None
        nothing = np.zeros(self._years + 1)
        _set_operations(relaxation, operations, nothing, nothing)
        tree.restart(relaxation.roots())
        while time.monotonic() < deadline:
            reached = max(cutoff, best.apv if best else -math.inf)
            enough = reached + max(gap * abs(reached), NOISE) if reached > -math.inf else reached
            if tree.open_bound <= enough:
                break
            node, outcome = tree.pop()
            if outcome.values is None or outcome.duals is None:
                continue
            branches = relaxation.rule_branches(outcome.values)
            if not branches:
                funding = Funding(
                    outcome.values[relaxation.borrow].sum(axis=1), outcome.values[relaxation.internal]
                )
                found, weights = (
                    self.valued(operations, funding),
                    relaxation.marginal_weights(outcome.duals)[0],
                )
                if found and (not best or found.apv > best.apv):
                    best = found
            branches += relaxation.loss_branches(node, outcome.values, gap * abs(node.bound))
            if branches:
                tree.split(node, branches, enough)
        return best and replace(best, weights=None if weights is None else relaxation.tamed(weights))

    def ceiling(
        self, idle: Operations, limits: EarningLimits, cutoff: float, gap: float, seconds: float
    ) -> Ceiling:
        """No funding of the `idle` operations plus such earnings is worth more. Precise to `gap` above `cutoff`."""
        deadline, relaxation, tree = time.monotonic() + seconds, self._for_bounds, self._bound_tree
        _set_operations(relaxation, idle, limits.lowest, limits.highest)
        rows = [
            relaxation.add_row(relaxation.earnings, weights, -math.inf, total)
            for weights, total in limits.sums
        ]
        weights, total = limits.sums[0]
        tree.restart(relaxation.roots())
        while tree.open_bound > cutoff and (time.monotonic() < deadline or tree.open_bound == math.inf):
            node, outcome = tree.pop()
            values = outcome.values
            if values is None or outcome.duals is None or node.bound <= cutoff:
                tree.set_aside(node)
            elif node.bound < tree.open_bound - NOISE:
                tree.push(node)
            elif branches := [
                *relaxation.rule_branches(values),
                *relaxation.loss_branches(node, values, gap * abs(node.bound)),
            ]:
                tree.split(node, branches, cutoff)
            else:
                tree.set_aside(node)
                weights = relaxation.marginal_weights(outcome.duals)[0]
                total = float(weights @ values[relaxation.earnings])
                break
        relaxation.lp.deleteRows(len(rows), np.array(rows, dtype=np.int32))
        return Ceiling(tree.bound, weights, total)

    def _by_policy(self, operations: Operations) -> Financed | None:
        yearly = (operations.investment[None], operations.ebit[None], operations.depreciation[None])
        apv, borrowed = self.policies.play(*yearly, np.array([operations.ogv]), self.policies.targets)
        nothing = np.zeros(self._years)
        by_policy = self.valued(operations, Funding(borrowed[:, 0, apv[0].argmax()], nothing))
        return by_policy or self.valued(operations, Funding(nothing, nothing))

    def valued(self, operations: Operations, rough: Funding) -> Financed | None:
        """By the exact books, or None if they break a rule."""
        terms = self._terms
        borrow = np.where(rough.borrow > NOISE, np.minimum(rough.borrow, operations.investment), 0.0)
        internal = np.where(
            rough.internal > NOISE, np.minimum(rough.internal, operations.investment - borrow), 0.0
        )
        funding = Funding(borrow, internal)
        try:
            books = keep_books(operations, funding, terms)
        except AuditError:
            return None
        cash_before = np.maximum(np.concatenate([[0.0], books.cash[:-1]]), 0.0)
        if (
            (books.ratio > terms.max_debt_ratio).any()
            or (internal > cash_before + NOISE).any()
            or (terms.min_cash is not None and books.cash.min() < terms.min_cash - NOISE)
        ):
            return None
        return Financed(funding, value_of(operations.ogv, books, terms).apv)


def _set_operations(
    relaxation: FinancingRelaxation, operations: Operations, least: Floats, most: Floats
) -> None:
    """The operations, plus earnings from `least` to `most`."""
    fixed = (
        (relaxation.investment, operations.investment),
        (relaxation.depreciation, operations.depreciation),
        (relaxation.fixed_cost, -operations.ebit - operations.depreciation),
        (relaxation.idle_ogv, operations.ogv),
    )
    for columns, figure in fixed:
        relaxation.lower[columns] = relaxation.upper[columns] = figure
    relaxation.lower[relaxation.earnings], relaxation.upper[relaxation.earnings] = least, most
