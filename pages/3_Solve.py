"""The Solve page."""

import streamlit as st

from flpcore.ui.frame import page
from flpcore.ui.needs import need_case, show_failure, solve_button
from flpcore.ui.progress import show_progress
from flpcore.ui.settings import show_study_choice
from flpcore.ui.solving import show_limits, show_other_solves, show_outcome, show_readiness
from flpcore.ui.state import workspace
from flpcore.ui.text import escape
from flpcore.views.common import sizes

with page("Solve"):
    ws, case = workspace(), need_case()
    with st.container(gap="xxsmall"):
        show_study_choice(case)
        st.caption(escape(f"{ws.scenario} · {sizes(case)}"))

    solve = ws.project.solve_of(case)
    if solve and solve.active:
        show_progress(solve)
    elif show_readiness(case):
        show_failure(case)
        if ws.latest and ws.latest is ws.result:
            show_outcome(ws.latest)
            show_limits()
        elif not (ws.result and ws.result.plan.status == "infeasible"):
            show_limits()
            solve_button(stay=True)
            if ws.latest and ws.latest.plan.study == case.study:
                st.caption("The search starts from this scenario's last plan.")
    show_other_solves(case)
