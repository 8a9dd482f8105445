"""What is the same in every scenario: sites, owners, targets and lanes, as arrays."""

from dataclasses import dataclass, replace

import numpy as np

from flpcore.case import arrays
from flpcore.case.arrays import Flags, Floats, Ints
from flpcore.case.case import Case
from flpcore.case.lanes import lanes
from flpcore.studies.shared.size_rules import SizeRules, existing_sizes, size_rules

# An owner is a target's position, or one of these.
OURS, OPEN = -1, -2
CUSTOMER_GROUPS = {"home": OURS, "open": OPEN}


@dataclass(frozen=True)
class Network:
    """Size axes start at 0, which is closed. Destinations are the customers, then the sites."""

    sites: list[str]
    customers: list[str]
    targets: list[str]
    is_plant: Flags  # [site]
    abroad: Flags  # [site]: the cost factor applies
    site_owner: Ints
    customer_owner: Ints
    rules: SizeRules
    max_sites: int | None
    capacity: Floats  # [site, size, period], as are the next five
    min_capacity: Floats
    fixed_cost: Floats
    unit_cost: Floats
    upkeep_cost: Floats
    expansion_unit_cost: Floats
    change_cost: Floats  # [site, size before, size after, period]
    initial_capacity: Floats  # [site]
    shortage_cost: Floats  # [site, period], NaN where there may be no shortage
    purchase_cost: Floats  # [target], as is the next
    budget_use: Floats
    may_own: Flags  # [target, period], as is the next: what a search is held to
    must_own: Flags
    price_share: Floats  # [site, customer]: the multiple of the customer's price that the site earns
    lane_allowed: Flags  # [site, destination, period], as is the next
    lane_cost: Floats

    @property
    def periods(self) -> int:
        return self.capacity.shape[2]

    @property
    def needs_supply(self) -> Flags:
        """[site]: the depots, unless the case has no plants at all."""
        return ~self.is_plant & self.is_plant.any()

    @property
    def may_open(self) -> Flags:
        """[site, period]"""
        return np.asarray(self.rules.possible[:, 1:].any(axis=1))

    @property
    def largest_capacity(self) -> Floats:
        """[site, period]"""
        return np.where(self.rules.possible, self.capacity, 0.0).max(axis=1)

    @property
    def allows_shortage(self) -> bool:
        return not np.isnan(self.shortage_cost).all()

    def only(self, sizes: Flags) -> "Network":
        """With every site held to `sizes[site, size, period]`."""
        allowed = self.rules.allowed & sizes.transpose(0, 2, 1)[:, :, None]
        for period in range(1, self.periods):
            allowed[:, period] &= np.expand_dims(allowed[:, period - 1].any(axis=1), 2)
        return replace(self, rules=replace(self.rules, allowed=allowed))


def read_network(case: Case) -> Network:
    is_plant = arrays.texts(case, "sites", "role") == "plant"
    site_owner, customer_owner = owners(case, "sites"), owners(case, "customers")
    rules = _rules(case, site_owner != OURS)
    allowed, cost = _lanes(case, is_plant, site_owner, customer_owner)
    price_factor = np.append(arrays.values(case, "targets", "price_factor"), 1.0)
    ownership = (len(case.table("targets")), case.periods)
    return Network(
        sites=arrays.ids(case, "sites"),
        customers=arrays.ids(case, "customers"),
        targets=arrays.ids(case, "targets"),
        is_plant=is_plant,
        abroad=(arrays.texts(case, "sites", "market") == "foreign") | (site_owner != OURS),
        site_owner=site_owner,
        customer_owner=customer_owner,
        rules=rules,
        max_sites=case.setting("max_sites"),
        capacity=_by_size(case, "capacity"),
        min_capacity=_by_size(case, "min_capacity"),
        fixed_cost=_by_size(case, "fixed_cost"),
        unit_cost=_by_size(case, "unit_cost"),
        upkeep_cost=_by_size(case, "upkeep_cost"),
        expansion_unit_cost=_expansion_unit_cost(case, rules),
        change_cost=_change_cost(case) * (site_owner == OURS)[:, None, None, None],
        initial_capacity=arrays.values(case, "sites", "initial_capacity"),
        shortage_cost=_shortage_cost(case, is_plant),
        purchase_cost=arrays.values(case, "targets", "purchase_cost"),
        budget_use=arrays.values(case, "targets", "budget_use"),
        may_own=np.ones(ownership, dtype=bool),
        must_own=np.zeros(ownership, dtype=bool),
        price_share=np.where(customer_owner == OPEN, price_factor[site_owner][:, None], 1.0),
        lane_allowed=allowed,
        lane_cost=cost,
    )


def owner_code(case: Case, table: str, owner: str) -> int | None:
    """What an owner cell means, or None. A target's id goes before the words that any casing may spell."""
    targets = arrays.ids(case, "targets")
    if owner in targets:
        return targets.index(owner)
    return (CUSTOMER_GROUPS if table == "customers" else {"": OURS, "home": OURS}).get(owner.lower())


def owners(case: Case, table: str) -> Ints:
    cells = arrays.texts(case, table, "owner")
    codes = {owner: owner_code(case, table, owner) for owner in set(cells)}
    return np.array([codes[owner] for owner in cells], dtype=np.int64)


def starting_sizes(case: Case) -> Ints:
    """[site]: the size that we have before the first period. A target's sites exist, but are not ours."""
    return existing_sizes(case) * ~np.isin(arrays.texts(case, "sites", "owner"), arrays.ids(case, "targets"))


def _rules(case: Case, of_target: Flags) -> SizeRules:
    """To us a target's site is a candidate, whatever its status: it opens when it is bought."""
    return size_rules(_as_candidates(case, of_target), arrays.size_counts(case))


def _as_candidates(case: Case, chosen: Flags) -> Case:
    sites = case.table("sites")
    changed = sites.assign(status=sites["status"].mask(chosen, "candidate"))
    return replace(case, _tables={**case._tables, "sites": changed})


def _by_size(case: Case, column: str) -> Floats:
    return np.pad(arrays.size_values(case, column), ((0, 0), (1, 0), (0, 0)))


def _expansion_unit_cost(case: Case, rules: SizeRules) -> Floats:
    """A closed site pays the rate of its dearest size, so that adding ahead of opening is no way round a rate."""
    cost = _by_size(case, "expansion_unit_cost")
    cost[:, 0] = np.where(rules.possible, cost, 0.0).max(axis=1)
    return cost


def _change_cost(case: Case) -> Floats:
    resize = _by_size(case, "resize_cost")
    cost = resize[:, None] * (1 - np.eye(resize.shape[1]))[:, :, None]
    cost[:, 0] = _by_size(case, "opening_cost")
    cost[:, :, 0] = _by_size(case, "closing_cost")
    return cost


def _shortage_cost(case: Case, is_plant: Flags) -> Floats:
    own, usual = arrays.site_values(case, "shortage_cost"), case.setting("shortage_cost")
    cost = own if usual is None else np.where(np.isnan(own), usual, own)
    return np.where(is_plant[:, None], cost, np.nan)


def _lanes(case: Case, is_plant: Flags, site_owner: Ints, customer_owner: Ints) -> tuple[Flags, Floats]:
    """Goods go plant → depot → customer within one owner's network; any depot may serve an open customer."""
    delivers = ~is_plant[:, None] & ((site_owner[:, None] == customer_owner) | (customer_owner == OPEN))
    supplies = is_plant[:, None] & ~is_plant & (site_owner[:, None] == site_owner)
    tiers = (lanes(case), lanes(case, "sites"))
    allowed = np.hstack([tier.allowed for tier in tiers]) & np.hstack([delivers, supplies])[:, :, None]
    return allowed, np.hstack([tier.unit_cost for tier in tiers])
