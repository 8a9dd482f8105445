"""Which sizes a site may have over time, and the audit of a schedule. Size 0 is closed.

A candidate opens at most once and never closes; an existing site closes at most once and never reopens.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from flpcore.case import arrays
from flpcore.case.arrays import Flags, Ints
from flpcore.case.case import Case
from flpcore.studies.shared.audit import require


@dataclass(frozen=True)
class SizeRules:
    """Periods are array positions here. `initial` is [site], the size before the first period.

    `allowed[site, step, before, after]` marks the pairs of sizes that can occur at `decisions[step]`, staying
    the same included. `step_of[period]` is the last step taken by then.
    """

    initial: Ints
    decisions: Ints
    step_of: Ints
    allowed: Flags

    @property
    def possible(self) -> Flags:
        """[site, size, period]: the sizes that a site can have, 0 included."""
        return np.asarray(self.allowed.any(axis=2)).transpose(0, 2, 1)[:, :, self.step_of]

    def before(self, size: Ints) -> Ints:
        """[site, period]: a schedule's sizes one period earlier."""
        return np.column_stack([self.initial, size[:, :-1]])


def existing_sizes(case: Case) -> Ints:
    """[site]: the sizes before the first period."""
    existing = arrays.texts(case, "sites", "status") == "existing"
    return np.where(existing, arrays.values(case, "sites", "initial_size"), 0).astype(np.int64)


def size_rules(
    case: Case, counts: Ints, decisions: Iterable[int] | None = None, earliest_closing: int = 0
) -> SizeRules:
    """The rules for sites with `counts[site]` sizes each. Sizes change in `decisions`, by default in any period."""
    steps = np.arange(case.periods) if decisions is None else np.unique([0, *decisions])
    existing = arrays.texts(case, "sites", "status") == "existing"
    force = arrays.texts(case, "sites", "force")
    initial = existing_sizes(case)
    sizes = np.arange(max(counts.max(initial=1), initial.max(initial=0)) + 1)
    allowed = np.zeros((len(counts), len(steps), len(sizes), len(sizes)), dtype=bool)
    reached = sizes == initial[:, None]
    for step, period in enumerate(steps):
        must_run = (force == "open") | (existing & (period < earliest_closing))
        pairs = reached[:, :, None] & (sizes <= counts[:, None])[:, None, :]
        pairs[existing, 0, 1:] = False
        pairs[~existing, 1:, 0] = False
        pairs[must_run, :, 0] = False
        pairs[(force == "closed") & ~must_run, :, 1:] = False
        allowed[:, step] = pairs
        reached = pairs.any(axis=1)
    step_of = np.searchsorted(steps, np.arange(case.periods), side="right") - 1
    return SizeRules(initial, steps, step_of, allowed)


def holding(rules: SizeRules, size: Ints) -> SizeRules:
    """The rules that allow only the schedule `size[site, period]`."""
    allowed = np.zeros_like(rules.allowed)
    allowed[_moves(rules, size)] = True
    return replace(rules, allowed=allowed)


def within(rules: SizeRules, sizes: Flags) -> SizeRules:
    """The rules that allow only the schedules within `sizes[site, step, size]`."""
    allowed = rules.allowed & sizes[:, :, None, :]
    for step in range(1, len(rules.decisions)):
        allowed[:, step] &= np.expand_dims(allowed[:, step - 1].any(axis=1), 2)
    for step in range(len(rules.decisions) - 1, 0, -1):
        allowed[:, step - 1] &= np.expand_dims(allowed[:, step].any(axis=2), 1)
    return replace(rules, allowed=allowed)


def schedule_faults(rules: SizeRules, size: Ints) -> Flags:
    """[site]: whether `size[site, period]` breaks a rule."""
    known = np.clip(size, 0, rules.allowed.shape[-1] - 1)
    off_step = np.delete(size != rules.before(size), rules.decisions, axis=1)
    return (
        (known != size).any(axis=1) | off_step.any(axis=1) | ~rules.allowed[_moves(rules, known)].all(axis=1)
    )


def audit_sizes(rules: SizeRules, size: Ints) -> None:
    """Raise `AuditError` unless `size[site, period]` keeps the rules."""
    require(
        ~schedule_faults(rules, size),
        "a site has one of its sizes, changes only when it may, opens or closes at most once, and does as forced",
    )


def _moves(rules: SizeRules, size: Ints) -> tuple[Ints, ...]:
    """A schedule's places in `allowed`."""
    site, step = np.arange(len(size))[:, None], np.arange(len(rules.decisions))
    return site, step, rules.before(size)[:, rules.decisions], size[:, rules.decisions]
