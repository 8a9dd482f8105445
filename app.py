"""The Start page."""

import streamlit as st

from flpcore.ui.frame import page
from flpcore.ui.projects import show_projects
from flpcore.ui.start import show_studies

with page("Start", "What do you need to decide?"):
    st.markdown("Which facilities to open, grow or close, when, how to pay for them, and what that is worth.")
    show_studies()
    show_projects()
