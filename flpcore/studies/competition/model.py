"""The competition study as a mixed-integer program.

Capacity is split into `running` (the site is open) and `idle` (it is closed), and moves between the two only
with an opening or a closing. That makes upkeep linear and the relaxation tight. Each site's capacity is counted
in a unit of its own, and sales as shares of demand, so that the solver's tolerances suit data of any size.
"""

from collections import defaultdict

import numpy as np
import pyomo.environ as pyo

from flpcore.case.arrays import Floats
from flpcore.solver.models import Rule
from flpcore.studies.competition.accounts import changes
from flpcore.studies.competition.draft import Draft
from flpcore.studies.competition.market import Decisions, Market

# A smaller share of a demand, or of a site's unit of capacity, is the solver's rounding.
_NOISE = 1e-8


def profit_model(market: Market) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    _declare(model, market)
    change_status_next_period(model)
    limit_open_sites(model, market)
    sell_from_open_sites(model, market)
    if market.most_attractive:
        sell_from_most_attractive_site(model, market)
    else:
        buy_from_one_site(model, market)
    sell_within_capacity(model, market)
    carry_capacity_forward(model, market)
    run_capacity_only_when_open(model, market)
    resize_by_decision(model, market)
    maximise_profit(model, market)
    return model


def _unit(market: Market) -> Floats:
    """[site]: the capacity that counts as 1 in the model."""
    peak = market.most_load.max(axis=1)
    return np.where(peak > 0, np.minimum(peak, np.where(market.ceiling > 0, market.ceiling, 1)), 1.0)


def _offers_by_demand(market: Market, wanted: np.ndarray) -> list[list[int]]:
    """The wanted offers of each demand that has several, the most attractive first."""
    offers = np.flatnonzero(wanted)
    groups = np.split(offers, np.flatnonzero(np.diff(market.offers.demand[offers])) + 1)
    return [group.tolist() for group in groups if len(group) > 1]


def _declare(model: pyo.ConcreteModel, market: Market) -> None:
    (count, periods), sites = market.shape, market.sites
    earning = market.offers.margin > 0
    rivalry = [] if market.most_attractive else _offers_by_demand(market, earning)
    model.sites, model.periods = pyo.Set(initialize=range(count)), pyo.Set(initialize=range(periods))
    model.deciding = pyo.Set(initialize=range(periods - 1))
    model.resizable = pyo.Set(initialize=np.flatnonzero(market.resizable).tolist())
    model.offers = pyo.Set(initialize=np.flatnonzero(earning).tolist())
    model.contested = pyo.Set(initialize=[offer for offers in rivalry for offer in offers])

    def status_bounds(_: pyo.ConcreteModel, site: int, period: int) -> tuple[int, int]:
        if period == 0:
            return int(sites.open_at_start[site]), int(sites.open_at_start[site])
        return int(sites.forced_open[site]), int(not sites.forced_closed[site])

    model.open = pyo.Var(model.sites, model.periods, within=pyo.Binary, bounds=status_bounds)
    model.share = pyo.Var(model.offers, within=pyo.UnitInterval)
    model.chosen = pyo.Var(model.contested, within=pyo.Binary)
    for names, index, domain in (
        (("opens", "closes"), (model.sites, model.deciding), pyo.UnitInterval),
        (("running", "idle"), (model.resizable, model.periods), pyo.NonNegativeReals),
        (
            ("added", "removed", "shelved", "restored"),
            (model.resizable, model.deciding),
            pyo.NonNegativeReals,
        ),
        (("expands", "contracts"), (model.resizable, model.deciding), pyo.Binary),
    ):
        for name in names:
            model.add_component(name, pyo.Var(*index, within=domain))


def change_status_next_period(model: pyo.ConcreteModel) -> None:
    """open[t+1] = open[t] + opens[t] − closes[t], with closes[t] ≤ open[t] ≤ 1 − opens[t]."""
    model.status = pyo.ConstraintList()
    for site, period in model.opens:
        now, opens, closes = (part[site, period] for part in (model.open, model.opens, model.closes))
        model.status.add(model.open[site, period + 1] == now + opens - closes)
        model.status.add(closes <= now)
        model.status.add(opens + now <= 1)


def limit_open_sites(model: pyo.ConcreteModel, market: Market) -> None:
    """Σ_j open[j, t] ≤ max_sites."""
    if market.max_sites is None:
        return

    @model.Constraint(model.periods)
    def few_sites(m: pyo.ConcreteModel, period: int) -> Rule:
        return pyo.quicksum(m.open[site, period] for site in m.sites) <= market.max_sites


def sell_from_open_sites(model: pyo.ConcreteModel, market: Market) -> None:
    """share[o] ≤ open[j, t], by way of chosen[o] where the demand has several offers."""
    site, period = market.offers.site.tolist(), market.offers.period.tolist()

    @model.Constraint(model.offers)
    def from_open_site(m: pyo.ConcreteModel, offer: int) -> Rule:
        return (m.chosen if offer in m.contested else m.share)[offer] <= m.open[site[offer], period[offer]]


def buy_from_one_site(model: pyo.ConcreteModel, market: Market) -> None:
    """share[o] ≤ chosen[o], and Σ chosen[o] ≤ 1 over the offers for a demand."""
    model.one_site = pyo.ConstraintList()
    for offers in _offers_by_demand(market, market.offers.margin > 0):
        model.one_site.add(pyo.quicksum(model.chosen[offer] for offer in offers) <= 1)
        for offer in offers:
            model.one_site.add(model.share[offer] <= model.chosen[offer])


def sell_from_most_attractive_site(model: pyo.ConcreteModel, market: Market) -> None:
    """open[j, t] + Σ share[o] ≤ 1, over the offers for the same demand that are less attractive than j's."""
    site, period = market.offers.site.tolist(), market.offers.period.tolist()
    model.most_attractive = pyo.ConstraintList()
    for offers in _offers_by_demand(market, market.relevant):
        for rank, offer in enumerate(offers):
            if weaker := [model.share[other] for other in offers[rank + 1 :] if other in model.offers]:
                model.most_attractive.add(model.open[site[offer], period[offer]] + pyo.quicksum(weaker) <= 1)


def sell_within_capacity(model: pyo.ConcreteModel, market: Market) -> None:
    """Σ load[o] share[o] ≤ running[j, t], which is capacity[j] open[j, t] at a site that is never resized."""
    offers, unit = market.offers, _unit(market)
    site, period = offers.site.tolist(), offers.period.tolist()
    load = (offers.units * offers.use / unit[offers.site]).tolist()
    loads = defaultdict(list)
    for offer in model.offers:
        loads[site[offer], period[offer]].append(load[offer] * model.share[offer])
    model.within_capacity = pyo.ConstraintList()
    for at, terms in loads.items():
        capacity = market.sites.capacity[at[0]]
        if market.resizable[at[0]]:
            model.within_capacity.add(pyo.quicksum(terms) <= model.running[at])
        elif market.most_load[at] > capacity:
            model.within_capacity.add(pyo.quicksum(terms) <= float(capacity / unit[at[0]]) * model.open[at])


def carry_capacity_forward(model: pyo.ConcreteModel, market: Market) -> None:
    """running[t+1] = running[t] + added − removed − shelved + restored; idle[t+1] = idle[t] + shelved − restored."""
    start = (market.sites.capacity / _unit(market)).tolist()
    model.carried = pyo.ConstraintList()
    for site in model.resizable:
        model.carried.add(model.running[site, 0] + model.idle[site, 0] == start[site])
        for period in model.deciding:
            now, then = (site, period), (site, period + 1)
            resized, moved = model.added[now] - model.removed[now], model.shelved[now] - model.restored[now]
            model.carried.add(model.running[then] == model.running[now] + resized - moved)
            model.carried.add(model.idle[then] == model.idle[now] + moved)


def run_capacity_only_when_open(model: pyo.ConcreteModel, market: Market) -> None:
    """running ≤ M open, idle ≤ M (1 − open), shelved ≤ M closes, restored ≤ min(M opens, idle); M is the ceiling."""
    ceiling = (market.ceiling / _unit(market)).tolist()
    model.with_status = pyo.ConstraintList()
    for at in model.running:
        model.with_status.add(model.running[at] <= ceiling[at[0]] * model.open[at])
        model.with_status.add(model.idle[at] <= ceiling[at[0]] * (1 - model.open[at]))
    for at in model.shelved:
        model.with_status.add(model.shelved[at] <= ceiling[at[0]] * model.closes[at])
        model.with_status.add(model.restored[at] <= ceiling[at[0]] * model.opens[at])
        model.with_status.add(model.restored[at] <= model.idle[at])


def resize_by_decision(model: pyo.ConcreteModel, market: Market) -> None:
    """added ≤ M expands, removed ≤ M contracts, and expands + contracts ≤ open; M is the ceiling."""
    ceiling = (market.ceiling / _unit(market)).tolist()
    model.resizing = pyo.ConstraintList()
    for at in model.added:
        model.resizing.add(model.added[at] <= ceiling[at[0]] * model.expands[at])
        model.resizing.add(model.removed[at] <= ceiling[at[0]] * model.contracts[at])
        model.resizing.add(model.expands[at] + model.contracts[at] <= model.open[at])


def maximise_profit(model: pyo.ConcreteModel, market: Market) -> None:
    """Σ units margin share − fixed, upkeep, opening, closing and resizing costs."""
    costs, unit = market.costs, _unit(market)[:, None]
    rates = (
        (model.share, market.offers.units * market.offers.margin),
        (model.open, -costs.fixed),
        (model.running, -costs.upkeep * unit),
        (model.opens, -costs.opening),
        (model.closes, -costs.closing),
        (model.expands, -costs.expansion),
        (model.added, -costs.expansion_unit * unit),
        (model.contracts, -costs.contraction),
        (model.removed, -costs.contraction_unit * unit),
    )
    terms = (float(rate[at]) * variable for variables, rate in rates for at, variable in variables.items())
    model.profit = pyo.Objective(expr=pyo.quicksum(terms), sense=pyo.maximize)


def start_from(model: pyo.ConcreteModel, market: Market, decisions: Decisions) -> None:
    made, unit = changes(decisions), _unit(market)[:, None]
    capacity = np.where(market.resizable[:, None], decisions.capacity, 0.0) / unit
    following = np.roll(capacity, -1, axis=1)
    for variables, values in (
        (model.open, decisions.open),
        (model.share, decisions.sold / market.offers.units),
        (model.chosen, decisions.sold > 0),
        (model.opens, made["opening"]),
        (model.closes, made["closing"]),
        (model.running, capacity * decisions.open),
        (model.idle, capacity * ~decisions.open),
        (model.added, made["expansion"] / unit),
        (model.removed, made["contraction"] / unit),
        (model.shelved, following * made["closing"]),
        (model.restored, following * made["opening"]),
        (model.expands, made["expansion"] > 0),
        (model.contracts, made["contraction"] > 0),
    ):
        for at, variable in variables.items():
            variable.set_value(float(values[at]), skip_validation=True)


def chosen_plan(model: pyo.ConcreteModel, draft: Draft) -> Draft:
    """The model's solution without its noise: sales are worked out again from its yes-or-no choices."""
    market, unit = draft.market, _unit(draft.market)
    is_open = np.array([variable.value > 0.5 for variable in model.open.values()]).reshape(market.shape)
    capacity = np.repeat(market.sites.capacity[:, None], market.shape[1], axis=1)
    for site, period in model.added:
        now, then = (site, period), (site, period + 1)
        decided = model.expands[now].value + model.contracts[now].value > 0.5
        if decided and model.added[now].value + model.removed[now].value > _NOISE:
            level = model.running[then].value + model.idle[then].value
            size = float(f"{level * unit[site]:.9g}") if level > _NOISE else 0.0
            capacity[site, period + 1 :] = min(size, market.ceiling[site])
    chosen = [
        offer for offer in model.offers if offer not in model.contested or model.chosen[offer].value > 0.5
    ]
    return draft.following(is_open, capacity, None if market.most_attractive else np.array(chosen, dtype=int))
