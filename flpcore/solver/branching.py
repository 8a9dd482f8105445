"""Best-first branch and bound over a linear program, for what HiGHS cannot do: lazy cuts and non-linear terms.

It maximises. Whoever owns the program pops a node, solves it, and says where the solution could be split.
"""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from flpcore.case.arrays import Floats, Ints
from flpcore.solver.highs import Outcome

_TRIALS_UNTIL_TRUSTED = 2
_MOST_TRIALS = 6


@dataclass(frozen=True, slots=True)
class Limit:
    columns: Ints
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True, slots=True)
class Node:
    """`region` is whatever else than limits on columns the program's owner narrows."""

    bound: float
    limits: tuple[Limit, ...]
    region: Any

    def narrowed(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        lower, upper = lower.copy(), upper.copy()
        for limit in self.limits:
            if limit.lower is not None:
                lower[limit.columns] = limit.lower
            if limit.upper is not None:
                upper[limit.columns] = limit.upper
        return lower, upper


@dataclass(frozen=True, slots=True)
class Branch:
    """Two sides that together hold every true solution. A side's bound should fall in step with its `distance`.

    Branches with the same `kind` learn from each other by how much.
    """

    kind: Hashable
    distances: tuple[float, float]
    limits: tuple[tuple[Limit, ...], tuple[Limit, ...]]
    regions: tuple[Any, Any] | None = None


class Tree:
    def __init__(self, solve: Callable[[Node], Outcome]) -> None:
        self._solve = solve
        self._order = itertools.count()
        self._open: list[tuple[float, int, Node]] = []
        self._falls: dict[Hashable, list[float]] = defaultdict(lambda: [0.0, 0.0, 0])
        self._set_aside = -math.inf

    @property
    def bound(self) -> float:
        """No solution in the open nodes, or in those set aside, is better."""
        return max(self.open_bound, self._set_aside)

    @property
    def open_bound(self) -> float:
        return -self._open[0][0] if self._open else -math.inf

    def restart(self, roots: Iterable[Node]) -> None:
        """Forget the nodes, but not what was learnt about branches."""
        self._open, self._set_aside = [], -math.inf
        for root in roots:
            self.push(root)

    def push(self, node: Node) -> None:
        if node.bound > -math.inf:
            heapq.heappush(self._open, (-node.bound, -next(self._order), node))

    def pop(self) -> tuple[Node, Outcome]:
        """The best open node, with its bound brought up to date."""
        node = heapq.heappop(self._open)[-1]
        outcome = self._solve(node)
        return tightened(node, outcome), outcome

    def set_aside(self, node: Node) -> None:
        """The node is split no further, and its bound stands."""
        self._set_aside = max(self._set_aside, node.bound)

    def split(self, node: Node, branches: Sequence[Branch], cutoff: float) -> None:
        """Take the branch that lowers both sides' bounds most. Sides not above `cutoff` are set aside."""
        room = node.bound - cutoff if cutoff > -math.inf else abs(node.bound) + 1.0
        untried = [branch for branch in branches if self._falls[branch.kind][2] < _TRIALS_UNTIL_TRUSTED]
        untried.sort(key=lambda branch: -min(branch.distances))
        tried = [branch for branch in branches if self._falls[branch.kind][2] >= _TRIALS_UNTIL_TRUSTED]
        tried.sort(key=lambda branch: -_merit(self._expected_falls(branch), room))
        best_merit, best_sides = -1.0, []
        for branch in tried[:1] + untried[:_MOST_TRIALS]:
            sides = [self._side(node, branch, side) for side in (0, 1)]
            falls = [min(node.bound - side.bound, room) for side in sides]
            learnt = self._falls[branch.kind]
            learnt[2] += 1
            for side in (0, 1):
                learnt[side] += (falls[side] / branch.distances[side] - learnt[side]) / min(learnt[2], 10)
            if _merit(falls, room) > best_merit:
                best_merit, best_sides = _merit(falls, room), sides
            if max(falls) >= room:
                best_sides = sides
                break
        for child in best_sides:
            (self.push if child.bound > cutoff else self.set_aside)(child)

    def _expected_falls(self, branch: Branch) -> list[float]:
        return [rate * far for rate, far in zip(self._falls[branch.kind], branch.distances, strict=False)]

    def _side(self, node: Node, branch: Branch, side: int) -> Node:
        region = branch.regions[side] if branch.regions else node.region
        child = Node(node.bound, node.limits + branch.limits[side], region)
        return tightened(child, self._solve(child))


def tightened(node: Node, outcome: Outcome) -> Node:
    """A solve that ended without a proof leaves the bound as it was."""
    if outcome.status == "infeasible":
        return Node(-math.inf, node.limits, node.region)
    return node if outcome.bound is None else Node(min(node.bound, outcome.bound), node.limits, node.region)


def _merit(falls: Sequence[float], room: float) -> float:
    least = 1e-3 * room + 1e-12
    return math.prod(min(max(fall, 0.0), room) + least for fall in falls)
