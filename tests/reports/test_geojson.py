import json

import pytest

import flpcore
from flpcore.case.schema import STUDY_NAMES
from flpcore.reports.geojson import plan_geojson
from tests.reports.plans import ODD_NAMES, oddly_named, sample, two_towns, without_places
from tests.solving import solve_here


def features(case, plan, kind):
    return [f for f in json.loads(plan_geojson(case, plan))["features"] if f["properties"]["kind"] == kind]


@pytest.mark.parametrize("name", STUDY_NAMES)
def test_it_has_every_site_customer_and_flow(name):
    case, plan = sample(name)
    points = {}
    for kind in ("site", "customer"):
        points[kind] = {
            f["properties"]["id"]: f["geometry"]["coordinates"] for f in features(case, plan, kind)
        }
        assert points[kind] == {row.id: [row.lon, row.lat] for row in case.table(f"{kind}s").itertuples()}
    flows = features(case, plan, "flow")
    assert sum(flow["properties"]["quantity"] for flow in flows) == pytest.approx(
        plan.flows["quantity"].sum()
    )
    for flow in flows:
        lane = flow["properties"]
        assert flow["geometry"]["coordinates"] == [
            points["site"][lane["from"]],
            points[lane["to_kind"]][lane["to"]],
        ]
    about = json.loads(plan_geojson(case, plan))["facility_planner"]
    assert (about["version"], about["gap"], about["settings"]["study"]) == (
        flpcore.__version__,
        plan.gap,
        name,
    )
    assert "best possible" in about["quality"]


def test_it_says_who_is_open_and_who_serves():
    case = two_towns(periods=2)
    plan = solve_here(case)
    sites = [site["properties"] for site in features(case, plan, "site")]
    assert [(s["id"], s["open"], s["capacity"], s["first_open"]) for s in sites] == [
        ("West", True, 21, "1"),
        ("East", False, 0, None),
    ]
    assert [
        (c["properties"]["site"], c["properties"]["demand"]) for c in features(case, plan, "customer")
    ] == [("West", 20)] * 2
    assert features(case, plan, "flow")[1]["properties"]["quantity_by_period"] == [10, 10]


def test_names_stay_text():
    assert [site["properties"]["name"] for site in features(*oddly_named(), "site")] == ODD_NAMES


def test_a_place_without_coordinates_has_no_geometry():
    case = without_places(two_towns())
    found = json.loads(plan_geojson(case, solve_here(case)))["features"]
    assert [feature["geometry"] for feature in found] == [None] * 6
