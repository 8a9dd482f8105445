"""Sliders that revalue the current plan at once, and the click that re-optimises it."""

from functools import lru_cache, partial
from typing import Any

import streamlit as st

from flpcore.analysis import axes, measure
from flpcore.analysis.revaluing import Revalued, revalued, what_if_view
from flpcore.case.case import Case, fingerprint
from flpcore.projects.project import LONGEST_NAME
from flpcore.projects.queue import Result
from flpcore.ui.blocks import show_chart, show_key_figures
from flpcore.ui.fields import setting_widget
from flpcore.ui.links import go_to
from flpcore.ui.needs import show_failure
from flpcore.ui.progress import show_progress
from flpcore.ui.state import workspace
from flpcore.ui.text import escape, show_problems
from flpcore.ui.whatif.compare import compare_next
from flpcore.ui.whatif.running import need_current_result
from flpcore.views.blocks import Chart
from flpcore.views.settings import differences, value_text

_KEPT = "analysis.sliders"
# The outcome stays in sight while the planner scrolls down the sliders.
_STICKY = (
    '<style>[data-testid="stLayoutWrapper"]:has(> .st-key-what-if) { position: sticky; top: 1rem; }</style>'
)


def show_sliders() -> None:
    result = need_current_result()
    moved = _moved(result.case)
    case, kept = _revalued(result, tuple(moved.items()))
    st.html(_STICKY)
    controls, outcome = st.columns([1, 1.9], gap="medium")
    with controls, st.container(border=True):
        _show_controls(result.case, case)
    with outcome, st.container(key="what-if"):
        _show_outcome(result, case, kept, moved)


def _moved(planned: Case) -> dict[str, Any]:
    """Where the sliders stand apart from the scenario. They start afresh when it changes."""
    saved = workspace().kept(_KEPT, {})
    return saved["settings"] if saved.get("case") == fingerprint(planned) else {}


def _move(planned: Case, name: str, value: Any) -> None:
    case = planned.with_settings(**{**_moved(planned), name: value})
    names = [name for name in axes.numeric_settings(planned) if case.setting(name) != planned.setting(name)]
    workspace().keep(_KEPT, {"case": fingerprint(planned), "settings": {n: case.setting(n) for n in names}})


@lru_cache(maxsize=32)
def _revalued(result: Result, moved: tuple[tuple[str, Any], ...]) -> tuple[Case, Revalued]:
    if not moved:
        return result.case, Revalued(result.plan)
    case = result.case.with_settings(**dict(moved))
    return case, revalued(case, result.plan)


def _show_controls(planned: Case, case: Case) -> None:
    names = axes.numeric_settings(planned)
    main = [name for name in names if name in axes.main_settings(planned) or name == "demand_growth"]
    for name in main:
        _show_control(planned, case, name)
    with st.expander("More settings"):
        for name in names:
            if name not in main:
                _show_control(planned, case, name)


def _show_control(planned: Case, case: Case, name: str) -> None:
    with st.container(key=f"setting-{name}"):
        setting_widget(
            axes.field_of(case, name),
            case.setting(name),
            f"slider.{workspace().project.id}.{case.study}.{name}",
            partial(_move, planned, name),
            case.setting("currency"),
        )


def _show_outcome(result: Result, case: Case, kept: Revalued, moved: dict[str, Any]) -> None:
    ws = workspace()
    solve, found = ws.project.solve_of(case), ws.project.result_of(case)
    solving = bool(moved and solve and solve.active)
    replanned = found.plan if moved and found and not solving and found.plan.objective is not None else None
    view = what_if_view(result, case, kept, replanned)
    st.markdown(f"#### {escape(measure.label(case))}", anchors=False)
    show_key_figures(view.key_figures, case)
    if not moved:
        hint = "Move a slider to revalue the current plan at once. Your scenario stays as it is."
        st.info(hint, icon=":material/tune:")
        return
    st.caption(escape(" · ".join(differences(result.case, case))))
    with st.container(key="sentences"):
        st.markdown("\n".join(f"- {escape(sentence)}" for sentence in view.sentences))
    if replanned is None:
        show_problems(kept.problems)
    if solve and solving:
        show_progress(solve)
        return
    impossible = replanned is None and show_failure(case) and found and found.plan.status == "infeasible"
    _show_actions(result, case, moved, replanned is not None, kept.refused or bool(impossible))
    chart = view.sections[0].blocks[0]
    if isinstance(chart, Chart) and len(chart.data) > 1:
        show_chart(chart, "what-if-chart")


def _show_actions(result: Result, case: Case, moved: dict[str, Any], solved: bool, hopeless: bool) -> None:
    ws = workspace()
    with st.container(horizontal=True):
        if not solved:
            if st.button("Re-optimise", type="primary", icon=":material/play_arrow:", disabled=hopeless):
                ws.project.solve(case, result.plan)
                st.rerun()
        elif st.button("Keep as a scenario and compare", type="primary", icon=":material/compare_arrows:"):
            parts = (
                f"{axes.field_of(case, n).label} {value_text(axes.field_of(case, n), v)}"
                for n, v in moved.items()
            )
            keep_and_compare(", ".join(parts), case, moved, {})
        st.button("Reset sliders", icon=":material/undo:", on_click=ws.keep, args=(_KEPT, None))


def keep_and_compare(name: str, case: Case, settings: dict[str, Any], forced: dict[str, str]) -> None:
    """The chosen scenario with these further differences, as a scenario of its own unless there is one already."""
    ws = workspace()
    project, own = ws.project, ws.project.scenario(ws.scenario)
    same = [other for other in project.scenarios if fingerprint(project.case_of(other)) == fingerprint(case)]
    if not same:
        same.append(
            project.add_scenario(name[:LONGEST_NAME], {**own.settings, **settings}, {**own.forced, **forced})
        )
        ws.edited()
    compare_next([ws.scenario, same[0]])
    go_to("Compare")
