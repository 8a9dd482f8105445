"""Branch and bound over a design's binaries, each linear program started from its parent's basis.

The bound is loose mostly because of a few large decisions: whether a plant ever opens, or a target is ever bought.
Settling those first closes it in a few dozen nodes, where a general solver is still adding cuts at its root.
"""

import heapq
import math
import time
from dataclasses import dataclass, field, replace
from typing import Protocol

import highspy
import numpy as np
from scipy import sparse

from flpcore.case.arrays import Floats, Ints
from flpcore.solver import highs
from flpcore.solver.highs import Outcome, Program

_WHOLE = 1e-7
# Steepest-edge weights would have to be worked out anew at every change of basis.
_DEVEX = 1
# Rounds of cuts at the root and at whole solutions; elsewhere the next node carries on where one round ends.
_MOST_ROUNDS = 200
_ROUNDS_BETWEEN_PURGES = 4
_PLUNGING_SHARE = 0.4
_FIRST_LEEWAY, _LEEWAY_GROWTH = 0.003, 1.15


@dataclass(frozen=True)
class Decisions:
    """The binaries' columns. Those of one `group` are thought alike; `stake[group]` is the money that they move."""

    columns: Ints
    group: Ints
    stake: Floats


class Guide(Protocol):
    def enough(self) -> float:
        """A node whose bound is no higher need not be searched."""

    def cuts(self, solution: Floats, objective: float, *, whole: bool) -> sparse.csr_array | None:
        """Rows that true solutions keep at or below 0, and this one does not."""

    def offer(self, solution: Floats) -> None:
        """A solution that is whole, or worth rounding."""


@dataclass(order=True)
class _Node:
    """`loss` is minus its bound, so that the heap gives the most promising node."""

    loss: float
    lower: Floats = field(compare=False)
    upper: Floats = field(compare=False)
    basis: highspy.HighsBasis | None = field(compare=False, default=None)
    # The group branched on, whether upwards, and by how much that moved the binary.
    step: tuple[int, int, float] | None = field(compare=False, default=None)


class Tree:
    """Maximises a program, and can be left and taken up again. `bound` is proven: −∞ if there is no solution."""

    def __init__(self, program: Program, decisions: Decisions, guide: Guide) -> None:
        self._solver = highs.load(relaxed(program), simplex_dual_edge_weight_strategy=_DEVEX)
        self._rules = len(program.row_lower)
        self._decisions, self._columns, self._guide = decisions, decisions.columns.astype(np.int32), guide
        self._open: list[_Node] = []
        # The next node of a plunge, which follows one branch down to a design.
        self._next: _Node | None = _Node(
            -math.inf, program.lower[self._columns], program.upper[self._columns]
        )
        self._closed_bound = -math.inf
        self._losses = np.repeat(decisions.stake[:, None], 2, axis=1)
        self._trials = np.ones_like(self._losses)
        self._plunged, self._leeway = 0, _FIRST_LEEWAY
        self.bound = math.inf
        self.nodes = 0

    @property
    def finished(self) -> bool:
        return self._open_bound() <= self._guide.enough()

    def advance(self, deadline: float) -> None:
        """Solve one node, unless the `time.monotonic()` deadline comes first."""
        plunging = self._next is not None or self._plunged < _PLUNGING_SHARE * self.nodes
        if self._next is None:
            self._leeway = _FIRST_LEEWAY
        node, self._next = self._next or heapq.heappop(self._open), None
        outcome = self._solve(node, deadline)
        if outcome.status == "optimal":
            self._branch(node, outcome, plunging)
        elif outcome.status != "infeasible" and time.monotonic() >= deadline:
            self._next = node
        elif outcome.status != "infeasible":
            self._closed_bound = max(self._closed_bound, -node.loss)
        elif plunging:
            self._next = self._take_sibling(node)
        self.nodes += 1
        self._plunged += plunging
        self.bound = max(self._closed_bound, self._open_bound())

    def _take_sibling(self, node: _Node) -> _Node | None:
        """So that a plunge that the budget blocks goes on the other way."""
        sibling = next((other for other in self._open if other.basis is node.basis), None)
        self._open = [other for other in self._open if other is not sibling]
        heapq.heapify(self._open)
        return sibling

    def _open_bound(self) -> float:
        return max((-node.loss for node in (*self._open[:1], self._next) if node), default=-math.inf)

    def _solve(self, node: _Node, deadline: float) -> Outcome:
        solver = self._solver
        solver.changeColsBounds(len(self._columns), self._columns, node.lower, node.upper)
        if node.basis is not None:
            held = node.basis.row_status
            node.basis.row_status = held + [highspy.HighsBasisStatus.kBasic] * (
                solver.getNumRow() - len(held)
            )
            solver.setBasis(node.basis)
        outcome = self._run(deadline)
        for round_ in range(1, _MOST_ROUNDS):
            if outcome.status != "optimal" or outcome.values is None or outcome.objective is None:
                break
            if not node.step:
                node.loss, self.bound = -outcome.objective, outcome.objective
            whole = not self._fractional(node, outcome.values).any()
            if outcome.objective <= self._guide.enough() or (round_ > 1 and node.step and not whole):
                break
            cuts = self._guide.cuts(outcome.values, outcome.objective, whole=whole)
            if cuts is None:
                break
            if not node.step and round_ % _ROUNDS_BETWEEN_PURGES == 0 and not whole:
                self._purge()
            count = cuts.shape[0]
            limits = np.full(count, -np.inf), np.zeros(count)
            solver.addRows(count, *limits, cuts.nnz, cuts.indptr, cuts.indices, cuts.data)
            outcome = self._run(deadline)
        return outcome

    def _run(self, deadline: float) -> Outcome:
        outcome = highs.run(self._solver, deadline - time.monotonic())
        if outcome.status in ("optimal", "infeasible") or time.monotonic() >= deadline:
            return outcome
        # A basis that has gone bad numerically.
        self._solver.clearSolver()
        return highs.run(self._solver, deadline - time.monotonic())

    def _purge(self) -> None:
        """Drop the cuts that do not bind. Only at the root: the nodes' bases count on the rows."""
        slack = np.flatnonzero(np.array(self._solver.getSolution().row_value)[self._rules :] < -1e-3)
        self._solver.deleteRows(len(slack), (slack + self._rules).astype(np.int32))

    def _fractional(self, node: _Node, solution: Floats) -> Floats:
        """How far each binary is from whole."""
        values = np.clip(solution[self._columns], node.lower, node.upper)
        distance = np.minimum(values, 1 - values)
        return np.where(distance > _WHOLE, distance, 0.0)

    def _branch(self, node: _Node, outcome: Outcome, plunging: bool) -> None:
        assert outcome.values is not None and outcome.objective is not None
        bound, fractional = min(outcome.objective, -node.loss), self._fractional(node, outcome.values)
        if node.step:
            group, upwards, moved = node.step
            self._losses[group, upwards] += (-node.loss - bound) / max(moved, 0.01)
            self._trials[group, upwards] += 1
        if not fractional.any() or (bound > self._guide.enough() and (not node.step or fractional.sum() < 1)):
            self._guide.offer(outcome.values)
        if not fractional.any():
            self._closed_bound = max(self._closed_bound, bound)
            return
        values = outcome.values[self._columns]
        moves = np.column_stack([values, 1 - values])
        expected = (self._losses / self._trials)[self._decisions.group] * moves
        chosen = np.where(fractional > 0, expected.prod(axis=1), -1.0).argmax()
        basis = self._solver.getBasis()
        children = []
        for upwards in (0, 1):
            lower, upper = node.lower.copy(), node.upper.copy()
            lower[chosen] = upper[chosen] = upwards
            step = (int(self._decisions.group[chosen]), upwards, float(moves[chosen, upwards]))
            children.append(_Node(-bound, lower, upper, basis, step))
        nearer, further = children[::-1] if values[chosen] >= 0.5 else children
        heapq.heappush(self._open, further)
        if plunging and bound > self._guide.enough():
            self._plunge_on(nearer)
        else:
            heapq.heappush(self._open, nearer)

    def _plunge_on(self, child: _Node) -> None:
        """A plunge that has lost too much starts again from the best node, with more leeway each time."""
        best = self._open[0].loss
        if child.loss - best <= self._leeway * abs(best):
            self._next = child
        else:
            self._next = heapq.heappushpop(self._open, child)
            self._leeway *= _LEEWAY_GROWTH


def relaxed(program: Program) -> Program:
    return replace(program, integer=np.zeros_like(program.integer))
