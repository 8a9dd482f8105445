"""Places that could not be located: the planner's choice, or an online look-up."""

from collections.abc import Mapping

import streamlit as st

from flpcore import words
from flpcore.case.case import Case
from flpcore.intake.gaps.matching import Place
from flpcore.intake.gaps.places import Point, Unplaced, settle_places, typed_point, unplaced
from flpcore.intake.gaps.towns import CREDIT
from flpcore.problems import InputError, Problem
from flpcore.ui.gaps.memory import key, once, store
from flpcore.ui.gaps.online import online_choices, show_look_up
from flpcore.ui.text import escape, show_problems

_AT_A_TIME = 20


def show_open_places(case: Case) -> None:
    by_place: dict[Place, list[Unplaced]] = {}
    for entry in once("unplaced", case, lambda: unplaced(case)):
        by_place.setdefault(entry.place, []).append(entry)
    if not by_place:
        return
    with st.expander(f"{words.count(len(by_place), 'place')} to settle", True, icon=":material/pin_drop:"):
        st.caption(
            "Choose a town, or type one with its region and country, or type a latitude and longitude "
            f"such as 48.14, 11.58. Towns: {CREDIT}."
        )
        _show_choices(case, _page_of(by_place))
        show_look_up(case)


def _page_of(by_place: dict[Place, list[Unplaced]]) -> dict[Place, list[Unplaced]]:
    first, total = 0, len(by_place)
    if total > _AT_A_TIME:
        spans = {f"{at + 1:,} to {min(at + _AT_A_TIME, total):,}": at for at in range(0, total, _AT_A_TIME)}
        first = spans[st.selectbox("Places shown", spans, width=200)]
    return dict(list(by_place.items())[first : first + _AT_A_TIME])


def _show_choices(case: Case, by_place: Mapping[Place, list[Unplaced]]) -> None:
    offers = once("offers", case, lambda: {p: _towns(found[0]) for p, found in by_place.items()}, *by_place)
    offers = {place: online_choices(place) | towns for place, towns in offers.items()}
    with st.form(key("settle"), border=False):
        columns, picks = st.columns(2), {}
        for at, (place, entries) in enumerate(by_place.items()):
            rows = "; ".join(f"{entry.table} row {words.listing(entry.rows, most=3)}" for entry in entries)
            doubt = "Several towns have this name" if entries[0].match.fits else "Not found"
            picks[place] = columns[at % 2].selectbox(
                escape(f"{place} ({rows})"),
                offers[place],
                index=None,
                placeholder=f"{doubt}: choose or type",
                accept_new_options=True,
                key=key(f"place.{place!r}"),
            )
        if st.form_submit_button("Place them", type="primary"):
            _settle(case, {place: pick for place, pick in picks.items() if pick}, offers)


def _towns(entry: Unplaced) -> dict[str, Point]:
    return {
        f"{town.label} · {town.population:,} people · {town.lat:.2f}, {town.lon:.2f}": (town.lon, town.lat)
        for town in entry.candidates
    }


def _settle(case: Case, picks: Mapping[Place, str], offers: Mapping[Place, Mapping[str, Point]]) -> None:
    points: dict[Place, Point] = {}
    problems: list[Problem] = []
    for place, pick in picks.items():
        try:
            points[place] = offers[place].get(pick) or typed_point(pick)
        except InputError as error:
            problems += error.problems
    if problems:
        show_problems(problems)
    elif points:
        store(settle_places(case, points, "as you chose"))
    else:
        st.info("Choose or type at least one place first.")
