"""Sensitivity and Compare, on two towns whose costs can be checked by hand."""

import pytest
from playwright.sync_api import expect

from flpcore.case.build import input_tables
from tests.analysis.support import two_towns
from tests.browser.steps import (
    arrive,
    choose,
    go_to,
    key_figure,
    load,
    main,
    open_tab,
    press,
    settle,
    slide,
    solve,
    type_into,
)


def planned(page, folder):
    """Both sites, for 1,900 + 400. West alone would cost 2,400, and each can serve 250 of the 200 a period."""
    case = two_towns(sites={"opening_cost": [0, 1900], "fixed_cost": [200, 0]}, price=None)
    load(page, folder, input_tables(case))
    solve(page)
    go_to(page, "Sensitivity")


def test_a_slider_revalues_one_click_reoptimises_and_the_two_are_compared(page, tmp_path):
    planned(page, tmp_path)
    expect(key_figure(page, "As planned")).to_have_text("2,300")

    slide(page, "opening_cost_scale", 2)
    expect(key_figure(page, "Same plan, revalued")).to_have_text("2,490")
    settle(page)
    press(page, "Re-optimise")
    expect(key_figure(page, "Re-optimised")).to_have_text("2,400")
    expect(main(page)).to_contain_text("Re-planning gains 90.")

    press(page, "Keep as a scenario and compare")
    arrive(page, "Compare")
    expect(main(page)).to_contain_text(
        "Opening costs 110%: the total cost is 100 higher than in Base. It drops East."
    )
    expect(main(page)).to_contain_text("1 customer moves")

    open_tab(page, "Value a plan")
    expect(main(page)).to_contain_text("A value needs prices.")
    type_into(page, "Price", "30")
    expect(main(page)).to_contain_text("Financed at its best, this plan has an APV of")
    choose(page, "Plan to value", "Typed schedule")
    press(page, "Value this schedule")
    expect(main(page)).to_contain_text("It invests 1,900")

    go_to(page, "Sensitivity")
    page.locator(".st-key-setting-capacity_scale").get_by_role("slider").press("Home")
    expect(main(page)).to_contain_text("The plan is no longer feasible.")


@pytest.mark.thorough
def test_a_sweep_survives_a_refresh_and_a_site_is_overruled(page, tmp_path):
    planned(page, tmp_path)
    open_tab(page, "Sweep")
    type_into(page, "Values of demand", "50; 100")
    settle(page)
    press(page, "Run the sweep")
    expect(page.locator(".st-key-batch-sweep")).to_be_visible()
    page.reload()
    arrive(page, "Sensitivity")
    open_tab(page, "Sweep")
    expect(main(page)).to_contain_text("Between 50% and 100% the plan adds East.")

    open_tab(page, "Why not this site?")
    choose(page, "Site", "East")
    press(page, "Force it closed and re-solve")
    expect(main(page)).to_contain_text("Forcing East closed costs 100.")
