"""The `changes` formulation of a site's size over time: the paper's P1, tied by a balance of modules."""

from collections.abc import Iterable

import numpy as np
import pyomo.environ as pyo

from flpcore.case.arrays import Ints
from flpcore.solver.models import Rule
from flpcore.studies.cost.network import CHANGES
from flpcore.studies.shared.size_rules import SizeRules


def add_changes(model: pyo.ConcreteModel, rules: SizeRules) -> None:
    """Binaries `sized[site, step, size]`, and `change[site, step, kind, modules]` for each of `CHANGES`.

    Like the `transitions` block, it gives the expressions `has_size` and `is_open`.
    """
    sites, steps, sizes, _ = rules.allowed.shape
    moves = np.argwhere(rules.allowed).tolist()
    changes = {(site, step, *kind) for site, step, *pair in moves if (kind := _change(*pair))}
    model.site_steps = pyo.Set(initialize=list(np.ndindex(sites, steps)), dimen=2)
    model.module_counts = pyo.RangeSet(sizes - 1)
    model.sized = pyo.Var(sorted({(site, step, k) for site, step, _, k in moves if k}), domain=pyo.Binary)
    model.change = pyo.Var(sorted(changes), domain=pyo.Binary)

    @model.Expression(model.site_steps, model.module_counts)
    def has_size(m: pyo.ConcreteModel, site: int, step: int, size: int) -> Rule:
        return m.sized[site, step, size] if (site, step, size) in m.sized else 0  # noqa: SIM401

    @model.Expression(model.site_steps)
    def is_open(m: pyo.ConcreteModel, site: int, step: int) -> Rule:
        return sum(m.has_size[site, step, size] for size in m.module_counts)

    have_one_size(model, rules)
    balance_modules(model, rules)
    open_and_close_at_a_size(model, rules)
    resize_only_while_open(model, rules)


def have_one_size(model: pyo.ConcreteModel, rules: SizeRules) -> None:
    """is_open ≤ 1, with equality where the site may not be closed."""

    @model.Constraint(model.site_steps)
    def one_size(m: pyo.ConcreteModel, site: int, step: int) -> Rule:
        return (int(not rules.allowed[site, step, :, 0].any()), m.is_open[site, step], 1)


def balance_modules(model: pyo.ConcreteModel, rules: SizeRules) -> None:
    """Σ k × has_size[k] = the same a step earlier + Σ k × (opening + expansion − closing − contraction)[k]."""
    signs = dict(zip(CHANGES, (1, -1, 1, -1), strict=True))

    @model.Constraint(model.site_steps)
    def module_balance(m: pyo.ConcreteModel, site: int, step: int) -> Rule:
        grown = sum(
            k * (m.has_size[site, step, k] - _had(m, rules, site, step, [k])) for k in m.module_counts
        )
        moved = sum(
            sign * k * _made(m, site, step, kind, [k])
            for kind, sign in signs.items()
            for k in m.module_counts
        )
        return grown - moved == 0


def open_and_close_at_a_size(model: pyo.ConcreteModel, rules: SizeRules) -> None:
    """is_open = was open + Σ opening − Σ closing; opening[k] ≤ has_size[k]; closing[k] ≤ had size k."""

    @model.Constraint(model.site_steps)
    def open_balance(m: pyo.ConcreteModel, site: int, step: int) -> Rule:
        opened, closed = (_made(m, site, step, kind, m.module_counts) for kind in ("opening", "closing"))
        return m.is_open[site, step] == _had(m, rules, site, step, m.module_counts) + opened - closed

    @model.Constraint([key for key in model.change if key[2] in ("opening", "closing")])
    def at_that_size(m: pyo.ConcreteModel, site: int, step: int, kind: str, size: int) -> Rule:
        has = m.has_size[site, step, size] if kind == "opening" else _had(m, rules, site, step, [size])
        return m.change[site, step, kind, size] <= has


def resize_only_while_open(model: pyo.ConcreteModel, rules: SizeRules) -> None:
    """Σ expansion + Σ contraction + Σ opening ≤ is_open: one change at most, and none on closing."""

    @model.Constraint(model.site_steps)
    def one_change(m: pyo.ConcreteModel, site: int, step: int) -> Rule:
        kinds = ("opening", "expansion", "contraction")
        return sum(_made(m, site, step, kind, m.module_counts) for kind in kinds) <= m.is_open[site, step]


def rule_out_impossible_resizing(model: pyo.ConcreteModel, rules: SizeRules) -> None:
    """Adding m or more modules needs a size ≤ n − m before and > m after; removing them, the reverse."""
    largest = [int(np.nonzero(sizes)[0].max()) for sizes in rules.possible]
    resizings = [key for key in model.change if key[2] in ("expansion", "contraction")]

    @model.Constraint(resizings, ("before", "after"))
    def room_to_resize(m: pyo.ConcreteModel, site: int, step: int, kind: str, moved: int, side: str) -> Rule:
        n = max(largest[site], int(rules.initial[site]))
        is_smaller = (kind == "expansion") == (side == "before")
        sizes = range(1, n - moved + 1) if is_smaller else range(moved + 1, n + 1)
        fits = _had(m, rules, site, step + (side == "after"), sizes)
        return _made(m, site, step, kind, range(moved, n)) <= fits


def chosen_changes(model: pyo.ConcreteModel, rules: SizeRules) -> Ints:
    """[site, period]: the schedule that a solved model holds."""
    size = np.zeros(rules.allowed.shape[:2], dtype=np.int64)
    for (site, step, modules), sized in model.sized.items():
        size[site, step] += modules * round(sized.value)
    return size[:, rules.step_of]


def set_changes(model: pyo.ConcreteModel, rules: SizeRules, size: Ints) -> None:
    was, now = rules.before(size)[:, rules.decisions], size[:, rules.decisions]
    for (site, step, modules), sized in model.sized.items():
        sized.set_value(int(now[site, step] == modules))
    for (site, step, kind, modules), change in model.change.items():
        change.set_value(int(_change(was[site, step], now[site, step]) == (kind, modules)))


def _change(before: int, after: int) -> tuple[str, int] | None:
    if before == after:
        return None
    if after > before:
        return ("expansion" if before else "opening", after - before)
    return ("contraction" if after else "closing", before - after)


def _had(model: pyo.ConcreteModel, rules: SizeRules, site: int, step: int, sizes: Iterable[int]) -> Rule:
    """Whether the site had one of the sizes before the step."""
    return sum(model.has_size[site, step - 1, k] if step else int(rules.initial[site] == k) for k in sizes)


def _made(model: pyo.ConcreteModel, site: int, step: int, kind: str, modules: Iterable[int]) -> Rule:
    return sum(model.change[site, step, kind, k] for k in modules if (site, step, kind, k) in model.change)
