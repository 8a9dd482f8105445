"""Weighted centres of points, on the globe or on a plane. The same points always give the same centres."""

import numpy as np
from scipy.spatial import KDTree

from flpcore.case import globe
from flpcore.case.arrays import Floats, Ints

_MOST_ROUNDS = 60
_SEEDS_TRIED = 4


def embedded(points: Floats, geographic: bool) -> Floats:
    """The points in a space where straight lines and means make sense."""
    return globe.in_space(points) if geographic else points


def surfaced(points: Floats, geographic: bool) -> Floats:
    """The reverse of `embedded`."""
    return globe.on_surface(points) if geographic else points


def paired_distances(first: Floats, second: Floats, geographic: bool) -> Floats:
    """[row]: from each point to the one in the same row, over the surface."""
    return globe.kilometres_between(first, second) if geographic else np.linalg.norm(first - second, axis=1)


def positive(weights: Floats) -> Floats:
    """Weights under which a point with none still belongs somewhere, but pulls next to nothing."""
    return np.maximum(weights, 1e-9 * weights.max()) if weights.any() else np.ones(len(weights))


def weighted_means(points: Floats, weights: Floats, labels: Ints) -> Floats:
    sums = [np.bincount(labels, weights * axis) for axis in points.T]
    return np.column_stack(sums) / np.bincount(labels, weights)[:, None]


def cluster(points: Floats, weights: Floats, count: int, *, medians: bool = False) -> tuple[Floats, Ints]:
    """Up to `count` centres, and each point's centre. Weights are above 0.

    A mean keeps the error of standing in for the points small; a median makes serving them cheapest.
    """
    centres = _seeds(points, weights, count)
    still = 1e-5 * np.ptp(points, axis=0).max()
    for _ in range(_MOST_ROUNDS):
        _, nearest = KDTree(centres).query(points)
        used, labels = np.unique(nearest, return_inverse=True)
        before, centres = centres[used], weighted_means(points, weights, labels)
        if medians and still:
            centres = _towards_medians(points, weights, labels, centres, still)
        if np.abs(centres - before).max() <= still:
            break
    return centres, labels


def _towards_medians(points: Floats, weights: Floats, labels: Ints, centres: Floats, near: float) -> Floats:
    """Weiszfeld's steps."""
    for _ in range(25):
        distances = np.linalg.norm(points - centres[labels], axis=1)
        centres = weighted_means(points, weights / np.maximum(distances, near), labels)
    return centres


def _seeds(points: Floats, weights: Floats, count: int) -> Floats:
    """Greedy k-means++, which stops early when every point is a seed."""
    random = np.random.default_rng(0)
    axes = np.ascontiguousarray(points.T)
    chosen = [int(weights.argmax())]
    nearest = _squared(axes, chosen[0])
    # With many seeds a poor one matters little, and trying several would take long.
    tries = _SEEDS_TRIED if count <= 200 else 1
    while len(chosen) < count and nearest.any():
        reach = np.cumsum(weights * nearest)
        drawn = np.searchsorted(reach, (1 - random.random(tries)) * reach[-1])
        after = [np.minimum(nearest, _squared(axes, at)) for at in drawn]
        best = int(np.argmin([(weights * squares).sum() for squares in after]))
        chosen.append(int(drawn[best]))
        nearest = after[best]
    return points[chosen]


def _squared(axes: Floats, at: int) -> Floats:
    offsets = axes - axes[:, at, None]
    return np.einsum("ij,ij->j", offsets, offsets)
