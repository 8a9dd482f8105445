"""The visitor's projects: open, rename, download, upload and delete."""

import time
from functools import partial

import streamlit as st

from flpcore import words
from flpcore.case.schema import STUDY_NAMES
from flpcore.projects.archive import SUFFIX, project_bytes, read_project
from flpcore.projects.project import LONGEST_NAME, checked_name, unused_name
from flpcore.projects.store import Entry, Store
from flpcore.studies.registry import study
from flpcore.ui.links import go_to
from flpcore.ui.state import workspace
from flpcore.ui.text import escape, file_name

_MOST_AT_FIRST = 6


def show_projects() -> None:
    ws = workspace()
    entries = ws.store.entries()
    head = st.container(horizontal=True, vertical_alignment="center")
    head.subheader("Recent projects", anchor=False)
    with head.popover("Open a project file", icon=":material/folder_open:"):
        upload = st.file_uploader(
            f"A {SUFFIX} file that was downloaded here or written by `flp solve`", type=SUFFIX
        )
    if upload:
        open_project_file(upload.getvalue(), upload.name)
    if ws.base and not ws.project.saved and all(entry.id != ws.project.id for entry in entries):
        entries.insert(0, Entry(ws.project.id, 0.0, ws.name))
    if not entries:
        st.caption("None yet. Whatever you load, change and solve is saved by itself, and is listed here.")
    for entry in entries[:_MOST_AT_FIRST]:
        _show_entry(entry)
    if older := entries[_MOST_AT_FIRST:]:
        with (more := st.expander(words.count(len(older), "older project"), on_change="rerun", key="older")):
            for entry in older if more.open else ():
                _show_entry(entry)


def open_project_file(content: bytes, name: str) -> None:
    """As a project of the visitor's own, beside any other of that name."""
    ws = workspace()
    with ws.noticing():
        ws.open(ws.store.add(read_project(content, name)))
        _go_on()


def _go_on() -> None:
    ws = workspace()
    go_to("Results" if ws.latest else "Scenarios" if ws.base else "Data")


def _show_entry(entry: Entry) -> None:
    ws = workspace()
    with st.container(border=True, horizontal=True, vertical_alignment="center", key=f"entry-{entry.id}"):
        with st.container(gap=None):
            current = " :blue-badge[open now]" if entry.id == ws.project.id else ""
            st.markdown(f"**{escape(entry.name or 'Unfinished upload')}**{current}")
            st.caption(escape(entry.problem or _description(entry)))
        if st.button("Open", key=f"open.{entry.id}", disabled=entry.problem is not None):
            with ws.noticing():
                ws.open(ws.store.open(entry.id))
                _go_on()
        st.download_button(
            "Download",
            partial(_content, ws.store, entry),
            file_name(entry.name.removesuffix(SUFFIX), SUFFIX),
            on_click="ignore",
            key=f"download.{entry.id}",
        )
        if entry.problem is None:
            with (
                st.popover("Rename", key=f"rename.{entry.id}.{entry.saved}"),
                st.form(f"name.{entry.id}", border=False),
            ):
                st.text_input("Project name", entry.name, max_chars=LONGEST_NAME, key=f"new-name.{entry.id}")
                st.form_submit_button("Save name", on_click=_rename, args=(entry.id,))
        with st.popover("Delete", key=f"delete.{entry.id}"):
            st.markdown("Its data, scenarios and results will be gone for good.")
            st.button(
                "Delete project", type="primary", key=f"sure.{entry.id}", on_click=_delete, args=(entry.id,)
            )


def _description(entry: Entry) -> str:
    parts = (
        [f"{study(entry.study).title} study", words.count(entry.scenarios, "scenario")]
        if entry.study in STUDY_NAMES
        else []
    )
    return " · ".join([*parts, f"saved {_ago(time.time() - entry.saved)}" if entry.saved else "not saved"])


def _ago(seconds: float) -> str:
    for size, noun in ((86400, "day"), (3600, "hour"), (60, "minute")):
        if seconds >= size:
            return f"{words.count(int(seconds // size), noun)} ago"
    return "just now"


def _content(store: Store, entry: Entry) -> bytes:
    """What is open may be ahead of its file, if the disk is full."""
    project = store.opened(entry.id)
    return project_bytes(project) if project else store.file(entry.id).read_bytes()


def _rename(project_id: str) -> None:
    ws = workspace()
    with ws.noticing():
        taken = {entry.name for entry in ws.store.entries() if entry.id != project_id}
        name = unused_name(checked_name(st.session_state[f"new-name.{project_id}"]), taken)
        ws.store.open(project_id).update(name=name)


def _delete(project_id: str) -> None:
    ws = workspace()
    ws.store.delete(project_id)
    if ws.project.id == project_id:
        ws.start_afresh()
