"""A report as one HTML file that asks the network for nothing."""

from collections.abc import Iterable, Mapping
from typing import Any

import jinja2
import numpy as np
import plotly.graph_objects as go
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from flpcore.plan import Plan
from flpcore.reports.document import Block, Report
from flpcore.reports.flat_map import OUTLINE_PAINT, SEA, Sheet, caption, light, scenes_of
from flpcore.reports.limits import most_frames
from flpcore.reports.texts import figure_texts, table_texts
from flpcore.views.blocks import Chart, Note, ResultView, Section
from flpcore.views.figures import chart_figure
from flpcore.views.formats import NOTHING
from flpcore.views.maps.plane import scene_figure
from flpcore.views.maps.scene import Scene, plan_scenarios, plan_scene
from flpcore.views.settings import assumptions

_MOST_ROWS = 1000


def report_html(report: Report) -> bytes:
    colours, case = report.colours, report.case
    sections = [*report.view.sections, *report.details, *report.records]
    chapters = [
        {
            "title": title,
            "sentences": view.sentences,
            "figures": figure_texts(view.key_figures, own_case),
            "sections": _maps(view) + _sections(view.sections, colours),
        }
        for title, own_case, view in report.chapters
    ]
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("flpcore.reports", "."), autoescape=True, undefined=jinja2.StrictUndefined
    )
    page = pages.get_template("report.html").render(
        report=report,
        figures=figure_texts(report.view.key_figures, case),
        map=report.plan and _map(report, report.plan),
        sections=_maps(report.view) + _sections(sections, colours),
        chapters=chapters,
        assumptions=_sections([Section("Assumptions", [assumptions(case), report.basis()])], colours),
        plotly=get_plotlyjs(),
    )
    return page.encode()


def _sections(sections: Iterable[Section], colours: Mapping[str, str]) -> list[dict[str, Any]]:
    return [{"title": s.title, "blocks": [_block(block, colours) for block in s.blocks]} for s in sections]


def _block(block: Block, colours: Mapping[str, str]) -> dict[str, Any]:
    if isinstance(block, Note):
        return {"kind": "note", "text": block.text}
    if (block.data if isinstance(block, Chart) else block.rows).empty:
        return {"kind": "empty", "title": block.title, "note": NOTHING}
    if isinstance(block, Chart):
        figure = to_json_plotly(chart_figure(block, colours).update_layout(template="none"))
        return {"kind": "chart", "title": block.title, "note": block.note, "figure": figure}
    return table_texts(block, _MOST_ROWS, _MOST_ROWS)


def _maps(view: ResultView) -> list[dict[str, Any]]:
    blocks = [_map_block(title, scene) for title, scene in scenes_of(view).items()]
    return [{"title": "Maps", "blocks": blocks}] if blocks else []


def _map_block(title: str, scene: Scene) -> dict[str, Any]:
    sheet = Sheet(scene)
    figure = _backdrop(sheet)
    figure["data"] += scene_figure(sheet.flat(scene)).to_dict()["data"]
    content = {"figure": to_json_plotly(figure), "legend": scene.legend()}
    return {"kind": "chart", "title": title, "note": caption(scene), **content}


def _frames(plan: Plan, customers: int) -> tuple[list[str | None], list[int]]:
    """The futures and the periods that the map offers: all, or as many as keep the file light."""
    room = most_frames(customers)
    scenarios: list[str | None] = [*plan_scenarios(plan)[:room]] or [None]
    last = int(plan.sites["period"].max())
    periods = np.linspace(last, 1, min(last, room // len(scenarios))).round().astype(int)
    return scenarios, sorted(periods.tolist())


def _map(report: Report, plan: Plan) -> dict[str, Any] | None:
    scenarios, periods = _frames(plan, len(report.case.table("customers")))
    scenes = [
        [light(plan_scene(report.case, plan, period, scenario, report.view.rivals)) for period in periods]
        for scenario in scenarios
    ]
    if scenes[0][-1].markers.empty:
        return None
    sheet = Sheet(scenes[0][-1])
    frames = [
        [
            {
                "data": scene_figure(sheet.flat(scene)).to_dict()["data"],
                "legend": scene.legend(),
                "caption": caption(scene),
            }
            for scene in row
        ]
        for row in scenes
    ]
    labels = [plan.period_labels[period - 1] for period in periods]
    whole = len(periods) == plan.sites["period"].max() and len(scenarios) >= len(plan_scenarios(plan))
    return {
        "scenarios": [scenario for scenario in scenarios if scenario is not None],
        "labels": labels,
        "whole": whole,
        "json": to_json_plotly({"frames": frames, "labels": labels, **_backdrop(sheet)}),
    }


def _backdrop(sheet: Sheet) -> dict[str, Any]:
    traces = []
    for kind, rings in sheet.rings().items():
        fill, border = OUTLINE_PAINT[kind]
        x, y = np.vstack([part for ring in rings for part in (ring, [[np.nan] * 2])] or [np.empty((0, 2))]).T
        look = {
            "fill": "toself" if fill else "none",
            "fillcolor": fill,
            "line": {"color": border, "width": 0.8},
        }
        traces.append(go.Scatter(x=x.astype("f4"), y=y.astype("f4"), mode="lines", hoverinfo="skip", **look))
    (left, bottom), (right, top) = sheet.bounds()
    axis = {"visible": not sheet.scene.geographic, "zeroline": False, "automargin": True}
    layout = {
        "template": "none",
        "xaxis": axis | {"range": [left, right]},
        "yaxis": axis | {"range": [bottom, top], "scaleanchor": "x"},
        "plot_bgcolor": SEA if sheet.scene.geographic else "white",
        "margin": dict.fromkeys("lrtb", 0),
        "showlegend": False,
        "dragmode": "pan",
        "height": 560,
        "uirevision": "kept",
    }
    return go.Figure(traces, layout).to_dict()
