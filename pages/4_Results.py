"""The Results page."""

import streamlit as st

from flpcore.ui.frame import page
from flpcore.ui.needs import need_result
from flpcore.ui.results import show_result

with page("Results"):
    with st.container():
        result = need_result()
    show_result(result)
