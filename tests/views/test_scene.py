import json

import numpy as np
import pytest

from flpcore.case.build import case_from_frames
from flpcore.case.variants import variant
from flpcore.views.maps.deck import scene_deck
from flpcore.views.maps.outlines import fitted_view, outlines
from flpcore.views.maps.scene import case_scene, last_scene, plan_scene
from flpcore.views.palette import GREY, site_colours
from flpcore.views.result import gap_text
from flpcore.views.settings import differences
from tests.projects.sample import solved, towns
from tests.solving import solve_here


def test_customers_take_their_sites_colour_and_unserved_ones_are_grey():
    case = towns().with_settings(transport_rate=1, shortage_cost=12)
    plan = solved(case)
    markers = plan_scene(case, plan, 1).markers.set_index("title")
    assert markers.loc["A", "colour"] == markers.loc["=West", "colour"] == site_colours(case, plan)["=West"]
    assert markers.loc["B", ["colour", "kind"]].tolist() == [GREY, "Customer not served"]
    assert markers.loc[["=West", "Łódź"], "kind"].tolist() == ["Site opens", "Site not open"]


def test_a_map_is_clean_and_offline_and_names_what_it_leaves_out():
    customers = {"id": ["@@=1", "Nowhere"], "lat": [48.1, None], "lon": [11.6, None], "demand": [1, 2]}
    scene = case_scene(
        case_from_frames(customers=customers, sites={"id": ["S"], "lat": [52.5], "lon": [13.4]})
    )
    assert scene.notes == ("Not on the map, for lack of coordinates: Nowhere.",)
    text = scene_deck(scene).to_json()
    assert [word for word in ("NaN", "https:", '"@@=1"') if word in text] == []
    assert next(layer for layer in json.loads(text)["layers"] if layer["id"] == "countries")["data"]


def test_a_view_across_the_date_line_stays_close():
    view = fitted_view(np.array([178.0, -178.0]), np.array([-18.0, -17.0]))
    assert (abs(view.longitude), view.zoom > 5) == (180, True)
    assert outlines("countries", view)


@pytest.mark.parametrize(("gap", "text"), [(0.00001, "0.01%"), (0.001, "0.10%"), (0.0121, "1.3%")])
def test_a_gap_is_never_rounded_down(gap, text):
    assert gap_text(gap) == text


def test_differences_are_in_the_planners_words():
    changed = variant(towns(), {"demand_scale": 0.85, "single_source": True}, {"E": "open"})
    expected = ["One site a customer no → yes", "Demand 100% → 85%", "Forced open: Łódź"]
    assert differences(towns(), changed) == expected


@pytest.mark.parametrize(
    ("settings", "tables"),
    [
        ({"study": "entry"}, {"scenarios": {"id": ["Low"], "probability": [1], "demand_factor": [0.5]}}),
        (
            {
                "study": "replenishment",
                "periods_per_year": 0.5,
                "order_cost": 1,
                "holding_cost": 1,
                "trip_rate": 1,
            },
            {},
        ),
    ],
)
def test_the_map_sets_flows_against_the_demand_that_the_study_planned_for(settings, tables):
    case = case_from_frames(
        settings | {"transport_rate": 0.1},
        customers={"id": ["A"], "x": [1], "y": [0], "demand": [100], "price": [10]},
        sites={"id": ["S"], "x": [0], "y": [0], "capacity": [500]},
        **tables,
    )
    markers = last_scene(case, solve_here(case)).markers
    assert markers.loc[markers["shape"] == "circle", "detail"].tolist() == ["From S: 50 units"]
