"""Maps on a page, with their controls and legend."""

from functools import lru_cache, partial
from html import escape as escape_html
from typing import Any, Literal

import streamlit as st

from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.ui.blocks import PLOTLY_CONFIG
from flpcore.ui.bound import bound
from flpcore.ui.state import workspace
from flpcore.ui.text import escape
from flpcore.views.blocks import Rivals
from flpcore.views.maps.deck import scene_deck
from flpcore.views.maps.outlines import CREDIT
from flpcore.views.maps.plane import scene_figure
from flpcore.views.maps.scene import Scene, case_scene, plan_scenarios, plan_scene

_HEIGHT = 500
# A map takes longer than the rest of its page, and mostly stays the same from one run of it to the next.
_remembered = lru_cache(maxsize=32)
_case_scene, _plan_scene, _deck, _figure, _legend = (
    _remembered(case_scene),
    _remembered(plan_scene),
    _remembered(scene_deck),
    _remembered(scene_figure),
    _remembered(Scene.legend),
)
_LEGEND_SHAPES = {
    "circle": "border-radius:50%",
    "square": "",
    "diamond": "transform:rotate(45deg)",
    "triangle": "clip-path:polygon(50% 0,100% 100%,0 100%)",
}


def show_case_map(case: Case, key: str = "case_map") -> None:
    """Customers and sites before any solve. Two maps on one page need different keys."""
    with st.container(border=True, key=key, gap="xsmall"):
        _show_scene(_case_scene(case), key)


def show_plan_map(
    case: Case, plan: Plan, rivals: Rivals | None = None, key: str = "plan_map", room: float = 1.0
) -> None:
    labels, scenarios = plan.period_labels[: plan.sites["period"].max()], plan_scenarios(plan)
    period, scenario = len(labels), next(iter(scenarios), None)
    with st.container(border=True, key=key, gap="xsmall", height="stretch"):
        controls = st.container(horizontal=True, gap="medium", vertical_alignment="center")
        if len(scenarios) > 1:
            controls.caption("Future", width="content")
            scenario = controls.selectbox(
                "Future", scenarios, key=f"{key}.scenario", width=170, label_visibility="collapsed"
            )
        if len(labels) > 1:
            controls.caption("Period", width="content")
            period = controls.select_slider(
                "Period",
                range(1, len(labels) + 1),
                value=period,
                format_func=lambda number: escape(labels[number - 1]),
                key=f"{key}.period.{hash(labels)}",
                label_visibility="collapsed",
            )
        _show_scene(_plan_scene(case, plan, period, scenario, rivals), key, room)


def _show_scene(scene: Scene, key: str, room: float = 1.0) -> None:
    if scene.markers.empty:
        st.info(
            "There is no map, because no customer or site has coordinates or a town.", icon=":material/map:"
        )
        return
    if scene.geographic:
        st.pydeck_chart(_deck(scene, _tiles(), room), height=_HEIGHT, alt="Map of sites and customers")
    else:
        st.plotly_chart(_figure(scene), height=_HEIGHT, key=f"{key}.plane", config=PLOTLY_CONFIG)
    entries = "".join(map(_legend_entry, _legend(scene)))
    st.html(f'<div style="display:flex;flex-wrap:wrap;gap:4px 18px;font-size:13px">{entries}</div>')
    footer = st.container(horizontal=True, vertical_alignment="center")
    credit = [CREDIT] if scene.geographic and not workspace().tiles else []
    footer.caption(escape(" ".join(["Size shows capacity or demand.", *scene.notes, *credit])))
    if scene.geographic:
        footer.toggle(
            "Street map",
            help="Loads map tiles from CARTO over the internet, which tells it what area you are viewing.",
            **bound(f"{key}.tiles", workspace().tiles, partial(setattr, workspace(), "tiles")),
        )


def _tiles() -> Literal["light", "dark"] | None:
    return (st.context.theme.type or "light") if workspace().tiles else None


def _legend_entry(entry: dict[str, Any]) -> str:
    paint = f"background:{entry['colour']};border:2.5px solid {entry['edge'] or entry['colour']}"
    style = f"display:inline-block;width:14px;height:14px;margin:0 6px -2px 0;{paint};{_LEGEND_SHAPES[entry['shape']]}"
    return f'<span><span style="{style}"></span>{escape_html(entry["kind"])}</span>'
