import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.steps import choose, go_to, load, main, open_tab, press, settle, solve
from tests.geocoder import found, mock_geocoder


def fill(page, label, text):
    main(page).get_by_label(label).and_(page.locator("input")).fill(text)


@pytest.mark.thorough
def test_open_places_are_settled_by_choice_by_typing_and_online(page, tmp_path):
    towns = ["Chicago", "Springfield", "Qqxzzy", "Qqxbusy", "**Qqx** <b>"]
    load(page, tmp_path, {"customers": {"id": list("abcde"), "town": towns, "demand": [5, 6, 7, 8, 9]}})
    expect(main(page)).to_contain_text("4 places to settle")
    expect(main(page)).to_contain_text("**Qqx** <b> (customers row 6)")

    choose(page, "Springfield", "Springfield, Illinois")
    typed = main(page).get_by_role("combobox", name="customers row 6")
    typed.fill("41.5, -88.1")
    page.get_by_role("option", name="41.5, -88.1").click()
    press(page, "Place them")
    expect(main(page)).to_contain_text("2 places to settle")
    settle(page)

    with mock_geocoder() as mock:
        mock.replies = {"Qqxzzy": [found((40.1, -88.2))], "Qqxbusy": [(429, "", {"Retry-After": 600})]}
        main(page).get_by_text("Look up the unknown places online").click()
        choose(page, "Provider", "Nominatim")
        expect(main(page).get_by_role("link", name="usage policy")).to_be_visible()
        fill(page, "Its address", mock.url)
        page.keyboard.press("Enter")
        # Nothing is sent before the page confirms that it goes to the mock.
        expect(main(page).get_by_text("This sends")).to_contain_text(str(mock.server_port))
        settle(page)
        assert mock.asked == []
        press(page, "Send 2 places")
        expect(main(page)).to_contain_text("1 place to settle")
        expect(main(page)).to_contain_text("too many requests")
        assert mock.asked == ["Qqxzzy", "Qqxbusy"]


@pytest.mark.thorough
def test_a_lone_customers_file_is_given_sites_grouped_and_planned(page, tmp_path):
    random = np.random.default_rng(0)
    places = {"lat": random.uniform(48, 53, 60).round(3), "lon": random.uniform(7, 13, 60).round(3)}
    load(page, tmp_path, {"customers": {"id": [f"C{n}" for n in range(60)], **places, "demand": [100] * 60}})
    for label, text in (("Candidates", "4"), ("Transport rate", "0.1"), ("Fixed cost", "20000")):
        fill(page, label, text)
    press(page, "Propose sites")
    expect(main(page)).to_contain_text("60 customers, 4 sites")
    settle(page)

    main(page).get_by_text("Group nearby customers").click()
    press(page, "Show the error")
    expect(main(page)).to_contain_text("transport cost by at most")
    press(page, "Use 30 groups")
    expect(main(page)).to_contain_text("60 customers are planned as 30 groups")
    settle(page)

    solve(page)
    open_tab(page, "Original customers")
    expect(main(page)).to_contain_text("km to the original customers")
    expect(main(page)).to_contain_text("Site of each customer")

    go_to(page, "Data")
    press(page, "Ungroup")
    expect(main(page)).to_contain_text("60 customers, 4 sites")
