"""The Data page."""

import re
from dataclasses import replace

import streamlit as st

from flpcore import words
from flpcore.case import limits
from flpcore.case.case import Case
from flpcore.case.demand import demand_rows
from flpcore.intake.uploads import Upload
from flpcore.problems import Problem
from flpcore.projects.archive import SUFFIX
from flpcore.ui.data import loading
from flpcore.ui.data.guesses import show_guesses, show_questions
from flpcore.ui.data.tables import show_mending, show_tables
from flpcore.ui.gaps.panels import show_gap_panels
from flpcore.ui.guard import guard
from flpcore.ui.links import link
from flpcore.ui.maps import show_case_map
from flpcore.ui.projects import open_project_file
from flpcore.ui.state import workspace
from flpcore.ui.text import escape, show_problems
from flpcore.views.common import sizes

_UPLOADS = "data.uploads"
_MOST_NOTES = 80
_FIRST_STEPS = """
Your files can stay as they are: title rows, totals, other languages and decimal commas are all read.

- **Customers**: a name, a town or coordinates, and demand. This one file is enough to start.
- **Sites**, existing or possible: a name, a town or coordinates, and any capacity and costs.
- If you have them: demand by year, distances, and settings.
"""


def show_data_page() -> None:
    with guard():
        _show_uploader()
    upload, case = loading.current(), workspace().base
    if upload:
        _show_files(upload)
    if waiting := loading.waiting():
        with guard():
            _show_waiting(waiting, case)
    if case:
        _show_case(case, None if waiting else upload)
    elif not waiting:
        st.markdown(_FIRST_STEPS)
        link("Start", "Or start from a sample or a template")


def _show_uploader() -> None:
    uploads = st.session_state.setdefault(_UPLOADS, 0)
    files = st.file_uploader(
        "Drop your spreadsheets here: Excel, OpenDocument, CSV, or a zip of them",
        accept_multiple_files=True,
        key=f"data.files.{uploads}",
        help=f"Up to {limits.ROWS:,} rows a sheet, {limits.CUSTOMERS:,} customers, {limits.SITES:,} sites and "
        f"{limits.PERIODS} periods. A later file is added to the earlier ones; other customers start a new project.",
    )
    if not files:
        return
    # A new key empties the widget: the files are listed below it, where they outlive a change of page.
    st.session_state[_UPLOADS] += 1
    if files[0].name.lower().endswith(SUFFIX):
        open_project_file(files[0].getvalue(), files[0].name)
    else:
        loading.receive({file.name: file.getvalue() for file in files})
    st.rerun()


def _show_files(upload: Upload) -> None:
    if len(upload.files) < 2:
        return
    with st.container(horizontal=True, gap="xsmall"):
        for name in upload.files:
            label, icon = escape(name), ":material/close:"
            if st.button(
                label,
                key=f"data.remove.{name}",
                icon=icon,
                icon_position="right",
                help="Leave this file out.",
            ):
                loading.offer(upload.without(name))
                st.rerun()


def _show_waiting(upload: Upload, case: Case | None) -> None:
    reading = loading.reading_of(upload)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.subheader("Not loaded yet", anchor=False, width="stretch")
        st.button("Discard this upload", icon=":material/delete:", on_click=loading.discard)
    if case:
        st.caption("The data that you had before is unchanged, further down.")
    _show_problems(reading.problems)
    show_questions(upload, reading)
    show_mending(upload, reading)
    show_guesses(upload, reading)
    _show_notes(reading.notes)
    if case:
        st.divider()


def _show_case(case: Case, upload: Upload | None) -> None:
    demand = f"{words.amount(demand_rows(case)['demand'].sum())} {case.setting('unit') or ''}".strip()
    with st.container(horizontal=True, vertical_alignment="center"):
        summary = f"{sizes(case)}. Total demand: {demand}."
        st.success(escape(summary), icon=":material/check_circle:")
        link("Scenarios", "Next: costs and rules")
    _show_problems(case.problems)
    if upload:
        with guard():
            show_questions(upload, loading.reading_of(upload))
    show_gap_panels()
    with guard():
        show_case_map(case)
    if upload:
        st.subheader("How your files were read", anchor=False)
        if upload.is_behind(case):
            st.caption(
                "A change here reads the files again, which undoes what you have edited or added since."
            )
        with guard():
            show_guesses(upload, loading.reading_of(upload))
    _show_notes(case.notes)
    st.subheader("Tables", anchor=False)
    show_tables(case)


def _show_problems(problems: tuple[Problem, ...]) -> None:
    """Without the command line's options, since this page has a control for each."""
    remedies = (re.sub(r" \(--[^)]*\)", "", p.remedy).replace("on the Data page", "below") for p in problems)
    show_problems(replace(problem, remedy=remedy) for problem, remedy in zip(problems, remedies, strict=True))


def _show_notes(notes: tuple[str, ...]) -> None:
    if notes:
        st.expander("Everything that was assumed").markdown(
            "\n".join(f"- {escape(n)}" for n in notes[-_MOST_NOTES:])
        )
