from io import BytesIO

import pandas as pd
import pypdf
import pytest

from flpcore.case.schema import STUDY_NAMES
from flpcore.reports.document import Report, plan_report
from flpcore.reports.pdf import report_pdf
from flpcore.views.blocks import Note, ResultView, Section, Table
from flpcore.views.formats import formatted
from tests.reports.plans import oddly_named, pages, sample, squeezed, two_towns


@pytest.mark.parametrize("name", STUDY_NAMES)
def test_page_one_recommends_and_the_rest_follows_in_order(name):
    case, plan = sample(name)
    report = plan_report(case, plan, sensitivity=Section("Sensitivity", [Note("Prices matter.")]))
    content = report_pdf(report)
    figures = [formatted(f.value, f.format, case.setting("currency")) for f in report.view.key_figures]
    assert all(squeezed(words) in pages(content)[0] for words in [*report.view.sentences, *figures])
    outline = [
        entry.title for entry in pypdf.PdfReader(BytesIO(content)).outline if entry.title != "Warnings"
    ]
    assert outline[1].startswith("Map of the network")
    breakdown = report.view.sections[1].title
    assert [outline[0], *outline[2:6]] == [
        "Recommendation",
        "Capacity",
        breakdown,
        "Sensitivity",
        "Assumptions",
    ]


def test_cjk_names_are_set_in_an_embedded_font():
    first = pypdf.PdfReader(BytesIO(report_pdf(plan_report(*oddly_named())))).pages[0]
    assert any(
        "NotoSansCJK" in font.get_object()["/BaseFont"] for font in first["/Resources"]["/Font"].values()
    )


def test_a_wide_table_goes_on_below():
    figures = {f"Year {year}": [1_000_000.0 + year] for year in range(25)}
    table = Table("Wide", pd.DataFrame({"Line": ["Revenue"], **figures}))
    text = "".join(
        pages(report_pdf(Report("Wide", two_towns(), ResultView([], [], [Section("Rows", [table])]))))
    )
    assert all(f"{cells[0]:,.0f}" in text for cells in figures.values())
    assert text.count("Revenue") == text.count("Wide,continued") + 1 > 1
