"""Named scenarios: choosing and managing them, forcing sites, and solving them all."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from flpcore.analysis.kept import scenarios_at_work
from flpcore.case import arrays
from flpcore.case.case import Case
from flpcore.projects.project import LONGEST_NAME, Project, unused_name
from flpcore.studies.registry import study
from flpcore.ui.blocks import show_table
from flpcore.ui.bound import bound
from flpcore.ui.links import link
from flpcore.ui.maps import show_case_map
from flpcore.ui.needs import solve_button
from flpcore.ui.state import workspace
from flpcore.ui.text import escape
from flpcore.ui.whatif.compare import show_unsolved
from flpcore.views.blocks import Table
from flpcore.views.common import name_by_id
from flpcore.views.progress import distance_text, objective_text
from flpcore.views.settings import differences


def show_scenario_bar() -> None:
    ws = workspace()
    project, name = ws.project, ws.scenario
    # A new key closes a popover, once what was asked in it is done.
    fresh = f"{project.id}.{project.last_edit[0]}"
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key="scenario-bar"):
        st.selectbox("Scenario", list(project.scenarios), **bound("chosen", name, ws.choose))
        with st.popover("Duplicate", key=f"duplicate.{fresh}"):
            proposal = unused_name(f"Scenario {len(project.scenarios) + 1}", project.scenarios)
            _name_form("Name of the copy", proposal, "Create", partial(_duplicate, name))
        with st.popover("Rename", key=f"rename.{fresh}"):
            _name_form(
                "New name", name, "Save name", lambda new: ws.choose(project.rename_scenario(name, new))
            )
        with st.popover("Delete", key=f"delete.{fresh}", disabled=len(project.scenarios) < 2):
            st.markdown(f"Delete **{escape(name)}**? The data and the other scenarios stay.")
            st.button("Delete scenario", type="primary", on_click=_edit, args=(project.delete_scenario, name))


def _name_form(label: str, proposal: str, verb: str, action: Callable[[str], object]) -> None:
    key = f"{label}.{proposal}"
    with st.form(label, border=False):
        st.text_input(label, proposal, max_chars=LONGEST_NAME, key=key)
        st.form_submit_button(verb, type="primary", on_click=lambda: _edit(action, st.session_state[key]))


def _edit(action: Callable[[str], object], name: str) -> None:
    ws = workspace()
    with ws.noticing():
        action(name)
        ws.edited()


def _duplicate(original: str, name: str) -> None:
    ws = workspace()
    scenario = ws.project.scenario(original)
    ws.choose(ws.project.add_scenario(name, scenario.settings, scenario.forced))


def show_summary(case: Case) -> None:
    """What the scenario changes, whether it is solved, and the next step."""
    ws = workspace()
    assert ws.base
    changes = differences(ws.base.with_settings(study=case.study), case)
    with st.container(border=True, horizontal=True, vertical_alignment="center", key="summary"):
        with st.container(gap="xxsmall"):
            st.markdown(escape(" · ".join(changes) or "No changes from the data as loaded."))
            st.caption(escape(_state(ws.project, ws.scenario)))
        if changes:
            st.button(
                "Reset",
                type="tertiary",
                icon=":material/undo:",
                on_click=_edit,
                args=(ws.project.reset, ws.scenario),
            )
        solve = ws.project.solve_of(case)
        if solve and solve.active:
            link("Solve", "Watch the solve")
        elif ws.result:
            link("Results", "See the results")
        else:
            solve_button()


def _state(project: Project, scenario: str) -> str:
    case = project.case_of(scenario)
    solve, result = project.solve_of(case), project.result_of(case)
    if solve and solve.active:
        return "Waiting in the queue" if solve.waiting else "Solving"
    if result and result.plan.objective is not None:
        return f"Solved. {study(case.study).measure(case)[0]}: {objective_text(case, result.plan.objective)}"
    if scenario in scenarios_at_work(project):
        return "Being solved with the others"
    if result:
        return "No plan can meet it" if result.plan.status == "infeasible" else "No plan found in time"
    if solve and solve.error:
        return "The solve failed"
    return "Changed since it was last solved" if project.latest(scenario) else "Not solved yet"


def show_forced_sites(case: Case) -> None:
    names = name_by_id(case, "sites")
    decisions = dict(zip(names, arrays.texts(case, "sites", "force"), strict=True))
    st.caption(
        "Your own decisions. They hold from the first period that the study allows; all other sites are free."
    )
    for column, decision, label in zip(
        st.columns(2), ("open", "closed"), ("Must be open", "Must be closed"), strict=True
    ):
        before = [site for site in names if decisions[site] == decision]
        column.multiselect(
            label,
            list(names),
            format_func=names.__getitem__,
            placeholder="Choose sites",
            select_all=False,
            **bound(f"force.{workspace().project.id}.{decision}", before, partial(_force, decision, before)),
        )
    show_case_map(case)


def _force(decision: str, before: list[str], now: list[str]) -> None:
    freed, added = set(before) - set(now), set(now) - set(before)
    workspace().force(dict.fromkeys(freed) | dict.fromkeys(added, decision))


def show_all_scenarios() -> None:
    project = workspace().project
    assert project.base
    rows = []
    for name in project.scenarios:
        case = project.case_of(name)
        result = project.result_of(case)
        changes = " · ".join(differences(project.base, case)) or "None"
        rows.append((name, changes, _state(project, name), result and distance_text(result.plan)))
    headings = ["Scenario", "Differences from the data", "State", "From the best possible"]
    show_table(Table("Scenarios", pd.DataFrame(rows, columns=headings)))
    unsolved = [name for name in project.scenarios if not _has_answer(project, name)]
    show_unsolved(unsolved, "Solve all")
    if not unsolved:
        st.caption("Every scenario is solved.")


def _has_answer(project: Project, scenario: str) -> bool:
    result = project.result_of(project.case_of(scenario))
    return result is not None and result.plan.status != "no_plan"
