import numpy as np
import pytest

from flpcore.case import arrays
from flpcore.finance.books import Funding
from flpcore.solver.run import Run
from flpcore.studies.value.evaluate import Decisions, evaluate
from flpcore.studies.value.network import network_of
from tests.reference import reference_case
from tests.solving import solve_here

NAMES = ["flat", "growing", "other-terms", "sequential"]


@pytest.mark.parametrize("name", NAMES)
def test_golden_optimum_is_reached_and_proven(name):
    case, known = reference_case(f"golden/value-{name}")
    plan = solve_here(case, Run(300, gap=0))
    assert plan.status == "optimal"
    assert plan.gap <= 1e-5
    assert known["best"] * (1 - 1e-5) <= plan.objective <= known["best"] * 1.0005
    if name == "sequential":
        assert plan.summary["ogv"] == pytest.approx(known["ogv"], rel=1e-6)
        assert plan.bound == pytest.approx(known["ogv"], rel=1e-5)
    else:
        assert known["best"] * (1 - 1e-7) <= plan.bound <= known["bound"] * (1 + 1e-5)


@pytest.mark.parametrize("name", NAMES)
def test_arithmetic_reproduces_the_golden_books(name):
    case, known = reference_case(f"golden/value-{name}")
    network, golden = network_of(case), known["plan"]
    sites, customers = arrays.ids(case, "sites"), arrays.ids(case, "customers")
    closed = [sum(not row["open"] for row in golden["sites"] if row["site"] == site) for site in sites]
    flows = np.zeros(network.gain.shape)
    for row in golden["flows"]:
        flows[sites.index(row["from"]), customers.index(row["to"]), row["period"] - 1] = row["quantity"]
    funding = Funding(
        *(np.array([row[key] for row in golden["finance"]]) for key in ("borrow", "internal_equity"))
    )

    plan = evaluate(case, network, Decisions(np.array(closed), flows, funding))

    assert {key: plan.summary[key] for key in golden["summary"]} == pytest.approx(golden["summary"], rel=1e-8)
    for ours, theirs in zip(plan.tables["finance"].to_dict("records"), golden["finance"], strict=True):
        compared = {key: value for key, value in theirs.items() if key != "rate" or theirs["borrow"] > 0}
        assert {key: ours[key] for key in compared} == pytest.approx(compared, rel=1e-8, abs=1e-6)
