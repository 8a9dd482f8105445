"""The Data page."""

import tempfile
from pathlib import Path

import streamlit as st

from flpcore import words
from flpcore.intake.reader import read_case
from flpcore.ui.frame import guard, link
from flpcore.ui.maps import show_case_map
from flpcore.ui.state import workspace


def show_data_page() -> None:
    files = st.file_uploader("Your spreadsheets", accept_multiple_files=True, key="data.files")
    uploaded = [file.file_id for file in files]
    if files and uploaded != st.session_state.get("data.read"):
        with guard(), tempfile.TemporaryDirectory() as folder:
            for file in files:
                Path(folder, Path(file.name).name).write_bytes(file.getvalue())
            workspace().set_case(read_case(folder), files[0].name)
            st.session_state["data.read"] = uploaded
    if case := workspace().base:
        counts = [words.count(len(case.table(f"{noun}s")), noun) for noun in ("customer", "site")]
        st.success(f"{', '.join(counts)}, {words.count(case.periods, 'period')}.")
        link("Scenarios", "Next: set the costs and rules")
        show_case_map(case)
