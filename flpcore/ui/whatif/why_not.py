"""The tab that overrules the plan on one site."""

import streamlit as st

from flpcore.analysis.networks import used_sites
from flpcore.analysis.why_not import WhyNot
from flpcore.ui.state import workspace
from flpcore.ui.whatif.running import need_current_result, show_analysis, start_button
from flpcore.ui.whatif.sliders import keep_and_compare
from flpcore.views.common import name_by_id


def show_why_not() -> None:
    result = need_current_result()
    case, plan = result.case, result.plan
    names, used = name_by_id(case, "sites"), used_sites(plan)
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            site = st.selectbox(
                "Site",
                sorted(names, key=lambda site: site in used),
                format_func=lambda site: (
                    f"{names[site]} ({'in the plan' if site in used else 'not in the plan'})"
                ),
                key=f"why_not.{workspace().project.id}",
                width=420,
            )
            asked = WhyNot(case, plan, site)
            start_button(f"Force it {asked.decision} and re-solve", "why_not", lambda: asked)
        st.caption("From the first period that the study allows. Your scenario stays as it is.")
    shown = show_analysis("why_not", case)
    outcome = shown and shown.outcomes[0]
    if not (shown and outcome and outcome.plan.objective is not None):
        return
    if st.button("Keep as a scenario and compare", icon=":material/compare_arrows:"):
        asked = shown.analysis
        forced = asked.tasks()[0].case
        workspace().project.remember(forced, outcome.plan)
        keep_and_compare(asked.label, forced, {}, {asked.site: asked.decision})
