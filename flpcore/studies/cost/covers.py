"""The cover cuts of the `+` formulations: each decision interval needs enough whole modules."""

import math
from collections.abc import Iterator

import numpy as np
import pyomo.environ as pyo

from flpcore.studies.cost.network import Network


def load_due_within(network: Network, step: int) -> float:
    """The capacity taken by the demand that cannot be delivered outside a decision interval."""
    orders, step_of = network.orders, network.rules.step_of
    return float(orders.load[(step_of[orders.period] == step) & (step_of[orders.last_period] == step)].sum())


def cover_demand_with_modules(model: pyo.ConcreteModel, network: Network) -> None:
    """Σ_site Σ_k ⌈τk/p⌉ has_size[site, step, k] ≥ ⌈R/p⌉, where τ periods need R = ⌈D/Q⌉ modules in all."""
    model.module_cover = pyo.ConstraintList()
    module = _module_capacity(network)
    if module is None or network.shortage_cost is not None or (network.capacity_use < 1).any():
        return
    sites, sizes, _ = network.capacity.shape
    for step, length in enumerate(np.bincount(network.rules.step_of).tolist()):
        needed = math.ceil(load_due_within(network, step) / module * (1 - 1e-9))
        for divisor, least in _strongest(needed, length * (sizes - 1)):
            held = sum(
                math.ceil(length * k / divisor) * model.has_size[site, step, k]
                for site in range(sites)
                for k in range(1, sizes)
            )
            model.module_cover.add(held >= least)


def _strongest(needed: int, most: int) -> Iterator[tuple[int, int]]:
    """For each right-hand side, the largest divisor that gives it, since that has the smallest coefficients."""
    by_side = {math.ceil(needed / divisor): divisor for divisor in range(1, most + 1)}
    return ((divisor, side) for side, divisor in by_side.items() if side)


def _module_capacity(network: Network) -> float | None:
    """Q, if size k has the capacity kQ at all sites and in all periods."""
    sizes = np.arange(1, network.capacity.shape[1])[:, None]
    each = (network.capacity[:, 1:] / sizes)[network.rules.possible[:, 1:]]
    if not len(each) or not 0 < each.max() < np.inf or not np.allclose(each, each.max(), rtol=1e-9, atol=0):
        return None
    return float(each.max())
