"""The Report page."""

import streamlit as st

from flpcore.ui.frame import page
from flpcore.ui.needs import need_result
from flpcore.ui.report import show_report

with page("Report"):
    with st.container():
        result = need_result()
    show_report(result)
