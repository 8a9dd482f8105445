"""The value study as one mixed-integer model: the readable reference.

After Rezaei, Bostel, Hovelaque, Péton and Viviani, "Facility location based on adjusted present value",
Operations Research Perspectives, 2025. It maximises

    APV = OGV + (1 - p) tax saved - p bankruptcy_cost max(0, OGV),    p = final debt ratio ^ exponent

over the year in which each site opens, who is served from where, and how each year's investment is funded.
The loss from default is under-estimated on a partition of `Cell`s, so the model's bound holds for the exact
problem; `plain.py` refines the partition until the two agree.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from flpcore.case.arrays import Floats, Ints
from flpcore.solver.models import Rule
from flpcore.studies.value.default_risk import PARTS, Cell
from flpcore.studies.value.financing_model import add_financing
from flpcore.studies.value.network import Network


def build_model(
    network: Network, cells: Sequence[Cell], schedule: Ints | None = None, edge_margin: float = 0.0
) -> pyo.ConcreteModel:
    """With a `schedule`, only service and financing are left to choose."""
    model = build_operations(network, schedule)
    add_financing(model, network.terms, edge_margin)
    largest = _largest_balance(network, model)
    choose_one_band(model, largest)
    spend_only_cash_at_hand(model, largest)
    bound_default_loss(model, network, cells, largest)
    return model


def build_operations(network: Network, schedule: Ints | None = None) -> pyo.ConcreteModel:
    """`opens[site, year]`, `served[customer, year]` and `ship[site, opened, customer, year]`, with their accounts.

    A site's last cash flow repeats for longer the later it opened, so the last year's flows are told apart by
    the year of opening. In earlier years `opened` is -1, for any.
    """
    model = pyo.ConcreteModel()
    last = network.years - 1
    openings = _possible_openings(network, schedule)
    outlets = {(site, -1, year) for site, opened in openings for year in range(opened, last)}
    outlets |= {(site, opened, last) for site, opened in openings}
    model.years = pyo.RangeSet(0, last)
    model.customers = pyo.RangeSet(0, len(network.demand) - 1)
    model.outlets = pyo.Set(initialize=sorted(outlets), dimen=3)
    model.opens = pyo.Var(openings, domain=pyo.Binary, bounds=(int(schedule is not None), 1))
    model.served = pyo.Var(model.customers, model.years, domain=pyo.Binary)
    routes = [
        (site, opened, customer, year)
        for site, opened, year in model.outlets
        for customer in np.flatnonzero(network.usable[site, :, year]).tolist()
    ]
    model.ship = pyo.Var(routes, bounds=(0, None))
    open_at_most_once(model, network)
    serve_in_full(model, network)
    keep_serving_customers(model)
    ship_within_capacity(model, network)
    keep_accounts(model, network)
    return model


def open_at_most_once(model: pyo.ConcreteModel, network: Network) -> None:
    """Σ_year opens[site, year] <= 1, and = 1 for existing and forced sites; Σ opens <= max_sites."""
    model.openings = pyo.ConstraintList()
    for site in {site for site, _ in model.opens}:
        model.openings.add((int(network.must_open[site]), sum(model.opens[site, :]), 1))
    if len(model.opens):
        model.openings.add(sum(model.opens.values()) <= network.max_sites)


def serve_in_full(model: pyo.ConcreteModel, network: Network) -> None:
    """Σ_site ship[site, customer, year] = demand x served[customer, year]."""
    arriving = defaultdict(list)
    for (_, _, customer, year), flow in model.ship.items():
        arriving[customer, year].append(flow)

    @model.Constraint(model.customers, model.years)
    def all_or_nothing(m: pyo.ConcreteModel, customer: int, year: int) -> Rule:
        demand = network.demand[customer, year]
        return (
            sum(arriving[customer, year]) == demand * m.served[customer, year]
            if demand
            else pyo.Constraint.Skip
        )


def keep_serving_customers(model: pyo.ConcreteModel) -> None:
    """A customer once served stays served: served[customer, year - 1] <= served[customer, year]."""

    @model.Constraint(model.customers, model.years)
    def stays_served(m: pyo.ConcreteModel, customer: int, year: int) -> Rule:
        return m.served[customer, year - 1] <= m.served[customer, year] if year else pyo.Constraint.Skip


def ship_within_capacity(model: pyo.ConcreteModel, network: Network) -> None:
    """Σ_customer ship <= capacity x open, and ship <= demand x open, which tightens the relaxation."""
    leaving = defaultdict(list)
    for (site, opened, customer, year), flow in model.ship.items():
        leaving[site, opened, year].append((flow, network.demand[customer, year]))
    model.capacity = pyo.ConstraintList()
    for (site, opened, year), flows in leaving.items():
        starts = [opened] if opened >= 0 else range(year + 1)
        openings = [model.opens[site, start] for start in starts if (site, start) in model.opens]
        is_open = sum(openings)
        model.capacity.add(sum(flow for flow, _ in flows) <= network.most_shipped[site, year] * is_open)
        if not any(opening.lb for opening in openings):
            for flow, demand in flows:
                model.capacity.add(flow <= demand * is_open)


def keep_accounts(model: pyo.ConcreteModel, network: Network) -> None:
    """ebit = margin - fixed costs - depreciation; OGV discounts (1 - tax) ebit + depreciation - investment."""
    after_tax, last = 1 - network.terms.tax_rate, network.years - 1
    earnings, investment, depreciation = ([[] for _ in model.years] for _ in range(3))  # type: ignore[var-annotated]
    beyond_horizon = []
    for (site, opened, customer, year), flow in model.ship.items():
        earnings[year].append(network.gain[site, customer, year] * flow)
        if year == last:
            beyond_horizon.append(network.tail[opened] * after_tax * earnings[year][-1])
    for (site, opened), opens in model.opens.items():
        investment[opened].append(network.opening_cost[site, opened] * opens)
        for year in range(opened, network.years):
            depreciation[year].append(network.depreciation[site, opened] * (year > opened) * opens)
            earnings[year].append(-network.fixed_cost[site, year] * opens - depreciation[year][-1])
        beyond_horizon.append(
            network.tail[opened] * (after_tax * earnings[last][-1] + depreciation[last][-1])
        )
    model.accounts = pyo.ConstraintList()
    for name, parts in (("ebit", earnings), ("investment", investment), ("depreciation", depreciation)):
        total = pyo.Var(model.years)
        model.add_component(name, total)
        for year in model.years:
            model.accounts.add(total[year] == sum(parts[year]))
    within_horizon = (
        network.discount[year]
        * (after_tax * model.ebit[year] + model.depreciation[year] - model.investment[year])
        for year in model.years
    )
    model.ogv = pyo.Var()
    model.accounts.add(model.ogv == sum(within_horizon) + sum(beyond_horizon))


def choose_one_band(model: pyo.ConcreteModel, largest: float) -> None:
    """A year's assets lie wholly in one band; in none, there is no debt and they may be negative."""
    model.in_band = pyo.Var(model.years, model.bands, domain=pyo.Binary)

    @model.Constraint(model.years, model.bands)
    def only_in_chosen_band(m: pyo.ConcreteModel, year: int, band: int) -> Rule:
        return m.band_assets[year, band] <= largest * m.in_band[year, band]

    @model.Constraint(model.years)
    def one_band_or_deficit(m: pyo.ConcreteModel, year: int) -> Rule:
        if not len(m.bands):
            return pyo.Constraint.Skip
        return m.deficit[year] <= largest * (1 - sum(m.in_band[year, :]))

    if not len(model.bands):
        model.deficit.setlb(None)


def spend_only_cash_at_hand(model: pyo.ConcreteModel, largest: float) -> None:
    """internal <= max(0, last year's cash): either it is 0, or it leaves spare_cash >= 0."""
    model.spends_cash = pyo.Var(model.years, domain=pyo.Binary)

    @model.Constraint(model.years)
    def none_unless_chosen(m: pyo.ConcreteModel, year: int) -> Rule:
        return m.internal[year] <= largest * m.spends_cash[year]

    @model.Constraint(model.years)
    def covered_if_chosen(m: pyo.ConcreteModel, year: int) -> Rule:
        return m.spare_cash[year] >= -largest * (1 - m.spends_cash[year])


def bound_default_loss(
    model: pyo.ConcreteModel, network: Network, cells: Sequence[Cell], largest: float
) -> None:
    """The final year's assets, debt and stake lie wholly in one cell, whose inequalities bound the loss."""
    last, indices = network.years - 1, range(len(cells))
    model.in_cell = pyo.Var(indices, domain=pyo.Binary)
    model.part = pyo.Var(indices, PARTS, bounds=(0, None))
    model.default_loss = rules = pyo.ConstraintList()
    rules.add(sum(model.in_cell.values()) == 1)
    for part, whole in (("assets", model.band_assets), ("debt", model.band_debt)):
        rules.add(sum(model.part[:, part]) == sum(whole[last, band] for band in model.bands))
    rules.add(sum(model.part[:, "stake"]) == model.stake)
    rules.add(sum(model.part[:, "loss"]) == model.loss)
    for index, cell in enumerate(cells):
        rules.add(model.part[index, "assets"] <= largest * model.in_cell[index])
        rules.add(model.part[index, "stake"] <= _largest_stake(network, largest) * model.in_cell[index])
        for row in cell.rows(network.terms.default_exponent):
            if row.any():
                rules.add(
                    sum(weight * model.part[index, part] for part, weight in zip(PARTS, row, strict=True))
                    >= 0
                )


def decisions_in(model: pyo.ConcreteModel, network: Network) -> tuple[Ints, Floats]:
    """The schedule and flows that a solved model holds."""
    schedule, flows = np.full(network.sites, network.years), np.zeros(network.gain.shape)
    for (site, opened), opens in model.opens.items():
        if opens.value:
            schedule[site] = opened
    for (site, _, customer, year), flow in model.ship.items():
        flows[site, customer, year] += flow.value * model.served[customer, year].value
    return schedule, flows * network.is_open(schedule)[:, None, :]


def _possible_openings(network: Network, schedule: Ints | None) -> list[tuple[int, int]]:
    if schedule is not None:
        return [(site, year) for site, year in enumerate(schedule.tolist()) if year < network.years]
    sites = np.flatnonzero(~network.barred).tolist()
    return [(site, year) for site in sites for year in range(1 if network.must_open[site] else network.years)]


def _largest_balance(network: Network, model: pyo.ConcreteModel) -> float:
    """No balance exceeds, either way, all that could be invested, earned, lost and paid in interest."""
    sites = sorted({site for site, _ in model.opens})
    invested = network.opening_cost[sites].max(axis=1).sum()
    dearest = max((band.rate or 0.0 for band in network.terms.bands), default=0.0)
    lowest, highest = network.margin_range
    lost = network.fixed_cost[sites].sum() - lowest.sum() + invested * dearest * network.years
    return float(invested + max(highest.sum(), lost)) + 1.0


def _largest_stake(network: Network, largest_balance: float) -> float:
    terms = network.terms
    dearest = max((band.rate or 0.0 for band in terms.bands), default=0.0)
    yearly_cash_flow = network.margin_range[1].max() + largest_balance / network.asset_life
    ogv = yearly_cash_flow * (network.discount.sum() + network.tail.max())
    return float(terms.tax_rate * dearest * terms.loan_years * largest_balance + terms.bankruptcy_cost * ogv)
