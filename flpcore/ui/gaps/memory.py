"""What the panels keep between runs of the page."""

from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from flpcore.case.case import Case, fingerprint
from flpcore.ui.state import workspace

Value = TypeVar("Value")


def key(name: str) -> str:
    """For a widget or a value that belongs to the open project."""
    return f"gaps.{workspace().project.id}.{name}"


def once(name: str, case: Case, compute: Callable[[], Value], *inputs: Any) -> Value:
    """Computed again only when the case or the `inputs` change."""
    stamp = (fingerprint(case), inputs)
    if st.session_state.get(key(name), (None,))[0] != stamp:
        st.session_state[key(name)] = (stamp, compute())
    return st.session_state[key(name)][1]


def store(case: Case, **settings: Any) -> None:
    """Makes it the project's data, changes the scenario's settings, and draws the page again."""
    space = workspace()
    space.set_case(case, space.name)
    if settings:
        space.change(**settings)
    st.rerun()
