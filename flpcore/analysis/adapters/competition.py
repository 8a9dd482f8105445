"""The competition study: a change is paid in the period before it shows."""

import numpy as np

from flpcore.analysis.adapters import Adapter, bare_plan, existing_sites
from flpcore.analysis.ledger import Ledger, by_site
from flpcore.case.arrays import Floats, Ints
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.problems import InputError, Problem


def ledger(case: Case, plan: Plan) -> Ledger:
    sites = plan.sites

    def costs(*kinds: str) -> Floats:
        return by_site(case, sites, sites[[f"{kind}_cost" for kind in kinds]].sum(axis=1))

    capacity = sites["capacity"].where(np.isfinite(sites["capacity"]), 0.0)
    return Ledger(
        size=by_site(case, sites, sites["open"] * (1 + capacity)),
        revenue=by_site(case, sites, sites["revenue"]),
        running=costs("handling", "transport", "fixed", "upkeep"),
        opening=costs("opening"),
        expansion=costs("expansion"),
        leaving=costs("closing", "contraction"),
        periods_per_year=case.setting("periods_per_year"),
    )


def start_of(case: Case, size: Ints) -> Plan:
    if size.max() > 1 or (size[:, 0] != existing_sites(case)).any():
        message = "In the competition study a site has one size, and the first period is as it is today."
        raise InputError([Problem(message, "Use size 1 or 0, from the second period on.")])
    return bare_plan(case, size)


ADAPTER = Adapter(maximise=True, ledger=ledger, start_of=start_of)
