"""The value study: sites only open, and each period is a year."""

import numpy as np

from flpcore.analysis.adapters import Adapter, bare_plan, existing_sites
from flpcore.analysis.ledger import Ledger, by_site
from flpcore.case import arrays
from flpcore.case.arrays import Ints
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.studies.value.network import network_of


def ledger(case: Case, plan: Plan) -> Ledger:
    network, sites, flows = network_of(case), plan.sites, plan.flows
    lane = (
        arrays.positions(case, "sites", flows["from"]),
        arrays.positions(case, "customers", flows["to"]),
        flows["period"].to_numpy(np.int64) - 1,
    )
    revenue, margin = (
        by_site(case, flows, flows["quantity"] * a_unit, "from")
        for a_unit in (network.price[lane[1:]], network.gain[lane])
    )
    is_open = by_site(case, sites, sites["open"])
    return Ledger(
        size=is_open,
        revenue=revenue,
        running=revenue - margin + network.fixed_cost * is_open,
        opening=network.opening_cost * np.diff(is_open, axis=1, prepend=0),
        expansion=np.zeros_like(revenue),
        leaving=np.zeros_like(revenue),
        periods_per_year=1,
    )


def start_of(case: Case, size: Ints) -> Plan | None:
    only_opens = (np.diff(size, axis=1, prepend=existing_sites(case)[:, None]) >= 0).all()
    return bare_plan(case, size) if only_opens and size.max() <= 1 else None


ADAPTER = Adapter(maximise=True, ledger=ledger, start_of=start_of)
