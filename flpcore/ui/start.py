"""The Start page's studies."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from flpcore.reports.template import template_workbook
from flpcore.studies.registry import Study, all_studies
from flpcore.ui.links import go_to
from flpcore.ui.state import workspace

_ACROSS = 3


def show_studies() -> None:
    """A card for the planner's own data, then one for each study."""
    cards: list[Callable[[], None]] = [
        _own_data_card,
        *(partial(_study_card, study) for study in all_studies()),
    ]
    for first in range(0, len(cards), _ACROSS):
        for card, column in zip(cards[first : first + _ACROSS], st.columns(_ACROSS), strict=False):
            with column:
                card()
    st.caption(
        "The samples use real towns (GeoNames, CC BY 4.0). Their demand, prices and costs are made up."
    )


def _own_data_card() -> None:
    with st.container(border=True, height="stretch", vertical_alignment="distribute", key="own-data"):
        with st.container(gap="xxsmall"):
            st.caption("YOUR DATA")
            st.markdown("#### Two spreadsheets are enough: your customers and your sites.", anchors=False)
        if st.button("Upload my data", type="primary", icon=":material/upload:"):
            workspace().start_afresh()
            go_to("Data")


def _study_card(study: Study) -> None:
    with st.container(
        border=True, height="stretch", vertical_alignment="distribute", key=f"study-{study.name}"
    ):
        with st.container(gap="xxsmall"):
            st.caption(study.title.upper())
            st.markdown(f"#### {study.question}", anchors=False)
        row = st.container(horizontal=True, vertical_alignment="center", gap="small")
        if row.button("Open sample", key=f"sample.{study.name}"):
            ws = workspace()
            ws.open_sample(study)
            if ws.result is None or ws.latest is None:
                ws.solve()
            go_to("Results")
        if row.button("Use my data", type="tertiary", key=f"own.{study.name}"):
            workspace().start_afresh(study.name)
            go_to("Data")
        row.download_button(
            "Template",
            partial(template_workbook, study.name),
            f"{study.name}-template.xlsx",
            type="tertiary",
            on_click="ignore",
            key=f"template.{study.name}",
            help="A filled-in workbook to type your own rows over.",
        )
