"""A solve while it runs."""

from collections.abc import Callable, Sequence

import streamlit as st

from flpcore import words
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.projects.queue import Solve
from flpcore.solver.job import Progress
from flpcore.ui.blocks import PLOTLY_CONFIG, show_key_figures
from flpcore.ui.guard import guard
from flpcore.ui.links import link
from flpcore.ui.text import escape
from flpcore.views.progress import convergence_figure, search_figures

_EVERY_SECONDS, _CHART_SECONDS = 1.0, 4.0


def show_progress(solve: Solve, key: str = "progress", until: Callable[[], object] = lambda: False) -> None:
    """Keeps itself up to date, and draws the whole page again when the solve ends, or `until` holds."""
    with st.container(border=True, key=key):
        # Outside the part that polls, where a busy server can lose a click between two polls.
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                "The other pages work meanwhile, and a refresh does no harm. Stop keeps the best plan so far."
            )
            st.button("Stop", icon=":material/stop_circle:", key=f"{key}.stop", on_click=solve.stop)
        _follow(solve, key, until)


@st.fragment(run_every=_EVERY_SECONDS)
def _follow(solve: Solve, key: str, until: Callable[[], object]) -> None:
    if not solve.active or until():
        st.rerun()
    with guard():
        job = solve.job
        if job is None:
            waiting = f"Waiting for other solves to finish: number {solve.waiting} in the queue"
            st.progress(0.0, waiting if solve.waiting else "Starting")
            return
        clock = f"{job.seconds:.0f} s of at most {words.amount(job.time_limit)}"
        st.progress(min(1.0, job.seconds / job.time_limit), escape(f"{job.stage} · {clock}"))
        # A chart blinks whenever it changes, so it follows the search in longer steps than the figures.
        drawn_until = job.seconds // _CHART_SECONDS * _CHART_SECONDS
        history = [step for step in job.history if step.seconds <= drawn_until] or job.history[:1]
        show_search(solve.case, job.plan, history, job.seconds, key)


def show_search(case: Case, plan: Plan | None, history: Sequence[Progress], seconds: float, key: str) -> None:
    """The best value, how far it can be from the best possible, and how the two came together."""
    show_key_figures(search_figures(case, plan, seconds), case)
    if any(step.objective is not None for step in history):
        figure = convergence_figure(case, history)
        st.plotly_chart(figure, key=f"{key}.convergence", config=PLOTLY_CONFIG, height=320)


@st.fragment(run_every=_EVERY_SECONDS)
def show_activity(solves: list[Solve]) -> None:
    """For the sidebar: says on every page that solves are running, and draws the page again as each ends."""
    if not all(solve.active for solve in solves):
        st.rerun()
    waiting = sum(1 for solve in solves if solve.waiting)
    parts = [f"{len(solves) - waiting} running"] * (waiting < len(solves)) + [f"{waiting} waiting"] * (
        waiting > 0
    )
    with st.container(key="activity"):
        link("Solve", f"Solving: {', '.join(parts)}")
