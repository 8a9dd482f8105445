"""The tab that keeps plans' sites through other scenarios."""

import streamlit as st

from flpcore.analysis import kept
from flpcore.analysis.stress import Stress, futures, shocks
from flpcore.ui.state import workspace
from flpcore.ui.whatif.running import need_current_result, show_analysis, start_button


def show_stress() -> None:
    ws, case = workspace(), need_current_result().case
    project = ws.project
    plans = {
        name: result.plan
        for name, result in kept.project_entries(project, typed=True).items()
        if result.plan.study == case.study and len(result.plan.sites)
    }
    named = {name: own for name in project.scenarios if (own := project.case_of(name)).study == case.study}
    own_futures, made_up = futures(case), shocks(case)
    scenarios = named | {name: other for name, other in (own_futures | made_up).items() if name not in named}
    at_first = [*named, *own_futures] if len(named) + len(own_futures) > 1 else list(scenarios)
    key = f"stress.{project.id}.{hash((*plans, *scenarios))}"
    with st.container(border=True):
        st.markdown(
            "Keep a plan's sites, run them as well as possible in each scenario, and see what it regrets."
        )
        left, right = st.columns([1, 1.6])
        tested = left.multiselect("Plans", list(plans), [n for n in plans if n in named], key=f"{key}.plans")
        chosen = right.multiselect("Scenarios", list(scenarios), at_first, key=f"{key}.scenarios")
        start_button(
            "Run the stress test",
            "stress",
            lambda: Stress(case, {name: plans[name] for name in tested}, {n: scenarios[n] for n in chosen}),
            disabled=not (tested and chosen),
        )
    show_analysis("stress", case)
