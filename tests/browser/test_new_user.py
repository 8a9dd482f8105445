"""Every study from its template to its report."""

import pytest
from playwright.sync_api import expect

from flpcore.case.schema import STUDY_NAMES
from flpcore.studies.registry import study
from tests.browser import steps
from tests.browser.steps import go_to, main


@pytest.mark.thorough
@pytest.mark.parametrize("name", STUDY_NAMES)
def test_a_template_is_uploaded_solved_and_reported(page, tmp_path, name):
    with page.expect_download() as started:
        page.locator(f".st-key-study-{name}").get_by_role("button", name="Template").first.click()
    started.value.save_as(tmp_path / "mine.xlsx")
    steps.upload(page, tmp_path / "mine.xlsx")
    expect(page.locator(".st-key-project")).to_contain_text(f"{study(name).title} study")
    expect(page.get_by_test_id("stAlertContentWarning")).to_have_count(0)
    steps.solve(page)
    for other in ("Sensitivity", "Compare", "Report"):
        go_to(page, other)
        expect(main(page).get_by_test_id("stAlertContentError")).to_have_count(0)
    assert steps.download(page, "Download PDF").startswith(b"%PDF")
