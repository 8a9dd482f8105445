"""What every page has: its heading, the menu, and a guard against tracebacks."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from flpcore.problems import ProblemsError
from flpcore.resources import ROOT
from flpcore.ui.text import escape, show_problems

_ICONS = {"Start": "home", "Data": "table", "Scenarios": "tune", "Solve": "play_circle", "Results": "map"}
_PAGES = {"Start": "app.py"} | {
    script.stem.partition("_")[2]: f"pages/{script.name}" for script in sorted(ROOT.glob("pages/[0-9]*.py"))
}


@contextmanager
def page(title: str) -> Iterator[None]:
    """A page's whole script goes inside `with page("Data"):`."""
    st.set_page_config(f"{title} · Facility Planner", ":material/warehouse:", layout="wide")
    with guard():
        with st.sidebar:
            for name in _PAGES:
                link(name)
        st.title(title, anchor=False)
        yield


@contextmanager
def guard() -> Iterator[None]:
    """Turns a failure into a message. Fragments and dialogs run outside their page, and need their own."""
    try:
        yield
    except ProblemsError as error:
        show_problems(error.problems)
    except Exception as error:
        logging.getLogger(__name__).exception("A page failed")
        st.error(
            f"Something went wrong here ({escape(type(error).__name__)}). Your data and results are kept. "
            "The details are in the window that started the dashboard.",
            icon=":material/error:",
        )


def link(name: str, label: str | None = None) -> None:
    """A link to the page of that name, such as 'Scenarios'."""
    st.page_link(_PAGES[name], label=label or name, icon=f":material/{_ICONS.get(name, 'article')}:")


def go_to(name: str) -> None:
    st.switch_page(_PAGES[name])
