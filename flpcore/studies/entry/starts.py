"""Designs that need no search: an earlier plan's, and plain ones that add capacity as demand grows."""

from collections.abc import Iterator, Sequence

import numpy as np

from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.plan import Plan
from flpcore.problems import AuditError
from flpcore.studies.entry.evaluate import Design, audit_design
from flpcore.studies.entry.network import OPEN, OURS, Network
from flpcore.studies.entry.scenarios import Scenario


def designs_of(plan: Plan, network: Network) -> dict[str, Design]:
    """A plan's designs by name, matched by id. A site that it does not know stays as it starts."""
    designs = {}
    for name, rows in plan.tables["designs"].groupby("design", sort=False):
        wide = rows.pivot(index="site", columns="period", values="size")
        wide = wide.reindex(columns=range(1, network.periods + 1)).ffill(axis=1).reindex(network.sites)
        size = np.where(wide.isna(), network.rules.initial[:, None], wide).astype(np.int64)
        purchases = plan.summary["purchases"][name]
        first = np.array([purchases.get(target, np.inf) for target in network.targets])
        designs[name] = Design(size, first[:, None] <= np.arange(1, network.periods + 1))
    return designs


def is_allowed(network: Network, design: Design) -> bool:
    try:
        audit_design(network, design)
    except AuditError:
        return False
    return True


def mended(network: Network, design: Design) -> Design:
    """With the sizes that no longer exist cut down, and the forced choices made."""
    sizes = np.arange(network.capacity.shape[1])[:, None]
    distance = np.where(network.rules.possible, np.abs(sizes - design.size[:, None]), np.inf)
    return with_ownership(network, distance.argmin(axis=1), design.owned)


def with_ownership(network: Network, size: Ints, owned: Flags) -> Design:
    """A target that is newly owned runs its sites at their largest."""
    theirs = network.site_owner != OURS
    largest = np.where(network.rules.possible, network.capacity, -1.0)[:, 1:].argmax(axis=1) + 1
    size = size.copy()
    size[theirs] = np.where(size > 0, size, largest)[theirs] * owned[network.site_owner[theirs]]
    return Design(size, owned)


def plain_designs(network: Network, scenarios: Sequence[Scenario]) -> Iterator[Design]:
    """For the home customers alone, then for the open ones too, then with each target bought at once."""
    peak = np.max([scenario.demand for scenario in scenarios], axis=0)
    forced = np.zeros(network.may_own.shape, dtype=bool)
    theirs = network.site_owner != OURS
    forced[network.site_owner[theirs & ~network.rules.possible[:, 0, 0]]] = True
    at_home = _grown(network, peak * (network.customer_owner == OURS)[:, None])
    yield with_ownership(network, at_home, forced)
    everywhere = _grown(network, peak * np.isin(network.customer_owner, (OURS, OPEN))[:, None])
    yield with_ownership(network, everywhere, forced)
    for target in np.eye(len(network.targets), dtype=bool):
        yield with_ownership(network, at_home, forced | target[:, None])


def _grown(network: Network, demand: Floats) -> Ints:
    """[site, period]: today's sizes, raised just in time wherever a unit of capacity is cheapest."""
    ours, customers = network.site_owner == OURS, len(network.customers)
    today = np.repeat(network.rules.initial[:, None], network.periods, axis=1)
    size = mended(network, Design(today, np.zeros_like(network.may_own))).size
    for period in range(network.periods):
        lanes = network.lane_allowed[:, :, period] & (ours & network.may_open[:, period])[:, None]
        _reach(size, period, lanes[:, :customers] & (demand[:, period] > 0))
        _add_capacity(network, size, period, ours & ~network.is_plant, demand[:, period].sum())
        _reach(size, period, lanes[:, customers:] & (size[:, period] > 0))
        _add_capacity(network, size, period, ours & network.is_plant, demand[:, period].sum())
    return size


def _reach(size: Ints, period: int, lanes: Flags) -> None:
    """Open sites until every destination of `lanes[site, destination]` has one."""
    while (gained := (lanes & ~lanes[size[:, period] > 0].any(axis=0)).sum(axis=1)).any():
        size[gained.argmax(), period:] = 1


def _add_capacity(network: Network, size: Ints, period: int, tier: Flags, needed: float) -> None:
    sites, capacity = np.arange(len(size)), np.minimum(network.capacity[:, :, period], needed)
    while (lacking := needed - capacity[sites, size[:, period]][tier].sum()) > 0:
        gain = np.minimum(capacity - capacity[sites, size[:, period], None], lacking)
        useful = (gain > 0) & tier[:, None] & network.rules.possible[:, :, period]
        if not useful.any():
            return
        cost = network.change_cost[sites, size[:, period], :, period] + network.fixed_cost[:, :, period:].sum(
            axis=2
        )
        rate = np.divide(cost + 1.0, gain, out=np.full(gain.shape, np.inf), where=useful)
        site, larger = np.unravel_index(rate.argmin(), rate.shape)
        size[site, period:] = larger
