"""The Report page, and the HTML report in a browser."""

import json
from io import BytesIO
from zipfile import is_zipfile

from playwright.sync_api import expect

from flpcore.reports.document import plan_report
from flpcore.reports.html import report_html
from tests.browser import steps
from tests.browser.cases import settings, two_towns
from tests.reports.plans import ODD_NAMES, oddly_named, pages, text_of


def test_the_page_offers_every_file(page, tmp_path):
    steps.go_to(page, "Report")
    expect(steps.main(page)).to_contain_text("There is no data yet")
    steps.load(page, tmp_path, two_towns(("=West", "東京")) | {"settings": settings(transport_rate=1)})
    steps.solve(page)
    steps.go_to(page, "Report")
    # No Enter: the title is taken when the button takes the focus.
    steps.main(page).get_by_label("Title").fill("Board *paper* #1")
    expect(steps.main(page)).to_contain_text("proven to be the best possible")
    first = pages(steps.download(page, "Download PDF"))[0]
    assert all(words in first for words in ("Board*paper*#1", "=West", "東京", "250"))
    for label, suffix in (("Excel", ".xlsx"), ("HTML", ".html")):
        text = text_of(suffix, steps.download(page, f"Download {label}"))
        assert all(words in text for words in ("Board*paper*#1", "東京", "Sensitivity"))
    assert len(json.loads(steps.download(page, "Download GeoJSON"))["features"]) == 6
    assert is_zipfile(BytesIO(steps.download(page, "Download project file")))


def test_the_html_report_works_offline(browser, tmp_path):
    file = tmp_path / "report.html"
    file.write_bytes(report_html(plan_report(*oddly_named())))
    requests, complaints = [], []
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.on("request", lambda request: requests.append(request.url))
        # What the file's own policy blocks is no request, but is logged as an error.
        page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.goto(file.as_uri(), timeout=90_000)
        assert page.locator(".chart.js-plotly-plot").count() == page.locator(".chart").count() > 1
        assert page.locator(".chart").first.locator(".legendtext").all_text_contents()[:-1] == ODD_NAMES
        assert set(ODD_NAMES) <= set(page.locator("#plan-map .textpoint").all_text_contents())
        expect(page.locator("#legend")).not_to_contain_text("Site opens")
        page.get_by_label("Period").fill("0")
        expect(page.locator("#legend")).to_contain_text("Site opens")
        page.locator(".chart").first.locator(".bars .point").first.hover(force=True)
        expect(page.locator(".hovertext")).to_contain_text(ODD_NAMES[0])
    assert requests == [file.as_uri()]
    assert complaints == []
