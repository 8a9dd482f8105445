"""The entry study: figures are expected values over its futures."""

import numpy as np
import pandas as pd

from flpcore.analysis.adapters import Adapter, bare_plan
from flpcore.analysis.ledger import Ledger, by_site
from flpcore.case import arrays
from flpcore.case.arrays import Floats, Ints
from flpcore.case.case import Case
from flpcore.plan import Plan, extended
from flpcore.problems import InputError, Problem
from flpcore.studies.entry.network import starting_sizes
from flpcore.studies.entry.pool import Pool
from flpcore.studies.entry.scenarios import ROBUST
from flpcore.studies.entry.starts import designs_of, is_allowed


def ledger(case: Case, plan: Plan) -> Ledger:
    """The study's accounts are for the whole network, so the depots share them as they share the deliveries."""
    sites, accounts, weights = plan.sites, plan.tables["accounts"], plan.summary["probabilities"]
    first = sites[sites["scenario"] == sites["scenario"].iloc[0]]
    size = by_site(case, first, first["size"])
    load = by_site(case, sites, sites["load"] * sites["scenario"].map(weights) * (sites["role"] == "depot"))
    before = np.column_stack([starting_sizes(case), size[:, :-1]])

    def shared(by: Floats, *kinds: str) -> Floats:
        expected = accounts[list(kinds)].sum(axis=1) * accounts["scenario"].map(weights)
        by = np.where(by.any(axis=0), by, np.where(size.any(axis=0), size > 0, 1.0))
        return by / by.sum(axis=0) * expected.groupby(accounts["period"]).sum().to_numpy()

    return Ledger(
        size=size,
        revenue=shared(load, "revenue"),
        running=shared(load, "handling", "transport", "upkeep", "fixed"),
        opening=shared((before == 0) & (size > 0), "opening", "purchases"),
        expansion=shared(np.where(size[:, -1:] > 0, load, 0.0), "added_capacity", "resizing"),
        leaving=shared((before > 0) & (size == 0), "closing"),
        periods_per_year=case.setting("periods_per_year"),
    )


def start_of(case: Case, size: Ints) -> Plan:
    """A target is bought when the first of its sites opens."""
    bare = bare_plan(case, size)
    sites = bare.sites
    owners = pd.Series(arrays.texts(case, "sites", "owner"), arrays.ids(case, "sites"))
    bought = sites[sites["open"]].groupby(sites["site"].map(owners))["period"].min()
    purchases = {target: int(bought[target]) for target in arrays.ids(case, "targets") if target in bought}
    start = extended(bare, {"purchases": {ROBUST: purchases}}, designs=sites.assign(design=ROBUST))
    network = Pool(case).network
    if not is_allowed(network, designs_of(start, network)[ROBUST]):
        message = (
            "In the entry study a new site never closes, a closed one never reopens, a site keeps to its own "
            "sizes, and a target's sites open together."
        )
        raise InputError([Problem(message, "Change the schedule.")])
    return start


ADAPTER = Adapter(
    maximise=True,
    ledger=ledger,
    start_of=start_of,
    today=starting_sizes,
    money_figure="expected_profit",
    money_label="Expected profit",
    money_settings={"criterion": "expected_profit"},
)
