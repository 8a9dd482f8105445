import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import flpcore
from flpcore.plan import evaluated_plan, with_bound
from flpcore.problems import AuditError, SolveError
from flpcore.solver import highs
from flpcore.solver.run import Run


def plan_worth(objective):
    return evaluated_plan(
        "cost", objective, {"parts": {"a": 1}}, {"sites": pd.DataFrame({"capacity": [math.inf]})}
    )


def test_the_public_names_stay():
    assert set(flpcore.__all__) >= {
        "Case",
        "InputError",
        "Plan",
        "Problem",
        "SolveError",
        "read_case",
        "solve",
    }


@pytest.mark.parametrize(
    ("objective", "bound", "gap"),
    [(100, 98, 0.02), (-100, -101, 0.01), (0, 0, 0), (0, -1, None), (5, None, None)],
)
def test_gap(objective, bound, gap):
    assert with_bound(plan_worth(objective), bound, maximise=False).gap == pytest.approx(gap)


def test_a_bound_that_a_plan_beats_is_an_error():
    with pytest.raises(AuditError):
        with_bound(plan_worth(100), 99, maximise=True)


@pytest.mark.parametrize(("bound", "status"), [(99.95, "optimal"), (99, "feasible"), (None, "feasible")])
def test_optimal_means_proven(bound, status):
    run = Run(gap=0.001)
    run.publish(with_bound(plan_worth(100), bound, maximise=False))
    assert run.plan.status == status


def test_a_plan_cannot_be_changed_through_what_it_hands_out():
    plan = plan_worth(1)
    plan.summary["parts"]["a"] = 2
    sites = plan.sites
    sites.loc[0, "capacity"] = 5
    document = json.loads(plan.to_json())
    assert (document["summary"], document["sites"]) == ({"parts": {"a": 1}}, [{"capacity": None}])


def test_no_nan_reaches_the_solver():
    one = np.ones(1)
    with pytest.raises(SolveError, match="finite"):
        highs.solve(highs.Program(one, 0 * one, one, one > 1, sparse.csr_array([[np.nan]]), one, one), 1)
