"""The Results page's parts."""

from functools import lru_cache, partial

import streamlit as st

from flpcore import words
from flpcore.projects.queue import Result
from flpcore.reports.excel import plan_workbook
from flpcore.ui.blocks import show_blocks, show_key_figure
from flpcore.ui.guard import guard
from flpcore.ui.maps import show_plan_map
from flpcore.ui.state import workspace
from flpcore.ui.text import escape, file_name, show_problems
from flpcore.views.blocks import ResultView, Section
from flpcore.views.result import result_view
from flpcore.views.settings import assumptions


def show_result(result: Result) -> None:
    view = _view(result)
    with st.container(key="sentences"):
        text, download = st.columns([3.6, 1])
        *advice, proof = map(escape, view.sentences)
        text.markdown("\n".join(f"- {sentence}" for sentence in advice))
        download.download_button(
            "Download Excel",
            partial(plan_workbook, result.case, result.plan),
            file_name(f"{workspace().name} plan", ".xlsx"),
            icon=":material/download:",
            on_click="ignore",
            width="stretch",
        )
        download.caption(proof)
    if warnings := result.plan.problems:
        with st.expander(
            f"{words.count(len(warnings), 'warning')} about this plan", icon=":material/warning:"
        ):
            show_problems(warnings)
    figures, geography = st.columns([1, 3.6])
    with figures.container(key="figure-list", gap="xsmall", height="stretch"):
        for figure in view.key_figures:
            show_key_figure(figure, result.case)
    with geography:
        _show_map(result)
    _show_sections(result)


@lru_cache(maxsize=16)
def _view(result: Result) -> ResultView:
    return result_view(result.case, result.plan)


@st.fragment
def _show_map(result: Result) -> None:
    with guard():
        show_plan_map(result.case, result.plan, _view(result).rivals)


@st.fragment
def _show_sections(result: Result) -> None:
    """Only the tab that is open is drawn."""
    with guard():
        sections = [*_view(result).sections, Section("Assumptions", [assumptions(result.case)])]
        tabs = st.tabs(
            [escape(s.title) for s in sections], key=f"sections.{result.plan.study}", on_change="rerun"
        )
        for place, (section, tab) in enumerate(zip(sections, tabs, strict=True)):
            if tab.open:
                with tab:
                    show_blocks(section.blocks, result.case, result.plan, f"section.{place}")
