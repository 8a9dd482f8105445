"""Widgets that show a value which lives in the project, not in the widget."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from flpcore.ui.state import workspace

_PAGE_DRAWN = "bound.page"


@contextmanager
def binding_on(page: str) -> Iterator[None]:
    """Around a page's script. Its widgets are told their values until it has once been drawn to its end."""
    # A key keeps its value from page to page, but the browser makes a new widget, which starts at its default.
    if st.session_state.get(_PAGE_DRAWN) != page:
        st.session_state[_PAGE_DRAWN] = None
    yield
    st.session_state[_PAGE_DRAWN] = page


def bound(key: str, value: Any, on_change: Callable[[Any], object]) -> dict[str, Any]:
    """A widget's arguments. It shows `value`, whoever set it, and hands only the planner's own changes on."""
    if not st.session_state.get(_PAGE_DRAWN) or key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def changed() -> None:
        with workspace().noticing():
            on_change(st.session_state[key])

    return {"key": key, "on_change": changed}
