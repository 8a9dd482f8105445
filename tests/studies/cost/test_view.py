import pytest

import flpcore
from flpcore.studies.cost.about import STUDY
from flpcore.views.blocks import Note
from tests.studies.cost.cases import line, random_case, solved


def blocks_of(view):
    return {
        block.title: block
        for section in view.sections
        for block in section.blocks
        if not isinstance(block, Note)
    }


def test_the_sentences_say_what_to_do_and_what_it_saves():
    sites = {
        "x": [0, 10, 50],
        "name": ["Old", "New", "Idle"],
        "fixed_cost": 10,
        "status": ["existing", None, "existing"],
    }
    case = line(sites, {"x": [0, 10], "demand": 8}, {"currency": "EUR"})
    view = STUDY.view(case, solved(case, comparisons="full"))
    assert view.sentences == [
        "Open New; close Idle.",
        "Keep Old as it is.",
        "The plan costs 20 EUR: 80 EUR (80.0%) less than today's network left unchanged.",
    ]
    assert blocks_of(view)["Total cost against the number of sites"].data["Total cost"].tolist() == [
        90,
        20,
        30,
    ]


def test_no_demand_needs_no_site():
    case = line({"x": [0], "fixed_cost": 1}, {"x": [1], "demand": 0})
    assert STUDY.view(case, solved(case, comparisons="full")).sentences[0] == "Open no site."


@pytest.mark.parametrize("name", ["sample", 0, 1, 2])
def test_every_breakdown_shown_sums_to_the_total(name):
    case = (
        flpcore.read_case(STUDY.sample)
        if name == "sample"
        else random_case(name).with_settings(shortage_cost=9)
    )
    plan = solved(case)
    blocks = blocks_of(STUDY.view(case, plan))
    sums = [
        blocks["What the total is made of"].data["Cost"].iloc[:-1].sum(),
        blocks["Cost by kind"].rows["Total"].iloc[:-1].sum(),
        blocks["Cost to serve"].rows["Total"].sum(),
    ]
    if case.periods > 1:
        sums.append(blocks["Cost by period"].data.to_numpy().sum())
    assert sums == pytest.approx([plan.objective] * len(sums))
