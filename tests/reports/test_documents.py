"""What holds for Excel, HTML and PDF alike."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import flpcore
from flpcore.analysis.compare import compare_view
from flpcore.case.schema import STUDY_NAMES
from flpcore.projects.queue import Result
from flpcore.reports import flat_map
from flpcore.reports.document import Report, plan_report
from flpcore.reports.html import report_html
from flpcore.views.blocks import Chart, ResultView, Section, Table
from flpcore.views.maps.scene import last_scene
from flpcore.views.result import result_view
from flpcore.views.settings import assumptions
from tests.reports.plans import (
    DOCUMENTS,
    ODD_NAMES,
    oddly_named,
    sample,
    squeezed,
    text_in,
    two_towns,
    without_places,
)
from tests.solving import solve_here

each_format = pytest.mark.parametrize("suffix", DOCUMENTS)


@each_format
@pytest.mark.parametrize("name", STUDY_NAMES)
def test_a_report_says_what_the_page_says_and_what_made_it(name, suffix):
    case, plan = sample(name)
    view, text = result_view(case, plan), text_in(suffix, plan_report(case, plan))
    wanted = [
        *view.sentences,
        *(figure.label for figure in view.key_figures),
        *assumptions(case).rows["Setting"],
        f"Facility Planner {flpcore.__version__}",
    ]
    assert [words for words in wanted if squeezed(words) not in text] == []
    assert "bestpossible" in text


@pytest.mark.parametrize("name", STUDY_NAMES)
def test_no_table_or_chart_is_lost_or_doubled(name):
    case, plan = sample(name)
    report = plan_report(case, plan)

    def titles(sections):
        return [block.title for section in sections for block in section.blocks if hasattr(block, "title")]

    shown = titles([*report.view.sections, *report.details, *report.records])
    assert len(shown) == len(set(shown))
    assert {*titles(result_view(case, plan).sections), "Sites by period", "Flows"} <= set(shown)
    assert report.view.sections[0].title == "Capacity"
    assert "waterfall" in [getattr(block, "kind", "") for block in report.view.sections[1].blocks]


@each_format
def test_names_stay_text(suffix):
    text = text_in(suffix, plan_report(*oddly_named(), title="#pagebreak() <i>計画</i>"))
    assert [name for name in [*ODD_NAMES, "#pagebreak() <i>計画</i>"] if squeezed(name) not in text] == []


def test_no_name_becomes_an_html_tag():
    page = report_html(plan_report(*oddly_named())).decode()
    assert "<img src=x" not in page
    assert "<r>rich" not in page


@each_format
def test_the_distance_from_the_best_is_stated(suffix):
    case = two_towns()
    report = plan_report(case, replace(solve_here(case), gap=0.0312))
    assert squeezed("at most 3.2% from the best possible") in text_in(suffix, report)


@each_format
def test_a_comparison_is_a_chapter_or_a_report(suffix):
    cheap, dear = (Result(case, solve_here(case)) for case in (two_towns(), two_towns(transport_rate=1)))
    view = compare_view({"Cheap fuel": cheap, "=Dear <fuel>": dear})
    chapter = plan_report(cheap.case, cheap.plan, chapters=[("Comparison", cheap.case, view)])
    for report in (chapter, Report("Comparison", cheap.case, view)):
        text = text_in(suffix, report)
        assert all(squeezed(words) in text for words in [*view.sentences, "=Dear <fuel>", "best possible"])
        assert (squeezed("Map of =Dear <fuel>") in text) == (suffix != ".xlsx")


@each_format
def test_a_plan_that_opens_nothing_or_has_no_map_has_a_report(suffix):
    idle, unplaced = two_towns(study="value"), without_places(two_towns())
    assert "Opennothing" in text_in(suffix, plan_report(idle, solve_here(idle)))
    text = text_in(suffix, plan_report(unplaced, solve_here(unplaced)))
    assert "West" in text
    assert "Mapofthe" not in text


@each_format
@pytest.mark.parametrize(
    "cells", [[], [0.0], [np.nan, np.nan], [-5.0, -5.0], [1e12, np.nan, -1e-3], range(300)]
)
def test_any_figures_can_be_charted(suffix, cells):
    data = pd.DataFrame({"Low": cells, "High": cells}, [f"Run {n}" for n in range(len(cells))], dtype=float)
    kinds = ("bars", "stacked", "lines", "waterfall", "heatmap", "tornado")
    blocks = [*(Chart(f"Drawn as {kind}", kind, data) for kind in kinds), Table("Rows", data)]
    text = text_in(
        suffix, Report("Odd figures", two_towns(), ResultView([], [], [Section("Charts", blocks)]))
    )
    assert all(f"Drawnas{kind}" in text for kind in kinds)


@pytest.mark.parametrize(("suffix", "shown"), [(".pdf", "15"), (".html", "1,000")])
def test_a_long_table_is_cut_and_says_so(suffix, shown):
    table = Table("Long", pd.DataFrame({"Name": [f"row{n}." for n in range(5000)]}))
    text = text_in(suffix, Report("Large", two_towns(), ResultView([], [], [Section("Rows", [table])])))
    assert squeezed(f"The first {shown} of 5,000 rows") in text
    assert "row14." in text
    assert "row1000." not in text


def test_a_crowded_map_keeps_its_sites_and_largest_customers(monkeypatch):
    case, plan = sample("cost")
    whole = flat_map.light(last_scene(case, plan)).markers
    monkeypatch.setattr(flat_map, "MOST_CUSTOMERS", 5)
    scene = flat_map.light(last_scene(case, plan))
    sizes = [rows.loc[rows["shape"] == "circle", "size"] for rows in (whole, scene.markers)]
    assert sorted(sizes[1]) == sorted(sizes[0])[-5:]
    assert len(scene.markers) == 5 + len(case.table("sites"))
    assert f"The largest 5 of {len(sizes[0])} customers" in flat_map.caption(scene)
