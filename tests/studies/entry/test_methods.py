"""The default method against the reference results and the plain model, and what its bounds are worth."""

from dataclasses import replace

import numpy as np
import pytest

import flpcore
from flpcore.case.variants import variant
from flpcore.problems import AuditError, ImpossibleError, InputError
from flpcore.solver.run import Run
from flpcore.studies.entry import plain, search
from flpcore.studies.entry.criteria import Criterion, Proof
from flpcore.studies.entry.evaluate import Design, evaluate
from flpcore.studies.entry.pool import Pool
from flpcore.studies.entry.revalue import revalue
from flpcore.studies.entry.solve import solve
from flpcore.studies.registry import study
from flpcore.views.result import result_view
from tests.reference import reference_case
from tests.solving import solve_here
from tests.studies.entry.cases import boom_or_slump, cross, solved, two_markets, varied


def published(method, case):
    """Every plan that the method publishes, or the kind of its refusal."""
    news = []
    try:
        method(case.with_settings(comparisons="off"), Run(600, 0, news.append))
    except (ImpossibleError, InputError) as error:
        return type(error)
    return [each for each in news if not isinstance(each, str)]


@pytest.mark.parametrize("name", ["entry-no-shortage", "entry-shortage-allowed"])
def test_golden(name):
    case, known = reference_case(f"golden/{name}")
    plan = published(solve, case)[-1]
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(known["best"], rel=1e-6))
    assert plan.summary["scenario_optima"] == pytest.approx(known["scenario_optima"], rel=1e-7)
    assert plan.summary["acquisitions"] == known["acquisitions"]
    assert len(plan.summary["cross"]) == len(known["cross"])
    for cell in known["cross"]:
        profit = cell["profit"] and pytest.approx(cell["profit"], rel=1e-7)
        assert cross(plan)[cell["design"], cell["scenario"]]["profit"] == profit


def optima(plan):
    return {name: profit for name, profit in plan.summary["scenario_optima"].items() if profit is not None}


@pytest.mark.parametrize(("seed", "everything"), [(1, True), (2, True), (3, True), (6, False), (7, False)])
def test_the_search_agrees_with_the_plain_model_with_and_without_cuts(seed, everything, monkeypatch):
    case = varied(seed, everything)
    reference = published(plain.solve, case)
    assert isinstance(reference, list) or not everything
    for most_deliveries in (search.MOST_DELIVERIES, 0):
        monkeypatch.setattr(search, "MOST_DELIVERIES", most_deliveries)
        plans = published(solve, case)
        if not isinstance(reference, list):
            assert plans is reference
            continue
        best = reference[-1]
        assert plans[-1].status == best.status == "optimal"
        assert plans[-1].objective == pytest.approx(best.objective, rel=2e-6, abs=2e-6)
        assert optima(plans[-1]) == pytest.approx(optima(best), rel=2e-6)
        sign = 1 if best.summary["criterion"] == "expected_profit" else -1
        for plan in plans:
            assert sign * (plan.bound - best.objective) >= -2e-6 * max(1, abs(best.objective))


@pytest.mark.parametrize("name", ["expected_regret", "worst_regret"])
@pytest.mark.parametrize("shortage", [False, True])
def test_a_regrets_bound_holds_wherever_the_true_optima_lie(name, shortage):
    rng = np.random.default_rng(0)
    for _ in range(500):
        criterion, true = Criterion(name, rng.dirichlet(np.ones(3))), rng.uniform(50, 100, 3)
        designs = true * rng.uniform(-2, 1.3 if shortage else 1, (3, 3))
        known, alone = true * rng.uniform(0.6, 1, 3), true * rng.uniform(1, 1.2, 3)
        merit = max(criterion.merit(profits, known) for profits in designs)
        proof = Proof(alone, 1.3 * true if shortage else None, ((merit, known),))
        bound = proof.bound(criterion, designs[0], known)
        regrets = [criterion.objective(profits, true) for profits in designs]
        assert bound <= min(regrets) + 1e-12
        assert criterion.objective(designs[0], known) - bound >= regrets[0] - min(regrets) - 1e-12


def test_a_regret_on_unproven_optima_says_so():
    case = boom_or_slump()
    plan = solve_here(case.with_settings(comparisons="off"), Run(0))
    assert (plan.status, plan.objective) == ("feasible", 0)
    assert plan.gap >= 0.125
    assert "optima that are not proven" in plan.problems[0].message
    assert any("not proven the best" in sentence for sentence in result_view(case, plan).sentences)
    assert not solved(case).problems


def test_a_warm_start_is_the_first_plan():
    before = solved(two_markets())
    plan = solve_here(two_markets({"price_scale": 1.1, "comparisons": "off"}), Run(0, start=before))
    assert plan.objective == pytest.approx(3000 + 400 + 300)


def test_a_start_from_other_data_does_no_harm():
    assert solved(boom_or_slump({"periods": 3}), start=solved(two_markets())).objective == pytest.approx(
        1 / 12
    )


def test_kept_sites_stand_although_others_are_now_better():
    before, case = solved(two_markets()), two_markets({"transport_rate": 0.05})
    plan = solved(case, start=before, keep_sites=True)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(3000))
    assert revalue(case, before).objective == pytest.approx(3000)


def test_revaluing_keeps_the_designs_and_says_when_they_no_longer_fit():
    case = boom_or_slump()
    plan = solved(case)
    assert revalue(case, plan).objective == pytest.approx(plan.objective)
    dearer = revalue(case.with_settings(opening_cost_scale=2), plan)
    assert (dearer.objective, dearer.bound) == (pytest.approx(0.25), None)
    with pytest.raises(ImpossibleError, match="demand of 450 exceeds all capacity, 400, by 50"):
        revalue(case.with_settings(demand_scale=1.5), plan)
    with pytest.raises(ImpossibleError, match="forced choices"):
        revalue(variant(case, {}, {"PF": "closed"}), plan)


def test_a_misfit_that_no_sum_shows_is_located_in_the_scenario_that_fails():
    case = boom_or_slump(
        {"budget": 600}, {"D": {"capacity": 900, "initial_capacity": 0, "expansion_unit_cost": 0.3}}
    )
    with pytest.raises(ImpossibleError) as raised:
        revalue(case.with_settings(budget=560), solved(case))
    assert "Scenario 'boom'. No plan can serve all demand." in str(raised.value)
    assert "leaves 100 unserved" in str(raised.value)
    assert "slump" not in str(raised.value)


@pytest.mark.parametrize(
    ("spoil", "rule"),
    [
        (lambda operation: {"quantity": operation.quantity * 0.9}, "served in full"),
        (lambda operation: {"quantity": operation.quantity + np.arange(4)}, "ships what it receives"),
        (lambda operation: {"running": operation.running * 0}, "ships at most what it runs"),
        (lambda operation: {"running": operation.running + 500}, "at most its size's capacity"),
        (lambda operation: {"shortage": operation.shortage + 1}, "a shortage is allowed"),
        (lambda operation: {"added": operation.added + 20}, "the budget holds"),
    ],
)
def test_the_audit_catches_a_spoilt_operation(spoil, rule):
    pool = Pool(two_markets({"budget": 10}, {"F": None, "P": {"expansion_unit_cost": 1}}))
    today = Design(np.repeat(pool.network.rules.initial[:, None], 2, axis=1), np.zeros((1, 2), dtype=bool))
    operation = pool.books(today, 0, shortage=False).operation
    spoilt = replace(operation, **spoil(operation))
    with pytest.raises(AuditError, match=rule):
        evaluate(pool.network, pool.scenarios[0], today, spoilt, shortage_allowed=False)


def test_a_case_of_the_papers_size_has_an_audited_plan_and_true_bounds_before_any_search():
    case, known = reference_case("benchmarks/entry-100")
    plan = solve_here(case.with_settings(comparisons="off"), Run(0))
    for scenario, best in known["scenario_optima"].items():
        assert plan.summary["scenario_optima"][scenario] <= known["scenario_bounds"][scenario]
        assert plan.summary["scenario_bounds"][scenario] >= best
    assert plan.bound <= known["best"]


def test_the_sample_reads_without_a_warning():
    case = flpcore.read_case(study("entry").sample)
    assert not case.problems
    assert not study("entry").check(case)
