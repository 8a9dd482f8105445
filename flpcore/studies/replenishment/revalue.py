"""An earlier plan's centres and assignments under a changed case. Order sizes follow the new demand."""

from collections.abc import Iterator

import numpy as np

from flpcore import words
from flpcore.case import arrays
from flpcore.case.arrays import Flags
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.problems import ImpossibleError, Problem
from flpcore.studies.replenishment.data import NO_SITE, Network, Supply, supply_of
from flpcore.studies.replenishment.evaluate import evaluate
from flpcore.studies.replenishment.networks import by_site, completed, unserved
from flpcore.studies.replenishment.today import today_of
from flpcore.studies.shared.diagnosis import exceeds, too_many_sites

_REMEDY = "Solve again."
_TODAY_SECONDS = 0.4


def revalue(case: Case, plan: Plan) -> Plan:
    supply, earlier = supply_of(case), network_in(case, plan)
    network = completed(supply, earlier)
    if reasons := [*site_misfits(case, supply, plan), *_supply_misfits(case, supply, earlier, network)]:
        raise ImpossibleError(reasons)
    return evaluate(
        case, supply, network, today_of(case, _TODAY_SECONDS, network_in(case, plan, "today_site"))
    )


def network_in(case: Case, plan: Plan, column: str = "site") -> Network:
    """The plan's decisions by id, leaving out the sites and branches that this case lacks."""
    is_open = np.isin(arrays.ids(case, "sites"), plan.sites.loc[plan.sites["open"], "site"])
    branches = plan.tables["branches"].set_index("customer")
    sites = branches.reindex(index=arrays.ids(case, "customers"), columns=[column])[column]
    return Network(is_open, arrays.positions(case, "sites", sites.astype(object)))


def site_misfits(case: Case, supply: Supply, plan: Plan) -> Iterator[Problem]:
    """Why the plan's open sites are no longer allowed."""
    is_open, used = network_in(case, plan).open, plan.sites.loc[plan.sites["open"], "site"]
    if len(gone := used[~used.isin(arrays.ids(case, "sites"))]):
        yield Problem(f"The plan uses {words.listing(gone)}, no longer listed.", _REMEDY, "sites")
    yield from _about(case, "sites", is_open & supply.forced_closed, "The plan uses {}, now forced closed.")
    yield from _about(case, "sites", ~is_open & supply.forced_open, "The plan lacks {}, now forced open.")
    yield from too_many_sites(int(is_open.sum()), supply.max_sites, _REMEDY)


def _supply_misfits(case: Case, supply: Supply, earlier: Network, network: Network) -> Iterator[Problem]:
    had_site = (earlier.site_of != NO_SITE) & (supply.orders.demand > 0)
    cut_off = (unserved(supply, network) > 0) | (had_site & (network.site_of != earlier.site_of))
    yield from _about(case, "customers", cut_off, "The plan has no allowed lane to {}.")
    load, names = by_site(network, supply.orders.demand), arrays.names(case, "sites")
    for site in np.flatnonzero(exceeds(load, supply.capacity)):
        message = (
            f"{names[site]} would supply {words.amount(load[site])} a year, "
            f"above its capacity of {words.amount(supply.capacity[site])}."
        )
        yield Problem(message, _REMEDY, "sites")


def _about(case: Case, table: str, rows: Flags, message: str) -> Iterator[Problem]:
    if rows.any():
        yield Problem(
            message.format(words.listing(np.array(arrays.names(case, table))[rows])), _REMEDY, table
        )
