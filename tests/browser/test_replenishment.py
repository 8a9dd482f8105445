import pytest
from playwright.sync_api import expect

from tests.browser import steps


@pytest.mark.thorough
def test_the_sample_shows_three_networks_and_the_payback(page):
    steps.open_sample(page, "replenishment")
    expect(page.locator(".st-key-sentences")).to_contain_text("less than today")
    expect(page.locator(".st-key-sentences")).to_contain_text("pays back in")
    for tab, title in (
        ("Years ahead", "The cost of putting the decision off"),
        ("Costs", "Open centres"),
        ("Branches", "Orders and trips"),
        ("Networks compared", "Nearest open centre"),
    ):
        steps.open_tab(page, tab)
        expect(page.get_by_role("tabpanel", name=tab)).to_contain_text(title)
