"""The Solve page's parts."""

from functools import partial

import streamlit as st

from flpcore import words
from flpcore.case.case import Case, fingerprint
from flpcore.case.schema import Field
from flpcore.plan import SMALLEST_GAP
from flpcore.problems import InputError, Problem
from flpcore.projects.queue import Result
from flpcore.studies.running import study_problems
from flpcore.ui.fields import setting_widget
from flpcore.ui.links import go_to, link
from flpcore.ui.needs import solve_button
from flpcore.ui.progress import show_search
from flpcore.ui.settings import settings_at_fault, show_settings
from flpcore.ui.state import workspace
from flpcore.ui.text import escape, show_problems
from flpcore.views.result import quality
from flpcore.views.settings import differences

_LONGEST_SECONDS = 24 * 3600
_LIMITS = (
    Field(
        "time_limit", "The best plan by then is the result.", "whole", "seconds", label="Search for at most"
    ),
    Field(
        "gap", "Ends sooner, once no plan can be better by more than this.", "fraction", label="Close enough"
    ),
)


def show_readiness(case: Case) -> bool:
    """Whether the study can take the case. A setting that stands in the way can be mended on the spot."""
    problems = study_problems(case)
    ready = not any(problem.severity == "error" for problem in problems)
    # Once shown, a setting stays, so that it does not vanish under the planner's hand.
    key = f"mended.{workspace().project.id}.{case.study}"
    names = st.session_state[key] = list(
        dict.fromkeys([*st.session_state.get(key, []), *settings_at_fault(case, problems)])
    )
    with st.container():
        show_problems(problems)
    if names:
        show_settings(names)
    if not ready:
        with st.container(horizontal=True):
            link("Data", "Change the data")
            link("Scenarios", "Change the settings")
    return ready


def show_limits() -> None:
    project = workspace().project
    for field, column in zip(_LIMITS, st.columns(3, gap="medium"), strict=False):
        with column.container(gap="xxsmall"):
            value = getattr(project, field.name)
            setting_widget(field, value, f"{field.name}.{project.id}", partial(_set_limit, field))
            st.caption(field.help)


def _set_limit(field: Field, value: float | None) -> None:
    lowest, highest, allowed = (
        (1, _LONGEST_SECONDS, "1 to 86,400") if field.kind == "whole" else (0, 1, "0% to 100%")
    )
    if value is None or not lowest <= value <= highest:
        raise InputError([Problem(f"'{field.label}' takes {allowed}.", "It stays as it was.")])
    workspace().project.update(**{field.name: float(value)})


def show_outcome(result: Result) -> None:
    """A search that has ended with a plan."""
    project, plan = workspace().project, result.plan
    solve = project.solve_of(result.case)
    ending = "Stopped, and the best plan is kept." if solve and solve.stopped else "Solved."
    st.success(f"{ending} {escape(quality(plan))}", icon=":material/check_circle:")
    known = study_problems(result.case)
    show_problems(problem for problem in plan.problems if problem not in (*known, *result.case.problems))
    with st.container(horizontal=True):
        if st.button("See the results", type="primary", icon=":material/map:"):
            go_to("Results")
        if plan.gap is None or plan.gap > max(project.gap, SMALLEST_GAP):
            solve_button("Search on from this plan", stay=True, primary=False)
    with st.container(border=True):
        show_search(result.case, plan, result.history, plan.seconds, "outcome")


def show_other_solves(case: Case) -> None:
    """Those of other scenarios, and those whose settings were changed after they started."""
    project = workspace().project
    others = [solve for solve in project.active_solves() if solve is not project.solve_of(case)]
    if others:
        st.subheader("Also being solved", anchor=False)
    for solve in others:
        names = [name for name in project.scenarios if project.solve_of(project.case_of(name)) is solve]
        title = (
            words.listing(names) or f"Other inputs: {words.listing(differences(case, solve.case), most=3)}"
        )
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(escape(f"{title} · {'waiting' if solve.waiting else 'running'}"), width="stretch")
            st.button(
                "Stop",
                icon=":material/stop_circle:",
                key=f"stop.{fingerprint(solve.case)}",
                on_click=solve.stop,
            )
