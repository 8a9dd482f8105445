import pytest

from flpcore.problems import InputError
from flpcore.studies.entry import futures
from tests.studies.entry.cases import solved, two_markets

NAMED_IN_DEMAND = {
    "customer": "H",
    "period": [1, 1, 2],
    "scenario": ["low", "high", None],
    "demand": [50, 150, 70],
}


def probabilities(case):
    return futures.futures(case)["probability"].to_dict()


def test_one_forecast_becomes_three_futures_that_the_study_plans_for():
    case = futures.proposed(two_markets())
    assert futures.demand_by_future(case).iloc[1].tolist() == pytest.approx([157.5, 150, 142.5])
    optima = solved(case).summary["scenario_optima"]
    assert optima == pytest.approx({"growth": 3100, "forecast": 3000, "slump": 195 * 9 + 97.5 * 18.5 - 1000})


def test_a_single_period_gets_levels_in_place_of_trends():
    case = futures.proposed(two_markets({"periods": 1}))
    assert futures.demand_by_future(case).iloc[0].tolist() == pytest.approx([172.5, 150, 127.5])


def test_the_cost_factor_reaches_the_study():
    case = futures.changed(futures.proposed(two_markets()), "forecast", "cost_factor", 1.1)
    assert solved(case.with_settings(scenario="forecast")).objective == pytest.approx(3000 - 100 - 100)


def test_the_other_probabilities_make_room():
    case = futures.changed(futures.proposed(two_markets()), "growth", "probability", 0.4)
    assert probabilities(case) == pytest.approx({"growth": 0.4, "forecast": 0.4, "slump": 0.2})
    case = futures.changed(futures.changed(case, "growth", "probability", 1), "growth", "probability", 0.5)
    assert probabilities(case) == pytest.approx({"growth": 0.5, "forecast": 0.25, "slump": 0.25})


def test_a_scenarios_own_rows_follow_a_copy_a_new_name_and_a_removal():
    case = futures.renamed(futures.copied(two_markets(demand=NAMED_IN_DEMAND), "high"), "high 2", "peak")
    assert probabilities(case) == {"low": 0.5, "high": 0.25, "peak": 0.25}
    assert futures.demand_by_future(case)["peak"].tolist() == [150, 70]
    case = futures.removed(futures.removed(case, "low"), "high")
    assert probabilities(case) == {"peak": 1}
    forecast = futures.removed(case, "peak")
    assert futures.futures(forecast).empty
    assert forecast.table("demand")["demand"].tolist() == [70, 150]


@pytest.mark.parametrize("name", [" ", "slump", "robust"])
def test_a_name_that_cannot_be_used_is_refused(name):
    with pytest.raises(InputError):
        futures.renamed(futures.proposed(two_markets()), "growth", name)
