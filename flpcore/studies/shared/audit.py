"""Checks that an evaluation makes on a plan's decisions."""

import numpy as np
from numpy.typing import ArrayLike

from flpcore.problems import AuditError

# Room for the solver's rounding, relative to the figures compared and absolute below 1.
TOLERANCE = 1e-6


def require(holds: ArrayLike, rule: str) -> None:
    """`rule` says what must hold, such as 'a site never closes'."""
    broken = np.size(holds) - np.count_nonzero(holds)
    if broken:
        raise AuditError(f"A plan failed its audit in {broken} place(s). The rule: {rule}.")


def require_at_most(value: ArrayLike, limit: ArrayLike, rule: str) -> None:
    require(np.asarray(value) <= np.asarray(limit) + TOLERANCE * np.maximum(1.0, np.abs(limit)), rule)


def require_equal(value: ArrayLike, expected: ArrayLike, rule: str) -> None:
    require(np.isclose(value, expected, rtol=TOLERANCE, atol=TOLERANCE), rule)
