"""A report as a PDF, set by Typst. All text reaches it as JSON, so none of it is ever markup."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import typst

from flpcore import words
from flpcore.plan import Plan
from flpcore.reports.document import Block, Report
from flpcore.reports.drawing import WIDTH, shortened, text_width
from flpcore.reports.drawn_charts import drawn_chart
from flpcore.reports.drawn_map import drawn_map
from flpcore.reports.flat_map import caption, light, scenes_of
from flpcore.reports.texts import figure_texts, table_texts
from flpcore.views.blocks import Chart, Note, ResultView, Section, Table
from flpcore.views.common import when
from flpcore.views.formats import NOTHING
from flpcore.views.maps.scene import last_scene, plan_scenarios
from flpcore.views.settings import assumptions

_FONT_PACKAGES = ("manimgx_fonts", "manimgx_fonts_cjk")
_MOST_ROWS, _ROWS_WHEN_CUT, _MOST_WARNINGS = 60, 15, 10
# In points: a column's padding, and the width from which its text wraps.
_PADDING, _WIDEST_UNWRAPPED = 9, 90
_MOST_SLICES, _SMALLEST_SCALE = 4, 0.8
_SMALL_MAP = 260


def report_pdf(report: Report) -> bytes:
    case, colours, warnings = report.case, report.colours, report.warnings
    if len(warnings) > _MOST_WARNINGS:
        warnings = [
            *warnings[:_MOST_WARNINGS],
            f"And {words.count(len(warnings) - _MOST_WARNINGS, 'other')}.",
        ]
    cautions = [Section("Warnings", [*map(Note, warnings)])] if warnings else []
    closing = [*cautions, Section("Assumptions", [assumptions(case), report.basis()])]
    sentences = list(report.view.sentences)
    content = {
        "title": report.title,
        "short-title": shortened(report.title, 170),
        "subject": report.subject,
        "origin": report.origin,
        "heading": report.heading,
        "quality": sentences.pop() if report.plan else None,
        "warnings": len(report.warnings),
        "sentences": sentences,
        "figures": figure_texts(report.view.key_figures, case),
        "sections": [
            *(_map(report, report.plan) if report.plan else ()),
            *_maps_and_sections(report.view, colours),
        ],
        "chapters": [
            {
                "title": title,
                "sentences": list(view.sentences),
                "figures": figure_texts(view.key_figures, own_case),
                "blocks": [block for part in _maps_and_sections(view, colours) for block in part["blocks"]],
            }
            for title, own_case, view in report.chapters
        ],
        "closing": _sections(closing, colours),
        "appendix": _sections(report.details, colours),
    }
    source = (files("flpcore.reports") / "report.typ").read_bytes()
    return typst.compile(source, font_paths=_fonts(), sys_inputs={"report": json.dumps(content)})


@cache
def _fonts() -> typst.Fonts:
    """Only those that are installed with the package, so that a PDF looks the same on every machine."""
    return typst.Fonts(include_system_fonts=False, font_paths=[str(files(name)) for name in _FONT_PACKAGES])


def _map(report: Report, plan: Plan) -> Iterator[dict[str, Any]]:
    last, scenarios = int(plan.sites["period"].max()), plan_scenarios(plan)
    scene = light(last_scene(report.case, plan, report.view.rivals))
    if scene.markers.empty:
        return
    title = f"Map of the network in {when(plan, last)}" if last > 1 else "Map of the network"
    future = f"Flows are those of the future '{scenarios[0]}'. " if len(scenarios) > 1 else ""
    block = drawn_map(scene, _map_height(report)).data() | {"title": title, "note": future + caption(scene)}
    yield {"title": title, "blocks": [block]}


def _maps_and_sections(view: ResultView, colours: Mapping[str, str]) -> list[dict[str, Any]]:
    blocks = [
        drawn_map(scene, _SMALL_MAP).data() | {"title": title, "note": caption(scene)}
        for title, scene in scenes_of(view).items()
    ]
    return [{"title": "Maps", "blocks": blocks}] * bool(blocks) + _sections(view.sections, colours)


def _map_height(report: Report) -> float:
    """About what page one has left. If that is too little, the map opens page two."""
    lines = sum(math.ceil(len(sentence) / 85) for sentence in report.view.sentences)
    left = 540 - 14.5 * lines - 62 * math.ceil(len(report.view.key_figures) / 4)
    return min(left, 360) if left >= 230 else 360


def _sections(sections: Iterable[Section], colours: Mapping[str, str]) -> list[dict[str, Any]]:
    return [
        {
            "title": section.title,
            "blocks": [part for block in section.blocks for part in _parts(block, colours)],
        }
        for section in sections
    ]


def _parts(block: Block, colours: Mapping[str, str]) -> list[dict[str, Any]]:
    if isinstance(block, Note):
        return [{"kind": "note", "text": block.text}]
    if (block.data if isinstance(block, Chart) else block.rows).empty:
        return [{"kind": "note", "text": f"{block.title}: {NOTHING.lower()}"}]
    if isinstance(block, Chart):
        return [drawn_chart(block, colours).data() | {"title": block.title, "note": block.note}]
    return _slices(block)


def _slices(table: Table) -> list[dict[str, Any]]:
    """A table too wide for the page, even in smaller type, goes on below, with its leading text columns again."""
    texts = table_texts(table, _MOST_ROWS, _ROWS_WHEN_CUT)
    columns = [_measured(column) for column in texts["columns"]]
    keys = columns[: 2 if len(columns) > 2 and not columns[1]["numeric"] else 1]
    slices = [list(keys)]
    for column in columns[len(keys) :]:
        if sum(other["least"] for other in (*slices[-1], column)) > WIDTH / _SMALLEST_SCALE:
            slices.append(list(keys))
        slices[-1].append(column)
    note = texts["note"]
    if len(slices) > _MOST_SLICES:
        slices, note = slices[:_MOST_SLICES], f"The Excel report has the other columns. {note}"
    return [
        texts
        | {
            "columns": _fitted(part),
            "scale": min(1.0, WIDTH / sum(column["least"] for column in part)),
            "title": f"{table.title}, continued" if place else table.title,
            "note": note if part is slices[-1] else "",
        }
        for place, part in enumerate(slices)
    ]


def _measured(column: dict[str, Any]) -> dict[str, Any]:
    """With the width that it needs at least, and the width at which no cell would wrap."""
    widest = max(map(text_width, column["cells"]))
    word = 1.12 * max(map(text_width, column["heading"].split() or [""]))
    least = min(max(widest, word, text_width(column["heading"]) / 2.5), _WIDEST_UNWRAPPED)
    return column | {"least": least + _PADDING, "ideal": max(widest, least) + _PADDING}


def _fitted(columns: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The room to spare goes first to the columns that would wrap."""
    spare = max(0.0, WIDTH - sum(column["least"] for column in columns))
    wanted = sum(column["ideal"] - column["least"] for column in columns)
    share, rest = min(1.0, spare / (wanted or 1)), max(0.0, spare - wanted) / len(columns)
    return [c | {"width": c["least"] + share * (c["ideal"] - c["least"]) + rest} for c in columns]
