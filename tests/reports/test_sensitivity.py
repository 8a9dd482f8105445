import pytest

from flpcore.reports.sensitivity import LeverJob, lever_section
from tests.reports.plans import two_towns
from tests.solving import solve_here


def test_each_lever_moves_the_cost_by_a_tenth_of_its_part(monkeypatch):
    """West alone: 100 fixed and 2 × 0.06 × 1,000 for transport, at 20 of its 21 units of capacity."""
    case = two_towns(transport_rate=0.06, transport_scale=2)
    monkeypatch.setattr("flpcore.reports.sensitivity.MOST_SECONDS", 300)
    job = LeverJob(case, solve_here(case), seconds=300)
    lead, chart, table, idle, misfits = job.section().blocks
    assert "starts from 220" in lead.text
    assert chart.data.loc["Transport costs"].tolist() == pytest.approx([-12, 12])
    assert chart.data.loc["Fixed costs"].tolist() == pytest.approx([-10, 10])
    assert chart.cell_text.loc["Demand"].tolist() == ["-12", "no longer fits"]
    assert table.rows.set_index("Lever").loc["Fixed costs", "10% higher"] == pytest.approx(230)
    assert idle.text == "No effect on this plan: handling costs and opening costs."
    assert misfits.rows[["Lever", "Change"]].to_numpy().tolist() == [
        ["Demand", "10% higher"],
        ["Capacities", "10% lower"],
    ]


def test_levers_that_there_was_no_time_for_are_named():
    found = [
        ("as planned", "", 200.0, ""),
        ("Demand", "10% lower", 190.0, ""),
        ("Demand", "10% higher", 215.0, ""),
    ]
    lead, *_, note = lever_section(two_towns(), found).blocks
    assert "up to 15" in lead.text
    assert "in the time available: transport costs, fixed costs" in note.text
    (note,) = lever_section(two_towns(), []).blocks
    assert "in the time available: demand, " in note.text
