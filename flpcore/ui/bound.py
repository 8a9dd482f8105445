"""Widgets that show a value which lives in the project, not in the widget."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from flpcore.ui.state import workspace


def bound(key: str, value: Any, on_change: Callable[[Any], object]) -> dict[str, Any]:
    """A widget's arguments. It shows `value`, whoever set it, and hands only the planner's own changes on."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def changed() -> None:
        with workspace().noticing():
            on_change(st.session_state[key])

    return {"key": key, "on_change": changed}
