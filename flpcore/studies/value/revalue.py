"""An earlier plan under changed data: the same sites, years and customers, financed afresh."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case import arrays
from flpcore.case.arrays import Floats, Ints
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.problems import ImpossibleError, Problem
from flpcore.studies.shared.audit import TOLERANCE
from flpcore.studies.shared.diagnosis import period_name
from flpcore.studies.value.evaluate import Decisions, evaluate
from flpcore.studies.value.funding.financier import best_funding
from flpcore.studies.value.impossible import schedule_clashes
from flpcore.studies.value.network import Network, network_of
from flpcore.studies.value.operations import operations_of
from flpcore.studies.value.outcome import schedule_of

_FINANCING_SECONDS = 0.6
_REMEDY = "Optimise again."


def revalue(case: Case, plan: Plan) -> Plan:
    network = network_of(case)
    schedule = schedule_of(case, network, plan)
    flows = carried_flows(case, network, plan, schedule)
    funding = best_funding(operations_of(network, schedule, flows), network.terms, _FINANCING_SECONDS)
    if funding is None:
        raise ImpossibleError([Problem("The plan's cash falls below the least cash (min_cash).", _REMEDY)])
    return evaluate(case, network, Decisions(schedule, flows, funding))


def carried_flows(case: Case, network: Network, plan: Plan, schedule: Ints) -> Floats:
    """Each site keeps its share of each customer's demand. Raises `ImpossibleError` if that no longer fits."""
    flows = _flows(case, network, plan)
    if problems := [*schedule_clashes(case, network, schedule), *_flow_clashes(case, network, flows)]:
        raise ImpossibleError(problems)
    return flows


def _flows(case: Case, network: Network, plan: Plan) -> Floats:
    rows = plan.flows
    site = pd.Index(arrays.ids(case, "sites")).get_indexer(rows["from"])
    customer = pd.Index(arrays.ids(case, "customers")).get_indexer(rows["to"])
    if (site < 0).any() or (customer < 0).any() or plan.sites["period"].max() != network.years:
        raise ImpossibleError([Problem("The plan is for other sites, customers or years.", _REMEDY)])
    flows = np.zeros(network.gain.shape)
    flows[site, customer, rows["period"].to_numpy(dtype=int) - 1] = rows["quantity"]
    delivered = flows.sum(axis=0)
    return flows * np.divide(network.demand, delivered, out=np.zeros_like(delivered), where=delivered > 0)


def _flow_clashes(case: Case, network: Network, flows: Floats) -> Iterator[Problem]:
    sites, customers = (np.array(arrays.names(case, table), dtype=object) for table in ("sites", "customers"))
    load, served = flows.sum(axis=1), flows.any(axis=0)
    excess = load - network.capacity[:, None] * (1 + TOLERANCE / 2)
    for site in np.flatnonzero((excess > 0).any(axis=1)).tolist():
        year = int(excess[site].argmax())
        message = (
            f"{sites[site]} would have to ship {words.amount(load[site, year])} in "
            f"{period_name(case.period_labels, year)}, but its capacity is {words.amount(network.capacity[site])}."
        )
        yield Problem(message, _REMEDY)
    if (cut_off := ((flows > 0) & ~network.allowed).any(axis=(0, 2))).any():
        yield Problem(
            f"The plan's lanes to {words.listing(customers[cut_off])} are no longer allowed.", _REMEDY
        )
    dropped = (np.logical_or.accumulate(served, axis=1) & ~served & (network.demand > 0)).any(axis=1)
    if dropped.any():
        yield Problem(
            f"The plan does not cover the new demand of {words.listing(customers[dropped])}.", _REMEDY
        )
