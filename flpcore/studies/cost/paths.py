"""Each site's cheapest sizes over the decision steps: a shortest path, for all sites at once."""

import numpy as np

from flpcore.case.arrays import Floats, Ints


class Paths:
    """`moves[site, step, before, after]` and `states[site, step, size]` are costs, infinite where not allowed.

    `through[site, step, size]` is the cost of the site's cheapest path that has that size at that step.
    """

    def __init__(self, moves: Floats, states: Floats) -> None:
        self._moves, self._states = moves, states
        self._until, self._after = np.empty_like(states), np.zeros_like(states)
        steps, reached = states.shape[1], np.zeros_like(states[:, 0])
        for step in range(steps):
            reached = (reached[:, :, None] + moves[:, step]).min(axis=1) + states[:, step]
            self._until[:, step] = reached
        for step in range(steps - 1, 0, -1):
            onward = states[:, step] + self._after[:, step]
            self._after[:, step - 1] = (moves[:, step] + onward[:, None, :]).min(axis=2)
        self.through = self._until + self._after

    def cheapest(self) -> Ints:
        """[site, step]"""
        return self.via(0, self.through[:, 0].argmin(axis=1))

    def via(self, given: int, size: Ints) -> Ints:
        """[site, step]: the cheapest paths that have `size[site]` at the given step."""
        sites, steps, _ = self._states.shape
        site, path = np.arange(sites), np.empty((sites, steps), dtype=np.int64)
        path[:, given] = size
        for step in range(given, 0, -1):
            arriving = self._until[:, step - 1] + self._moves[site, step, :, path[:, step]]
            path[:, step - 1] = arriving.argmin(axis=1)
        for step in range(given + 1, steps):
            leaving = (
                self._moves[site, step, path[:, step - 1]] + self._states[:, step] + self._after[:, step]
            )
            path[:, step] = leaving.argmin(axis=1)
        return path
