"""No traceback ever reaches the planner."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from flpcore.problems import ProblemsError
from flpcore.ui.text import escape, show_problems


class NothingToShowError(Exception):
    """Ends a page that has said what it lacks. Unlike `st.stop`, it lets the frame finish."""


@contextmanager
def guard() -> Iterator[None]:
    """Turns a failure into a message. Fragments and dialogs run outside their page, and need their own."""
    try:
        yield
    except NothingToShowError:
        pass
    except ProblemsError as error:
        show_problems(error.problems)
    except Exception as error:
        logging.getLogger(__name__).exception("A page failed")
        st.error(
            f"Something went wrong here ({escape(type(error).__name__)}). Your data and results are kept. "
            "The details are in the window that started the dashboard.",
            icon=":material/error:",
        )
