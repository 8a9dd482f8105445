"""A case as a market: only the pairs that win become offers."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import pandas as pd

from flpcore.case import arrays
from flpcore.case.arrays import Floats, Ints
from flpcore.case.case import Case
from flpcore.case.lanes import lanes
from flpcore.studies.competition.attraction import contested_demands, site_attraction
from flpcore.studies.competition.market import Costs, Market, Offers, Sites
from flpcore.studies.shared.products import capacity_use, site_products

# Attractions that are equal on paper, such as 4 / 2² and 9 / 3², agree in this many bits.
_SIGNIFICANT_BITS = 40


@dataclass(frozen=True)
class Contest:
    """A case with its market. An offer's `demand` is a position in `demands`, from `contested_demands`."""

    case: Case
    demands: pd.DataFrame
    market: Market

    def offers_behind(self, flows: pd.DataFrame) -> Ints:
        """The offer of each row of a plan's flows, or -1 where that site does not win that demand."""
        wanted = [
            arrays.positions(self.case, "customers", flows["to"]),
            flows.get("product", np.full(len(flows), "")),
            flows["period"] - 1,
        ]
        known = pd.MultiIndex.from_frame(self.demands[["customer", "product", "period"]])
        demand = known.get_indexer(pd.MultiIndex.from_arrays(wanted))
        site, count = arrays.positions(self.case, "sites", flows["from"]), self.market.shape[0]
        keys = np.where((demand >= 0) & (site >= 0), demand * count + site, -1)
        return self._offer_keys.get_indexer(keys)

    @cached_property
    def _offer_keys(self) -> pd.Index:
        return pd.Index(self.market.offers.demand * self.market.shape[0] + self.market.offers.site)


def contest_of(case: Case) -> Contest:
    demands = contested_demands(case)
    return Contest(case, demands, _market(case, demands))


def _market(case: Case, demands: pd.DataFrame) -> Market:
    sites = sites_of(case)
    costs = {field.name: arrays.site_values(case, f"{field.name}_cost") for field in fields(Costs)}
    costs["upkeep"] = costs["upkeep"] * np.isfinite(sites.capacity)[:, None]
    most = case.setting("max_sites")
    return Market(
        sites,
        Costs(**costs),
        _offers(case, demands),
        most_attractive=case.setting("capture") == "most_attractive",
        max_sites=most if most is not None and most < len(sites.capacity) else None,
    )


def sites_of(case: Case) -> Sites:
    """A site with a `max_capacity` and no `capacity` starts at its most."""
    capacity, most = (arrays.values(case, "sites", name) for name in ("capacity", "max_capacity"))
    force = arrays.texts(case, "sites", "force")
    existing = arrays.texts(case, "sites", "status") == "existing"
    return Sites(existing, np.minimum(capacity, most), most, force == "open", force == "closed")


def _offers(case: Case, demands: pd.DataFrame) -> Offers:
    routes = lanes(case)
    customer, period = demands["customer"].to_numpy(), demands["period"].to_numpy()
    product, products = pd.factorize(demands["product"])
    attraction = _comparable(np.nan_to_num(site_attraction(case, routes.distance, demands)))
    wins = attraction >= _comparable(demands["rival_attraction"].to_numpy(float))
    offered = site_products(case, products, "offered") != 0
    site, demand = np.nonzero(wins & routes.allowed[:, customer, period] & offered[:, product])
    order = np.lexsort((site, -attraction[site, demand], demand))
    site, demand = site[order], demand[order]
    customer, period, product = customer[demand], period[demand], product[demand]

    def most_specific(column: str) -> Floats:
        own = site_products(case, products, column)[site, product]
        return np.where(np.isnan(own), arrays.site_values(case, column)[site, period], own)

    price = most_specific("price")
    return Offers(
        site=site,
        demand=demand,
        period=period,
        units=demands["demand"].to_numpy(float)[demand],
        use=capacity_use(case, products)[product],
        price=np.where(np.isnan(price), demands["price"].to_numpy(float)[demand], price),
        unit_cost=most_specific("unit_cost"),
        lane_cost=routes.unit_cost[site, customer, period],
    )


def _comparable(attraction: Floats) -> Floats:
    fraction, exponent = np.frexp(attraction)
    return np.ldexp(np.ldexp(fraction, _SIGNIFICANT_BITS).round(), exponent - _SIGNIFICANT_BITS)
