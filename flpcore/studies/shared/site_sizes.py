"""A site's size over time as a Pyomo block: a path through (before, after) pairs of sizes."""

import numpy as np
import pyomo.environ as pyo

from flpcore.case.arrays import Ints
from flpcore.solver.models import Rule
from flpcore.studies.shared.size_rules import SizeRules


def add_transitions(block: pyo.Block, rules: SizeRules) -> None:
    """Give a model or block the binaries `move[site, step, before, after]`, one for each allowed pair.

    It also gets the expressions `has_size[site, step, size]`, for every size, and `is_open[site, step]`.
    A period's step is `rules.step_of[period]`.
    """
    sites, steps, sizes, _ = rules.allowed.shape
    block.move = pyo.Var(list(map(tuple, np.argwhere(rules.allowed).tolist())), domain=pyo.Binary)

    @block.Expression(range(sites), range(steps), range(sizes))
    def has_size(b: pyo.Block, site: int, step: int, size: int) -> Rule:
        origins = np.flatnonzero(rules.allowed[site, step, :, size]).tolist()
        return sum(b.move[site, step, before, size] for before in origins)

    @block.Expression(range(sites), range(steps))
    def is_open(b: pyo.Block, site: int, step: int) -> Rule:
        return sum(b.has_size[site, step, size] for size in range(1, sizes))

    leave_the_size_reached(block, rules)


def leave_the_size_reached(block: pyo.Block, rules: SizeRules) -> None:
    """Σ_after move[site, step, size, after] = has_size[site, step - 1, size], or 1 at the first step."""

    @block.Constraint(list(map(tuple, np.argwhere(rules.allowed.any(axis=3)).tolist())))
    def conservation(b: pyo.Block, site: int, step: int, size: int) -> Rule:
        targets = np.flatnonzero(rules.allowed[site, step, size]).tolist()
        leaving = sum(b.move[site, step, size, after] for after in targets)
        return leaving == (b.has_size[site, step - 1, size] if step else 1)


def chosen_sizes(block: pyo.Block, rules: SizeRules) -> Ints:
    """[site, period]: the schedule that a solved block holds."""
    size = np.zeros(rules.allowed.shape[:2], dtype=np.int64)
    for (site, step, _, after), move in block.move.items():
        if move.value > 0.5:
            size[site, step] = after
    return size[:, rules.step_of]


def set_sizes(block: pyo.Block, rules: SizeRules, size: Ints) -> None:
    """Write the schedule `size[site, period]` into the block, as a start."""
    was, now = rules.before(size)[:, rules.decisions], size[:, rules.decisions]
    for (site, step, before, after), move in block.move.items():
        move.set_value(int(was[site, step] == before and now[site, step] == after))
