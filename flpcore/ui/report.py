"""The Report page's parts, and the downloads of other pages. A file is made when its button is pressed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import streamlit as st

from flpcore import words
from flpcore.analysis.kept import project_views
from flpcore.case.case import Case
from flpcore.projects.archive import SUFFIX, project_bytes
from flpcore.projects.queue import Result
from flpcore.reports.document import Chapter, Report, plan_report
from flpcore.reports.files import document_writer
from flpcore.reports.geojson import plan_geojson
from flpcore.reports.sensitivity import LeverJob
from flpcore.ui.state import workspace
from flpcore.ui.text import escape, file_name
from flpcore.views.blocks import ResultView, Section
from flpcore.views.result import quality

_LONGEST_TITLE = 100
# The name, icon, media type and purpose of each kind of file.
_KINDS = {
    ".pdf": (
        "PDF",
        "picture_as_pdf",
        "application/pdf",
        "For the board: the recommendation and key figures on page one, then map, capacity, breakdown, "
        "sensitivity and assumptions.",
    ),
    ".xlsx": (
        "Excel",
        "table",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        "For finance: every table as real numbers, with charts. It holds your inputs too, so you can upload it again.",
    ),
    ".html": (
        "HTML",
        "language",
        "text/html",
        "To send round: one file with interactive charts and map, which opens in any browser, even offline.",
    ),
    ".geojson": ("GeoJSON", "map", "application/geo+json", "For a mapping tool: sites, customers and flows."),
    SUFFIX: (
        "project file",
        "folder",
        "application/octet-stream",
        "To keep or hand over: the data, with all scenarios and results. Open it on the Start page.",
    ),
}
_DOCUMENTS = (".pdf", ".xlsx", ".html")


@dataclass
class _Choices:
    """Read when a file is made, so that the buttons need not be drawn again after a change."""

    title: str
    chapters: Sequence[Chapter]


def show_report(result: Result) -> None:
    ws = workspace()
    default = f"Facility plan: {ws.name}" + f" ({ws.scenario})" * (len(ws.project.scenarios) > 1)
    choices = _Choices(default, project_views(ws.project))
    _show_choices(choices, default, choices.chapters)
    st.caption(escape(f"{quality(result.plan)} Each report says so, and which version and settings made it."))
    makers: dict[str, Callable[[], bytes]] = {
        **{suffix: partial(_plan_file, suffix, result, choices) for suffix in _DOCUMENTS},
        ".geojson": partial(plan_geojson, result.case, result.plan),
        SUFFIX: partial(project_bytes, ws.project),
    }
    for suffixes in (_DOCUMENTS, (".geojson", SUFFIX)):
        for suffix, column in zip(suffixes, st.columns(len(_DOCUMENTS)), strict=False):
            name, icon, _, purpose = _KINDS[suffix]
            with column.container(border=True, height="stretch", vertical_alignment="distribute"):
                st.markdown(f"#### :material/{icon}: {words.capitalised(name)}\n{purpose}", anchors=False)
                _button(suffix, makers[suffix], ws.name if suffix == SUFFIX else default, "report", lead=True)
    st.caption("The first report of a plan takes several seconds, while its sensitivity is worked out.")


def show_downloads(case: Case, title: str, view: ResultView, key: str) -> None:
    """A comparison or a sweep as a report of its own."""
    report = Report(title, case, view)
    with st.container(gap="xxsmall"):
        for suffix in _DOCUMENTS:
            _button(suffix, partial(_file, suffix, report), f"{workspace().name} {title}", key)


@st.fragment
def _show_choices(choices: _Choices, default: str, chapters: Sequence[Chapter]) -> None:
    """A fragment, because a rerun of the page would void a button that is pressed straight after typing."""
    typed = st.text_input(
        "Title", default, max_chars=max(_LONGEST_TITLE, len(default)), key=f"report.title.{default}"
    )
    choices.title = typed.strip() or default
    if not chapters:
        st.caption("What you work out on the Sensitivity and Compare pages can be added here.")
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.markdown("Also include:", width="content")
        choices.chapters = [
            chapter
            for place, chapter in enumerate(chapters)
            if st.checkbox(escape(chapter[0]), value=True, key=f"report.include.{place}.{chapter[0]}")
        ]


def _button(suffix: str, make: Callable[[], bytes], stem: str, key: str, lead: bool = False) -> None:
    name, _, media_type, _ = _KINDS[suffix]
    st.download_button(
        f"Download {name}",
        make,
        file_name(stem, suffix),
        media_type,
        key=f"{key}{suffix}",
        icon=":material/download:",
        on_click="ignore",
        type="primary" if lead and suffix == ".pdf" else "secondary",
        width="stretch",
    )


def _file(suffix: str, report: Report) -> bytes:
    return document_writer(suffix)(report)


def _plan_file(suffix: str, result: Result, choices: _Choices) -> bytes:
    report = plan_report(result.case, result.plan, sensitivity=_sensitivity(result))
    return _file(suffix, replace(report, title=choices.title, chapters=choices.chapters))


@lru_cache(maxsize=8)
def _sensitivity(result: Result) -> Section:
    return LeverJob(result.case, result.plan).section()
