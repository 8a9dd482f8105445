"""What every page has: its heading, the menu, the project, and a guard against tracebacks."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from flpcore.projects.queue import Solve
from flpcore.resources import ASSETS
from flpcore.solver.processes import WORKERS
from flpcore.studies.registry import SOLVE_MODULES, study
from flpcore.ui.bound import binding_on, bound
from flpcore.ui.guard import guard
from flpcore.ui.links import PAGES, address, link
from flpcore.ui.progress import show_activity
from flpcore.ui.state import workspace
from flpcore.ui.text import escape, show_problems
from flpcore.ui.visitor import leave_cookie, require_login

_LOGO = str(ASSETS / "logo.svg")


@contextmanager
def page(title: str, heading: str | None = None) -> Iterator[None]:
    """A page's whole script goes inside `with page("Data"):`."""
    st.set_page_config(f"{title} · Facility Planner", _LOGO, layout="wide", initial_sidebar_state=240)
    st.html(ASSETS / "style.css")
    require_login()
    with binding_on(title), guard(), workspace().drawing():
        project = _show_menu()
        st.title(heading or title, anchor=False)
        # Always there, so that a notice does not shift, and so reset, what lies below it.
        notices = st.container()
        solves = workspace().project.active_solves()
        with guard():
            yield
        if workspace().project.active_solves() != solves:
            # One began or ended while the page was drawn, so part of the page is behind.
            st.rerun()
        # Drawn last, because the page may have loaded data or started a solve.
        with notices:
            show_problems(workspace().take_notices())
        with project:
            _show_project(solves)
        WORKERS.prepare(SOLVE_MODULES, serving=True)


def _show_menu() -> DeltaGenerator:
    """Returns the place below it."""
    st.logo(_LOGO, size="medium")
    with st.sidebar:
        with st.container(gap="xxsmall"):
            for name in PAGES:
                link(name)
        with st.container(key="unseen"):
            leave_cookie()
        return st.container()


def _show_project(solves: list[Solve]) -> None:
    ws = workspace()
    if st.query_params.get("project") != address().get("project"):
        st.query_params.from_dict(address())
    if ws.case is None:
        return
    with st.container(border=True, gap="xsmall", key="project"):
        st.markdown(f"**{escape(ws.name)}**")
        st.caption(f"{study(ws.case.study).title} study · {'Saved' if ws.project.saved else 'Not saved'}")
        if len(ws.project.scenarios) > 1:
            st.selectbox("Scenario", list(ws.project.scenarios), **bound("scenario", ws.scenario, ws.choose))
    if solves:
        show_activity(solves)
