import pytest
from playwright.sync_api import expect

from flpcore.case.build import input_tables
from tests.browser import steps
from tests.studies.entry.cases import two_markets


def test_the_sample_gives_advice_a_cross_table_and_break_even_prices(page):
    steps.open_sample(page, "entry")
    sentences = page.locator(".st-key-sentences")
    expect(sentences).to_contain_text("Buy Vistula Works in 2027")
    expect(sentences).to_contain_text("would be worth buying below")
    steps.open_tab(page, "Cross table")
    expect(steps.main(page).locator(".heatmaplayer")).to_contain_text("no solution")
    for tab, title in (
        ("Regret", "Regret by scenario"),
        ("Budget", "Budget use"),
        ("Decisions", "What to do"),
    ):
        steps.open_tab(page, tab)
        expect(page.get_by_role("tabpanel", name=tab)).to_contain_text(title)


@pytest.mark.thorough
def test_sliders_make_futures_from_one_forecast(page, tmp_path):
    for name, table in input_tables(two_markets()).items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    steps.upload(page, *tmp_path.glob("*.csv"))
    expect(steps.main(page)).to_contain_text("2 customers, 6 sites")
    steps.go_to(page, "Scenarios")
    steps.open_tab(page, "Futures")
    steps.press(page, "Make three futures")
    growth, forecast = (page.locator(f".st-key-future-{place}") for place in (0, 1))
    expect(forecast).to_contain_text("50%")
    steps.settle(page)
    growth.get_by_role("slider", name="Probability").press("ArrowRight")
    expect(forecast).to_contain_text("49.33%")
    steps.settle(page)
    steps.solve(page)
    # 26% of 3,100, 49.33% of 3,000 and 24.67% of 2,558.75.
    expect(page.locator(".st-key-sentences")).to_contain_text("The expected profit is 2,917")
