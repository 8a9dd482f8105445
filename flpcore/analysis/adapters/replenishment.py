"""The replenishment study: one year's network, run for the years weighed."""

import numpy as np
import pandas as pd

from flpcore.analysis.adapters import Adapter, bare_plan
from flpcore.analysis.ledger import Ledger
from flpcore.case.arrays import Ints
from flpcore.case.case import Case
from flpcore.case.demand import demand_and_price
from flpcore.plan import Plan, extended
from flpcore.problems import InputError, Problem
from flpcore.studies.replenishment.data import supply_of
from flpcore.studies.replenishment.networks import at_own_site, by_site
from flpcore.studies.replenishment.revalue import network_in


def ledger(case: Case, plan: Plan) -> Ledger:
    supply, network, year = supply_of(case), network_in(case, plan), np.arange(case.setting("years"))
    demand, price = demand_and_price(case)
    revenue = by_site(network, (demand * price).mean(axis=1) * case.setting("periods_per_year"))
    branches = at_own_site(network, supply.trip_cost) + supply.orders.inventory_cost
    running = by_site(network, branches) + by_site(network, supply.orders.demand) * supply.unit_cost
    running = running + supply.fixed_cost * network.open
    growth, every_year = (1 + case.setting("cost_growth")) ** year, np.ones(len(year))
    nothing = np.zeros((len(revenue), len(year)))
    return Ledger(
        size=np.outer(network.open, every_year),
        revenue=np.outer(revenue, every_year),
        running=np.outer(running, growth),
        opening=np.outer(supply.opening_cost * network.open, year == 0),
        expansion=nothing,
        leaving=nothing,
        periods_per_year=1,
    )


def start_of(case: Case, size: Ints) -> Plan:
    if size.max() > 1 or (size != size[:, :1]).any():
        message = "In the replenishment study a site has one size, and one network serves all periods."
        raise InputError([Problem(message, "Use size 1 or 0, from the first period on.")])
    return extended(bare_plan(case, size[:, :1]), branches=pd.DataFrame(columns=["customer", "site"]))


ADAPTER = Adapter(maximise=False, ledger=ledger, start_of=start_of, lifted=("max_sites", "max_distance"))
