"""What a page needs before it has anything to show, and what to do next when that is missing."""

import streamlit as st

from flpcore import words
from flpcore.case.case import Case
from flpcore.projects.queue import Result
from flpcore.studies.running import study_problems
from flpcore.ui.guard import NothingToShowError
from flpcore.ui.links import go_to, link
from flpcore.ui.progress import show_progress
from flpcore.ui.state import workspace
from flpcore.ui.text import escape, show_problems
from flpcore.views.settings import differences


def need_case() -> Case:
    """The chosen scenario's case. Without data the page ends here."""
    if case := workspace().case:
        return case
    st.info(
        "There is no data yet. Load your customers and sites, or look at a sample.", icon=":material/info:"
    )
    with st.container(horizontal=True):
        link("Data", "Load your data")
        link("Start", "Open a sample")
    raise NothingToShowError


def need_result() -> Result:
    """The chosen scenario's last plan, under a warning if its inputs have changed. Without one the page ends here."""
    ws, case = workspace(), need_case()
    solve, latest = ws.project.solve_of(case), ws.latest
    if solve and solve.active:
        if latest is None:
            show_progress(solve, until=lambda: ws.latest)
            raise NothingToShowError
        shown = "the best plan so far" if latest is ws.result else "the plan from before your changes"
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(f"The search goes on. Until it ends, this is {shown}.", icon=":material/hourglass_top:")
            st.button("Stop", icon=":material/stop_circle:", on_click=solve.stop)
        return latest
    if latest is None or latest is not ws.result:
        failed = show_failure(case)
        with st.container(horizontal=True, vertical_alignment="center"):
            if latest:
                changes = words.listing(differences(latest.case, case), most=4) or "the inputs changed"
                st.warning(
                    escape(f"This plan is out of date. Since it was made: {changes}."),
                    icon=":material/history:",
                )
            elif not failed:
                st.info("This scenario has not been solved yet.", icon=":material/info:")
            if not (ws.result and ws.result.plan.status == "infeasible"):
                solve_button("Solve again" if latest or failed else "Solve", stay=True)
    if latest is None:
        raise NothingToShowError
    return latest


def show_failure(case: Case) -> bool:
    """Says why the last solve of the case gave no plan, if it gave none."""
    project = workspace().project
    solve, result = project.solve_of(case), project.result_of(case)
    if solve and solve.error:
        show_problems(solve.error)
        return True
    if result and result.plan.objective is None:
        if result.plan.status == "infeasible":
            st.subheader("No plan can meet these inputs", anchor=False)
        show_problems(result.plan.problems)
        with st.container(horizontal=True):
            link("Scenarios", "Change the settings")
            link("Data", "Change the data")
        return True
    if solve and solve.stopped and solve.result is None and result is None:
        st.info("The solve was stopped before it had found a plan.", icon=":material/stop_circle:")
        return True
    return False


def solve_button(label: str = "Solve", stay: bool = False, primary: bool = True) -> None:
    """Starts the chosen scenario's solve. Where something is missing, the Solve page says what."""
    ws = workspace()
    if st.button(
        label, type="primary" if primary else "secondary", icon=":material/play_arrow:", key="solve"
    ):
        assert ws.case
        if any(problem.severity == "error" for problem in study_problems(ws.case)):
            go_to("Solve")
        ws.solve()
        if stay:
            st.rerun()
        go_to("Solve")
