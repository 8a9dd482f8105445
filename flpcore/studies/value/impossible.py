"""Why a value case has no plan, or an earlier plan's sites no longer fit."""

from collections.abc import Iterator

import numpy as np
import pyomo.environ as pyo

from flpcore import words
from flpcore.case import arrays
from flpcore.case.arrays import Ints
from flpcore.case.case import Case
from flpcore.problems import Problem
from flpcore.solver.models import solve_model
from flpcore.studies.shared.diagnosis import period_name, too_many_sites
from flpcore.studies.value.model import build_operations
from flpcore.studies.value.network import Network, network_of, solver_units


def schedule_clashes(case: Case, network: Network, schedule: Ints) -> Iterator[Problem]:
    names, opened = np.array(arrays.names(case, "sites"), dtype=object), schedule < network.years
    remedy = "Optimise again."
    if (late := network.must_open & (schedule > 0)).any():
        yield Problem(f"The plan does not open {words.listing(names[late])} in the first year.", remedy)
    if (barred := network.barred & opened).any():
        yield Problem(f"The plan opens {words.listing(names[barred])}, which must stay closed.", remedy)
    yield from too_many_sites(int(opened.sum()), network.max_sites, remedy)


def cash_shortfall(case: Case, schedule: Ints | None, seconds: float) -> Problem:
    """How close a plan can come to `min_cash`. Cash is highest with no loans and no own cash spent."""
    network = network_of(case)
    money, quantity = solver_units(network)
    model, terms = build_operations(network.in_units(money, quantity), schedule), network.terms
    cash = np.cumsum([terms.retained * model.ebit[year] + model.depreciation[year] for year in model.years])
    model.lowest_cash = pyo.Var()
    model.cash = pyo.Constraint(model.years, rule=lambda m, year: m.lowest_cash <= cash[year])
    model.closest = pyo.Objective(expr=model.lowest_cash, sense=pyo.maximize)
    least = terms.min_cash or 0.0
    message = f"No plan keeps the cash at {words.amount(least)} or more in every year."
    remedy = "Lower the least cash (min_cash) or the profit paid out, or force fewer sites open."
    if solve_model(model, seconds, 1e-4).found:
        balances = [pyo.value(balance) * money for balance in cash]
        year = int(np.argmin(balances))
        message += (
            f" The closest found has {words.amount(balances[year])} in {period_name(case.period_labels, year)}: "
            f"{words.amount(least - balances[year])} short."
        )
    return Problem(message, remedy, "settings", None, "min_cash")
