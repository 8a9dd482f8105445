"""Optima known from elsewhere."""

import pandas as pd
import pytest

from benchmarks import published
from flpcore.studies.cost.model import FORMULATIONS
from tests.reference import reference_case, reference_path
from tests.studies.cost.cases import solved


@pytest.mark.parametrize("formulation", ["auto", *FORMULATIONS])
@pytest.mark.parametrize("name", ["on-time", "late", "discounted", "single-source"])
def test_golden_optimum(name, formulation):
    case, known = reference_case(f"golden/cost-{name}")
    plan = solved(case, formulation=formulation)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(known["best"], rel=1e-6)
    assert sum(plan.summary["costs"].values()) == pytest.approx(plan.objective)


def published_optimum(folder, name):
    return pd.read_csv(reference_path(f"public/{folder}/optima.csv"), index_col=0)["optimum"][name]


@pytest.mark.parametrize("name", ["cap41", "cap74", "cap124"])
def test_or_library_optimum(name):
    plan = solved(published.or_library(reference_path(f"public/orlib/{name}.txt")))
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(published_optimum("orlib", name), rel=1e-6)


@pytest.mark.parametrize("name", ["p1", "p13", "p41"])
def test_holmberg_optimum(name):
    plan = solved(published.holmberg(reference_path(f"public/holmberg/{name}")))
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(published_optimum("holmberg", name), rel=1e-6)
    assert not plan.flows["to"].duplicated().any()
