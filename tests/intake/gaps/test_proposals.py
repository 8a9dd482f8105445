import numpy as np
import pandas as pd
import pytest

from flpcore.case.build import case_from_frames
from flpcore.case.case import fingerprint
from flpcore.intake.gaps.proposals import propose_sites
from flpcore.intake.gaps.towns import towns_called
from flpcore.problems import InputError
from tests.solving import solve_here


def around(centres, spread, each=30, axes=("lat", "lon"), **tables):
    points = np.repeat(centres, each, axis=0) + np.random.default_rng(1).normal(
        0, spread, (each * len(centres), 2)
    )
    customers = pd.DataFrame(points, columns=axes).assign(id=range(len(points)), demand=10)
    return case_from_frames(customers=customers, **tables)


def test_centres_are_snapped_to_real_towns_and_share_the_costs():
    case = around([(48.14, 11.58), (53.55, 10.0), (40.42, -3.70)], 0.05)
    sites = propose_sites(case, 3, {"fixed_cost": "5000", "capacity": 900, "unit_cost": None}).table("sites")
    assert sorted(sites["name"]) == ["Hamburg", "Madrid", "Munich"]
    for site in sites.itertuples():
        assert (site.lat, site.lon) in [(town.lat, town.lon) for town in towns_called(site.name)]
    assert sites[["fixed_cost", "capacity"]].to_numpy().tolist() == [[5000, 900]] * 3


@pytest.mark.parametrize(("demand", "x"), [([1, 1, 9], 100), ([9, 1, 1], 0), ([0, 0, 0], 40)])
def test_demand_pulls_the_centre_on_a_plane(demand, x):
    customers = {"id": list("abc"), "x": [0, 40, 100], "y": 7}
    case = case_from_frames(customers=customers, demand={"customer": list("abc"), "demand": demand})
    assert propose_sites(case, 1).table("sites")[["x", "y"]].to_numpy().tolist() == [[x, 7]]


def test_the_centre_of_all_demand_is_among_many_candidates():
    corners = [(0, 0), (0, 100), (100, 0), (100, 100)]
    sites = propose_sites(around(corners, 1, axes=("x", "y")), 9).table("sites")
    assert len(sites.drop_duplicates(["x", "y"])) == 9
    for x, y in [*corners, (50, 50)]:
        assert np.hypot(sites["x"] - x, sites["y"] - y).min() < 3


def test_a_centre_on_the_date_line_stays_there():
    customers = {"id": ["a", "b"], "lat": -16.6, "lon": [179.4, -179.9], "demand": 1}
    assert propose_sites(case_from_frames(customers=customers), 1).table("sites")["country"].tolist() == [
        "Fiji"
    ]


def test_one_city_still_gets_distinct_candidates():
    sites = propose_sites(around([(48.14, 11.58)], 0.01, each=80), 8).table("sites")
    assert len(sites.drop_duplicates(["lat", "lon"])) >= 6
    assert (sites["lat"] - 48.14).abs().max() < 0.06


def test_few_places_give_few_candidates_and_a_note():
    case = propose_sites(case_from_frames(customers={"id": list("abc"), "x": [1, 1, 5], "y": 0}), 10)
    assert {1, 5} <= set(case.table("sites")["x"]) <= {1, 5}
    assert "no more centres" in case.notes[-1]


def test_proposing_again_replaces_the_proposals_and_keeps_own_sites():
    own = {"id": ["P1"], "x": [5], "y": [5], "status": ["existing"]}
    case = around([(0, 0), (90, 90)], 5, axes=("x", "y"), sites=own)
    again = propose_sites(propose_sites(case, 5, {"fixed_cost": 1}), 2)
    assert again.table("sites")["id"].tolist() == ["P1", "P2", "P3"]
    assert again.table("sites")["status"].iloc[0] == "existing"
    assert fingerprint(again) == fingerprint(propose_sites(case, 2))
    assert len(again.notes) == 1


@pytest.mark.parametrize(
    ("count", "values", "said"),
    [
        (0, {}, "Ask for 1 to"),
        (2, {"fixd_cost": 1}, "Did you mean 'fixed_cost'"),
        (2, {"fixed_cost": "-1"}, "too small"),
        (2, {"capacity": "much"}, "not a number"),
        (2, {}, "no customer has a place"),
    ],
)
def test_what_cannot_be_proposed_is_refused(count, values, said):
    with pytest.raises(InputError, match=said):
        propose_sites(case_from_frames(customers={"id": ["a"]}), count, values)


def test_a_lone_customers_table_leads_to_a_plan():
    case = around([(48.14, 11.58), (53.55, 10.0)], 0.05, each=8).with_settings(
        transport_rate=1, comparisons="off"
    )
    case = propose_sites(case, 2, {"fixed_cost": 5000})
    plan = solve_here(case)
    assert plan.status == "optimal"
    assert plan.flows.groupby("from")["quantity"].sum().tolist() == pytest.approx([80, 80])
