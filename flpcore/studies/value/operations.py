"""What a schedule and its flows earn and cost, before financing."""

from dataclasses import dataclass

import numpy as np

from flpcore.case.arrays import Floats, Ints
from flpcore.finance.books import Operations
from flpcore.studies.value.network import Network


@dataclass(frozen=True)
class SiteAccounts:
    """[site, year], but `ogv` [site]."""

    investment: Floats
    fixed_cost: Floats
    depreciation: Floats
    margin: Floats
    ebit: Floats
    cash_flow: Floats
    ogv: Floats

    def total(self) -> Operations:
        yearly = (figure.sum(axis=0) for figure in (self.investment, self.ebit, self.depreciation))
        investment, ebit, depreciation = yearly
        return Operations(investment, ebit, depreciation, float(self.ogv.sum()))


def site_margins(network: Network, flows: Floats) -> Floats:
    return np.einsum("sct,sct->st", flows, network.gain)


def site_accounts(network: Network, schedule: Ints, margin: Floats | None = None) -> SiteAccounts:
    """With no `margin[site, year]`, the accounts of sites that sell nothing."""
    year, opens = np.arange(network.years), schedule[:, None]
    last_possible = np.minimum(schedule, network.years - 1)
    margin = np.zeros_like(network.fixed_cost) if margin is None else margin
    investment = network.opening_cost * (year == opens)
    fixed_cost = network.fixed_cost * (year >= opens)
    depreciation = network.depreciation[np.arange(network.sites), last_possible][:, None] * (year > opens)
    ebit = margin - fixed_cost - depreciation
    cash_flow = (1 - network.terms.tax_rate) * ebit + depreciation
    ogv = (cash_flow - investment) @ network.discount + cash_flow[:, -1] * network.tail[last_possible]
    return SiteAccounts(investment, fixed_cost, depreciation, margin, ebit, cash_flow, ogv)


def operations_of(network: Network, schedule: Ints, flows: Floats) -> Operations:
    return site_accounts(network, schedule, site_margins(network, flows)).total()


def whole_flows(network: Network, flows: Floats) -> Floats:
    """A solver's flows without their noise: each customer gets exactly its demand, or nothing."""
    flows = np.where(flows > 1e-9 * network.demand, flows, 0.0)
    delivered = flows.sum(axis=0)
    served = delivered > 0.5 * network.demand
    return flows * np.divide(network.demand, delivered, out=np.zeros_like(delivered), where=served)
