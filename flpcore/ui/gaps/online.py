"""The online look-up, which sends nothing until the planner has chosen a service and asked."""

import streamlit as st

from flpcore import words
from flpcore.case.case import Case
from flpcore.intake.gaps import online
from flpcore.intake.gaps.geocoding import geocode, places_to_ask
from flpcore.intake.gaps.matching import Place
from flpcore.intake.gaps.places import Point
from flpcore.ui.gaps.memory import key, once, store
from flpcore.ui.text import escape, show_problems


def show_look_up(case: Case) -> None:
    places = once("to_ask", case, lambda: places_to_ask(case))
    if not places or not st.toggle("Look up the unknown places online", key=key("online")):
        return
    left, right = st.columns(2)
    name = left.selectbox(
        "Provider", online.PROVIDERS, None, lambda name: online.PROVIDERS[name].title, key=key("provider")
    )
    if name is None:
        return
    provider = online.PROVIDERS[name]
    address = right.text_input(
        "Its address", provider.address, key=key(f"address.{name}"), help="The public service, or your own."
    )
    chosen = online.service(name, address)
    st.markdown(
        f"This sends {escape(words.listing(f'‘{place}’' for place in places))} to {escape(chosen.address)}, "
        f"one a second, and nothing else. "
        f"Read [{provider.title}'s usage policy]({provider.policy}) first: a public service is "
        f"not meant for confidential data or long lists. Answers are kept on this machine. Data {online.CREDIT}."
    )
    if st.button(f"Send {words.count(len(places), 'place')}"):
        bar = st.progress(0.0)
        result = geocode(
            case, chosen, lambda done, total: bar.progress(done / total, f"{done:,} of {total:,}")
        )
        st.session_state[key("answers")] = (result.choices, result.problems)
        if result.case is not case:
            store(result.case)
        st.rerun()
    show_problems(st.session_state.get(key("answers"), ({}, ()))[1])


def online_choices(place: Place) -> dict[str, Point]:
    """What the last look-up found for a place, if it found several."""
    hits = st.session_state.get(key("answers"), ({}, ()))[0].get(place, ())
    return {f"{hit.label} · {hit.lat:.2f}, {hit.lon:.2f}": (hit.lon, hit.lat) for hit in hits}
