"""A case's open places, put to an online service."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from flpcore import words
from flpcore.case.case import Case
from flpcore.case.globe import great_circle
from flpcore.intake.gaps import online
from flpcore.intake.gaps.answer_cache import Hit
from flpcore.intake.gaps.matching import Place
from flpcore.intake.gaps.online import Answer, Service
from flpcore.intake.gaps.places import settle_places, unplaced
from flpcore.problems import Problem

# Hits this close together are one place: a town, its station and its boundary.
_SAME_PLACE_KM = 25
_AGAIN = "That says nothing about the place: try again later."
_REPORTS = {
    "several": ("found several places for", "Choose one on the Data page, or add the region and country."),
    "not_found": ("does not know", "Check the spelling, or give lat and lon."),
    "timed_out": ("did not answer in time for", _AGAIN),
    "rate_limited": ("refused for too many requests (HTTP 429) at", _AGAIN),
    "empty_reply": ("sent an empty reply for", _AGAIN),
    "failed": ("failed for", "That says nothing about the place: check the address, or try again later."),
    "not_asked": ("was then not asked about", "Try again later; what it has answered is kept."),
}


@dataclass(frozen=True)
class Geocoded:
    """`choices` has the hits of each place that is still ambiguous; `problems` says why any is still open."""

    case: Case
    choices: Mapping[Place, tuple[Hit, ...]]
    problems: tuple[Problem, ...]


def places_to_ask(case: Case) -> list[Place]:
    """A place that fits several known towns is left out: only the planner can tell which is meant."""
    return list(dict.fromkeys(entry.place for entry in unplaced(case) if not entry.match.fits))


def geocode(case: Case, chosen: Service, progress: Callable[[int, int], object] | None = None) -> Geocoded:
    """Sends the open places as they are written, and nothing else of the case."""
    places, said = places_to_ask(case), {}
    for query, answer in online.look_up(chosen, map(str, places)):
        said[query] = answer
        if progress:
            progress(len(said), len(places))
    answers = {place: said.get(str(place)) for place in places}
    hits = {place: answer.hits for place, answer in answers.items() if answer and answer.hits}
    points = {place: (found[0].lon, found[0].lat) for place, found in hits.items() if _one_place(found)}
    still_open = {place: answer for place, answer in answers.items() if place not in points}
    return Geocoded(
        settle_places(case, points, f"as {chosen.provider.title} found ({online.CREDIT})"),
        {place: found for place, found in hits.items() if place in still_open},
        tuple(_reports(chosen, still_open)),
    )


def _one_place(hits: tuple[Hit, ...]) -> bool:
    points = np.array([(hit.lon, hit.lat) for hit in hits])
    return bool((great_circle(points[:1], points) < _SAME_PLACE_KM).all())


def _reports(chosen: Service, answers: Mapping[Place, Answer | None]) -> Iterator[Problem]:
    by_reason = defaultdict(list)
    for place, answer in answers.items():
        reason = "not_asked" if answer is None else "several" if answer.hits else answer.outcome
        by_reason[reason, answer.detail if answer else ""].append(f"'{place}'")
    for (reason, detail), names in by_reason.items():
        what, remedy = _REPORTS[reason]
        message = f"{chosen.provider.title} {what} {words.listing(names)}{f': {detail}' if detail else ''}."
        yield Problem(message, remedy, severity="warning")
