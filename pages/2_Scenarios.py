"""The Scenarios page."""

import streamlit as st

from flpcore.analysis.axes import LEVERS
from flpcore.case.schema import TABLES
from flpcore.ui.frame import page
from flpcore.ui.futures import show_futures
from flpcore.ui.needs import need_case
from flpcore.ui.scenarios import show_all_scenarios, show_forced_sites, show_scenario_bar, show_summary
from flpcore.ui.settings import settings_by_group, show_settings, show_study_choice

with page("Scenarios"):
    case = need_case()
    question, scenario = st.columns([1, 1.1], gap="medium")
    with question:
        show_study_choice(case)
    with scenario:
        show_scenario_bar()
    show_summary(case)

    groups = settings_by_group(case)
    levers = groups.pop(LEVERS)
    futures = ["Futures"] if case.study in TABLES["scenarios"].studies else []
    titles = ["Settings", LEVERS, *futures, "Force sites", "All scenarios"]
    tabs = dict(zip(titles, st.tabs(titles, key="scenario-tabs", on_change="rerun"), strict=True))
    shown = next(title for title, tab in tabs.items() if tab.open)
    with tabs[shown]:
        if shown in ("Settings", LEVERS):
            exact = st.toggle("Type exact values in place of sliders", key="exact", persist_state="session")
            for group, names in (groups if shown == "Settings" else {"Levers on the data": levers}).items():
                with st.container(border=True):
                    st.markdown(f"#### {group}", anchors=False)
                    show_settings(names, exact=exact)
        elif shown == "Futures":
            show_futures()
        elif shown == "Force sites":
            show_forced_sites(case)
        else:
            show_all_scenarios()
