"""An analysis on a page: started, followed while it runs, and shown."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import streamlit as st

from flpcore import words
from flpcore.analysis import kept
from flpcore.analysis.batch import Batch
from flpcore.analysis.places import server_scheduler
from flpcore.analysis.tasks import Outcome
from flpcore.case.case import Case, fingerprint
from flpcore.plan import Plan
from flpcore.projects.queue import Result
from flpcore.ui.blocks import show_blocks, show_key_figures
from flpcore.ui.guard import NothingToShowError, guard
from flpcore.ui.needs import need_result
from flpcore.ui.report import show_downloads
from flpcore.ui.state import workspace
from flpcore.ui.text import escape, show_problems
from flpcore.views.blocks import ResultView
from flpcore.views.settings import differences

_EVERY_SECONDS = 1.0


def show_tabs(key: str, tabs: dict[str, Callable[[], None]]) -> None:
    """Only the one that is open is drawn."""
    for tab, show in zip(st.tabs(list(tabs), key=key, on_change="rerun"), tabs.values(), strict=True):
        if tab.open:
            with tab, guard():
                show()


def need_current_result() -> Result:
    """The plan for exactly the chosen scenario. Without one, the tab says what to do and ends."""
    result = need_result()
    if result is not workspace().result:
        raise NothingToShowError
    return result


def current_plan() -> Plan | None:
    latest = workspace().latest
    return latest.plan if latest else None


def start_button(label: str, kind: str, make: Callable[[], kept.Analysis], disabled: bool = False) -> None:
    ws = workspace()
    if st.button(label, type="primary", icon=":material/play_arrow:", key=f"start.{kind}", disabled=disabled):
        with ws.noticing():
            kept.start(ws.project, kind, make())


def show_batch(batch: Batch, key: str) -> None:
    """Keeps itself up to date, and draws the whole page again when the batch ends."""
    with st.container(border=True, key=f"batch-{key}"):
        _follow_batch(batch)
        # Outside the part that polls, where a busy server can lose a click between two polls.
        with st.container(horizontal=True, vertical_alignment="center"):
            limit = words.amount(workspace().project.time_limit)
            st.caption(
                f"Each run takes at most {limit} s. The work goes on if you leave this page or refresh it. "
                "Stop keeps the finished runs."
            )
            st.button("Stop", icon=":material/stop_circle:", key=f"stop.{key}", on_click=batch.stop)


@st.fragment(run_every=_EVERY_SECONDS)
def _follow_batch(batch: Batch) -> None:
    if not batch.active:
        st.rerun()
    done = f"{batch.finished} of {batch.total} runs done" if batch.total > 1 else "Solving"
    st.progress(batch.finished / batch.total, done + " on the cluster" * bool(server_scheduler()))


def follow(kind: str) -> kept.Kept | None:
    """The last analysis of its kind, once it has come to rest. Offers to resume one that was cut short."""
    project = workspace().project
    found = kept.kept(project, kind)
    if found is None:
        return None
    if found.batch and found.active:
        show_batch(found.batch, kind)
        return None
    show_problems(found.batch.error if found.batch else ())
    if found.unanswered:
        with st.container(horizontal=True, vertical_alignment="center"):
            runs = words.count(len(found.outcomes), "run")
            st.info(f"No answer yet for {found.unanswered} of {runs}.", icon=":material/pause_circle:")
            if st.button("Resume", icon=":material/resume:", key=f"resume.{kind}"):
                kept.start(project, kind, found.analysis)
                st.rerun()
    return found


def show_analysis(kind: str, case: Case) -> kept.Kept | None:
    """Returns it if it was shown, and was made for this very case."""
    found = follow(kind)
    if found is None or not any(found.outcomes):
        return None
    analysis = found.analysis
    current = fingerprint(analysis.case) == fingerprint(case)
    if not current:
        changes = words.listing(differences(analysis.case, case), most=4) or "the inputs changed"
        st.warning(escape(f"This is out of date. Since it was run: {changes}."), icon=":material/history:")
    show_view(analysis.title, analysis.case, _view(analysis, tuple(found.outcomes)), kind)
    return found if current else None


@lru_cache(maxsize=16)
def _view(analysis: Any, outcomes: Sequence[Outcome | None]) -> ResultView:
    return analysis.view(outcomes)


def show_view(title: str, case: Case, view: ResultView, key: str) -> None:
    show_sentences(title, case, view, key)
    show_key_figures(view.key_figures, case)
    for place, section in enumerate(view.sections):
        show_blocks(section.blocks, case, current_plan(), f"{key}.{place}")


def show_sentences(title: str, case: Case, view: ResultView, key: str) -> None:
    with st.container(key="sentences"):
        text, download = st.columns([3.6, 1])
        text.markdown("\n".join(f"- {escape(sentence)}" for sentence in view.sentences))
        with download:
            show_downloads(case, title, view, f"download.{key}")
