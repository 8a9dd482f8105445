"""Scenarios and today's network side by side."""

from functools import lru_cache, partial

import streamlit as st

from flpcore import words
from flpcore.analysis import kept, measure
from flpcore.analysis.compare import compare_view
from flpcore.analysis.schedules import TODAY, Schedule, has_sites_today
from flpcore.case.case import fingerprint
from flpcore.problems import Problem
from flpcore.projects.project import Project, unused_name
from flpcore.projects.queue import Result
from flpcore.ui.blocks import show_blocks
from flpcore.ui.bound import bound
from flpcore.ui.guard import guard
from flpcore.ui.links import link
from flpcore.ui.maps import show_plan_map
from flpcore.ui.needs import need_case
from flpcore.ui.state import workspace
from flpcore.ui.text import escape, show_problems
from flpcore.ui.whatif.running import follow, show_batch, show_sentences
from flpcore.views.blocks import ResultView
from flpcore.views.formats import formatted

_KEPT = "analysis.compared"
_MOST_AT_FIRST = 4
_MAP_ROOM = 0.62


def compare_next(names: list[str]) -> None:
    workspace().keep(_KEPT, names)


def show_comparison() -> None:
    ws, case = workspace(), need_case()
    project = ws.project
    today = unused_name(TODAY, project.scenarios)
    options = [*project.scenarios, *[today] * has_sites_today(case)]
    at_first = options[:_MOST_AT_FIRST] if len(project.scenarios) > 1 else options[::-1]
    names = [name for name in ws.kept(_KEPT, at_first) if name in options]
    st.multiselect(
        "Plans to compare. The first is the one that the others are measured against.",
        options,
        **bound(f"compared.{project.id}", names, partial(ws.keep, _KEPT)),
    )
    scenarios = [name for name in names if name != today]
    results = {name: project.result_of(project.case_of(name)) for name in scenarios}
    show_unsolved([name for name, result in results.items() if not result or result.plan.status == "no_plan"])
    if today in names:
        results[today] = today_result(project, scenarios[0] if scenarios else ws.scenario)
    entries = {name: result for name in names if (result := results[name])}
    if len(names) < 2:
        st.info("A comparison needs two plans. Choose another, or make a scenario.", icon=":material/info:")
        with st.container(horizontal=True):
            link("Scenarios", "Duplicate a scenario and change it")
            link("Sensitivity", "Try a change with sliders")
    elif len(entries) > 1:
        _show_entries(entries)


def show_unsolved(names: list[str], label: str = "Solve") -> None:
    """Offers to solve these scenarios as one batch, and follows it."""
    project = workspace().project
    found = kept.kept(project, "scenarios")
    if found and found.batch and found.active:
        show_batch(found.batch, "scenarios")
    elif names:
        if found and found.batch:
            failed = [
                Problem(f"'{name}' was not solved.", outcome.reason)
                for name, outcome in zip(found.analysis.cases, found.outcomes, strict=True)
                if name in names and outcome and not outcome.is_answer
            ]
            show_problems([*found.batch.error, *failed])
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(
                escape(f"Not solved for the current inputs: {words.listing(names)}."), icon=":material/info:"
            )
            if st.button(label, type="primary", icon=":material/play_arrow:"):
                kept.solve_scenarios(project, names)
                st.rerun()


def today_result(project: Project, scenario: str) -> Result | None:
    """Today's network under that scenario's inputs. It is worked out when first asked for."""
    case, found = project.case_of(scenario), kept.kept(project, "today")
    # One that is under way may be another tab's, and ends first.
    if found is None or (not found.active and fingerprint(found.analysis.case) != fingerprint(case)):
        kept.start(project, "today", Schedule(case))
    found = follow("today")
    if found is None:
        return None
    if fingerprint(found.analysis.case) != fingerprint(case):
        st.rerun()
    if len(project.scenarios) > 1:
        st.caption(
            escape(f"Today's network is the existing sites, unchanged, under the inputs of {scenario}.")
        )
    return kept.schedule_result(project, "today")


@lru_cache(maxsize=8)
def _view(entries: tuple[tuple[str, Result], ...]) -> ResultView:
    return compare_view(dict(entries))


def _show_entries(entries: dict[str, Result]) -> None:
    view, first = _view(tuple(entries.items())), next(iter(entries.values()))
    show_sentences("Comparison", first.case, view, "comparison")
    drawn = [name for name, result in entries.items() if len(result.plan.sites)]
    for place, (name, column) in enumerate(zip(drawn, st.columns(2), strict=False)):
        with column:
            _show_map(entries, drawn, name, f"compared_map_{place}")
    for place, section in enumerate(view.sections):
        show_blocks(section.blocks, first.case, None, f"comparison.{place}")


@st.fragment
def _show_map(entries: dict[str, Result], drawn: list[str], name: str, key: str) -> None:
    """Two maps at a time, each of any plan: more would be too small to read."""
    with guard():
        if len(drawn) > 2:
            name = st.selectbox("Map of", drawn, drawn.index(name), key=f"{key}.{hash(tuple(drawn))}")
        result, first = entries[name], next(iter(entries.values()))
        case, change = result.case, None if result is first else measure.difference(first.plan, result.plan)
        worth = formatted(measure.worth(result.plan), "money", case.setting("currency"))
        st.metric(
            escape(f"{name} · {measure.label(case).lower()}"),
            escape(worth) if result.plan.objective is not None else "Falls short",
            escape(change.text(case)) if change else None,
            delta_color="gray"
            if not change or change.doubtful or not change.gain
            else "green"
            if change.gain > 0
            else "red",
            delta_arrow="off",
            help=measure.DOUBT_NOTE if change and change.doubtful else None,
            height=96,
        )
        show_plan_map(case, result.plan, key=key, room=_MAP_ROOM)
