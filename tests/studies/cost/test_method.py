"""The fast method against the plain model."""

import time
from functools import cache

import numpy as np
import pytest

from flpcore.problems import ImpossibleError
from flpcore.solver.run import Run
from flpcore.studies.cost import plain
from flpcore.studies.cost.cutting import Cutting
from flpcore.studies.cost.master import Master
from flpcore.studies.cost.model import FORMULATIONS
from flpcore.studies.cost.network import network_of
from flpcore.studies.cost.relaxation import Relaxation
from flpcore.studies.cost.search import Search
from flpcore.studies.cost.tree import Tree
from tests.studies.cost.cases import random_case, solved


@cache
def plain_optimum(seed, **settings):
    run = Run(300, 0)
    try:
        plain.solve(random_case(seed).with_settings(**settings), run)
    except ImpossibleError:
        return None
    assert run.plan.status == "optimal"
    return run.plan.objective


@pytest.mark.parametrize("seed", range(14))
def test_the_fast_method_proves_the_plain_models_optimum(seed):
    plan, optimum = solved(random_case(seed)), plain_optimum(seed)
    assert plan.status == ("infeasible" if optimum is None else "optimal")
    assert plan.objective == (optimum and pytest.approx(optimum, rel=1e-5))


@pytest.mark.parametrize("engine", ["tree", "cutting"])
@pytest.mark.parametrize("seed", range(5))
def test_each_engine_alone_keeps_a_valid_bound_and_closes_it(seed, engine):
    case, optimum = random_case(seed).with_settings(co2_cap=None), plain_optimum(seed, co2_cap=None)
    bounds, deadline = [], time.monotonic() + 300
    search = Search(network_of(case), 1e-6, lambda: bounds.append(search.bound))
    relaxation = Relaxation(search.network)
    prices = relaxation.cheapest_prices()
    root = np.isfinite(prices).all() and relaxation.ascend(
        relaxation.whole(), prices, 30, search.goal, deadline
    )
    if not root:
        assert optimum is None
        return
    master = Master(relaxation, root)
    (Tree(search, relaxation, root) if engine == "tree" else Cutting(search, lambda: master)).run(deadline)
    if optimum is None:
        assert search.best is None
        return
    assert max([root.bound, *bounds]) <= optimum + 1e-6 * abs(optimum)
    if engine == "tree" or not case.setting("single_source"):
        assert search.proven
        assert search.cost == pytest.approx(optimum, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_all_formulations_agree(seed):
    optima = [plain_optimum(seed, formulation=name) for name in FORMULATIONS]
    assert optima == pytest.approx([optima[0]] * 4, rel=1e-5)


@pytest.mark.parametrize("seed", range(2))
def test_the_curve_up_to_a_number_of_sites_has_that_limits_optimum(seed):
    case = random_case(seed).with_settings(max_sites=None, shortage_cost=60)
    curve = solved(case, comparisons="full").tables["site_curve"].set_index("sites")
    assert curve["proven"].all()
    for most in curve["cost"].dropna().index:
        limited = plain_optimum(seed, max_sites=most, shortage_cost=60)
        assert curve["cost"].loc[:most].min() == pytest.approx(limited, rel=1e-5)
