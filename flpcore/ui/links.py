"""The pages by name, and the ways between them."""

import streamlit as st

from flpcore.resources import ROOT
from flpcore.ui.state import workspace

PAGES = {"Start": "app.py"} | {
    script.stem.partition("_")[2]: f"pages/{script.name}" for script in sorted(ROOT.glob("pages/[0-9]*.py"))
}
_ICONS = {
    "Start": "home",
    "Data": "table",
    "Scenarios": "tune",
    "Solve": "play_circle",
    "Results": "map",
    "Sensitivity": "monitoring",
    "Compare": "compare_arrows",
    "Report": "description",
}


def address() -> dict[str, str]:
    """What the address bar holds, so that a refresh brings each tab back to its own project."""
    project = workspace().project
    return {"project": project.id} if project.saved else {}


def link(name: str, label: str | None = None) -> None:
    """A link to the page of that name, such as 'Scenarios'."""
    st.page_link(PAGES[name], label=label or name, icon=f":material/{_ICONS[name]}:", query_params=address())


def go_to(name: str) -> None:
    st.switch_page(PAGES[name], query_params=address())
