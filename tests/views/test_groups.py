from flpcore.case.build import case_from_frames
from flpcore.intake.gaps.grouping import group_customers
from flpcore.views.groups import group_section
from flpcore.views.result import result_view
from tests.solving import solve_here

CASE = case_from_frames(
    {"transport_rate": 2, "comparisons": "off", "max_distance": 16},
    customers={
        "id": list("abcd"),
        "name": list("ABCD"),
        "x": [0, 4, 100, 110],
        "y": 0,
        "demand": [30, 10, 5, 5],
    },
    sites={"id": ["S", "T"], "name": ["West", "East"], "x": [1, 90], "y": 0},
)


def test_the_results_give_the_error_and_each_customers_site():
    case = group_customers(CASE, 2)
    view = result_view(case, solve_here(case))
    *notes, table = view.sections[-1].blocks
    assert any("4 customers in 2 groups" in sentence for sentence in view.sentences)
    assert "a unit travels 4.2 to the original customers and 3 to the groups" in notes[1].text
    assert "costs 120 more" in notes[1].text
    assert "not for 1 original customer" in notes[2].text
    assert table.rows[["Customer", "Site", "Quantity", "Distance"]].to_numpy().tolist() == [
        ["A", "West", 30, 1],
        ["B", "West", 10, 3],
        ["C", "East", 5, 10],
        ["D", "East", 5, 20],
    ]


def test_an_ungrouped_case_has_no_section():
    assert group_section(CASE, solve_here(CASE.with_settings(max_distance=None))) is None
