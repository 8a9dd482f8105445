"""Why a case has no plan: direct checks first, and else the plan that comes closest."""

import time

import numpy as np

from flpcore import words
from flpcore.case.arrays import Flags, Floats
from flpcore.case.case import Case
from flpcore.case.lanes import lanes
from flpcore.problems import ImpossibleError, Problem
from flpcore.studies.cost.method import Method
from flpcore.studies.cost.network import Network, least_co2, least_shortfall, totals
from flpcore.studies.cost.search import Search
from flpcore.studies.cost.start import widest
from flpcore.studies.shared import diagnosis
from flpcore.studies.shared.shortfall import shortfall_problems

_GAP, _SECONDS = 1e-6, 20.0


def direct_problems(case: Case, network: Network) -> list[Problem]:
    clashes = diagnosis.forced_clashes(case, ~network.rules.possible[:, 0, 0])
    if network.shortage_cost is not None:
        return clashes
    labels, capacity, due = case.period_labels, network.largest_capacity, network.load_due.diagonal()
    remedy = "Add capacity or sites, or give unserved demand a cost (shortage_cost)."
    short = diagnosis.capacity_short(labels, due, capacity, remedy) or _backlog(case, network, remedy)
    few = clashes or diagnosis.too_few_sites(labels, due, capacity, network.max_sites, network.held)
    return [*short, *few, *_unservable_orders(case, network)]


def seek_any_plan(case: Case, search: Search, seconds: float) -> None:
    """Where no greedy choice serves everyone, the least shortfall gives a plan or proves that there is none."""
    if search.network.shortage_cost is not None:
        return
    closest = _solved(least_shortfall(search.network), min(seconds, _SECONDS))
    if _falls_short(closest):
        raise ImpossibleError(_shortfall(case, closest))
    if closest.best:
        search.offer(closest.best)


def searched_problems(case: Case, network: Network, seconds: float) -> list[Problem]:
    """For a network that is proven to have no plan."""
    deadline = time.monotonic() + seconds
    if network.shortage_cost is None:
        closest = _solved(least_shortfall(network), seconds * (0.8 if network.co2_cap is None else 0.4))
        if network.co2_cap is None or _falls_short(closest):
            return _shortfall(case, closest)
    cleanest = _solved(least_co2(network), 0.8 * (deadline - time.monotonic()))
    message = f"No plan keeps within the CO2 cap of {words.amount(network.co2_cap or 0)} kg."
    if cleanest.best:
        plan = "The cleanest plan" if cleanest.proven else "The cleanest plan found in the time given"
        message += f" {plan} emits {words.amount(cleanest.best.co2)} kg."
    return [Problem(message, "Raise the cap, or give CO2 a price instead.", "settings", None, "co2_cap")]


def _solved(network: Network, seconds: float) -> Search:
    """For a network in which nothing costs less than 0."""
    search = Search(network, _GAP)
    search.raise_bound(0.0)
    Method(search, widest(network, np.ones(len(network.capacity), dtype=bool))).run(
        time.monotonic() + seconds
    )
    return search


def _falls_short(closest: Search) -> bool:
    return closest.bound > _GAP * closest.network.orders.quantity.max(initial=1)


def _shortfall(case: Case, closest: Search) -> list[Problem]:
    unserved = _by_customer(case, closest.network, closest.best.unserved) if closest.best else None
    return shortfall_problems(case, case.period_labels, unserved, proven=closest.proven)


def _by_customer(case: Case, network: Network, values: Floats) -> Floats:
    """[customer, period] from [order]."""
    at = (network.orders.customer, network.orders.period)
    return totals(at, values, (len(case.table("customers")), case.periods))


def _backlog(case: Case, network: Network, remedy: str) -> list[Problem]:
    """The run of periods in which capacity falls furthest short of the demand that cannot wait beyond it."""
    due, capacity = network.load_due, network.largest_capacity.sum(axis=0)
    room = np.triu(np.broadcast_to(capacity, due.shape)).cumsum(axis=1)
    short = np.where(diagnosis.exceeds(due, room), due - room, 0.0)
    if not short.any():
        return []
    worst = np.unravel_index(short.argmax(), short.shape)
    first, last = (diagnosis.period_name(case.period_labels, int(period)) for period in worst)
    message = (
        f"From {first} to {last}, even with late delivery, demand of {words.amount(due[worst])} exceeds all "
        f"capacity, {words.amount(room[worst])}, by {words.amount(short[worst])}."
    )
    return [Problem(message, remedy, "sites", None, "capacity")]


def _unservable_orders(case: Case, network: Network) -> list[Problem]:
    orders, routes = network.orders, network.routes
    largest = np.zeros(len(orders.load))
    np.maximum.at(largest, routes.order, network.largest_capacity[routes.site, routes.period])
    problems = []
    if (largest == 0).any():
        stranded = _by_customer(case, network, orders.quantity * (largest == 0))
        distance = lanes(case).distance[network.largest_capacity.any(axis=1), :, 0]
        problems += diagnosis.out_of_reach(case, stranded, stranded == 0, distance)
        problems += _products_not_offered(network, largest == 0)
    if network.single_source:
        # Of a customer's products in one period, the one that is furthest over is shown.
        over = np.flatnonzero((largest > 0) & diagnosis.exceeds(orders.load, largest))
        over = over[np.argsort(orders.load[over] - largest[over])]
        load, room = np.zeros((2, len(case.table("customers")), case.periods))
        at = (orders.customer[over], orders.period[over])
        load[at], room[at] = orders.load[over], largest[over]
        remedy = "Add capacity, or switch single_source off."
        problems += diagnosis.too_large_for_one_site(case, case.period_labels, load, room, remedy)
    return problems


def _products_not_offered(network: Network, stranded: Flags) -> list[Problem]:
    products = [network.products[product] for product in np.unique(network.orders.product[stranded])]
    if len(network.products) == 1:
        return []
    message = f"The demand that no site can reach is for {words.listing(products)}."
    return [Problem(message, "Check where it is offered.", "site_products", None, "offered")]
