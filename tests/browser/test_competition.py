from playwright.sync_api import expect

from tests.browser import steps


def test_the_sample_shows_decisions_rivals_and_foresight(page):
    steps.open_sample(page, "competition")
    expect(page.locator(".st-key-sentences")).to_contain_text("Open Kraków (2027)")
    expect(page.locator(".st-key-sentences")).to_contain_text("close Lublin")
    expect(page.locator(".st-key-plan_map")).to_contain_text("Customer held by a rival")
    for tab, title in (
        ("Market share", "Who holds each customer"),
        ("Profit", "Profit by period and site"),
        ("Foresight", "The two plans side by side"),
        ("Decisions", "Capacity over time"),
    ):
        steps.open_tab(page, tab)
        expect(page.get_by_role("tabpanel", name=tab)).to_contain_text(title)
