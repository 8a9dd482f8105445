"""Places looked up at a service that the planner has chosen. Nothing else in the product calls out for places."""

import json
import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import monotonic, sleep
from typing import Any, Literal
from urllib.parse import urlsplit

from geopy import exc
from geopy.adapters import URLLibAdapter
from geopy.geocoders import Nominatim, Photon

from flpcore import __version__, words
from flpcore.intake.gaps import answer_cache
from flpcore.intake.gaps.answer_cache import Hit
from flpcore.problems import InputError, Problem

Outcome = Literal["found", "not_found", "timed_out", "rate_limited", "empty_reply", "failed"]

CREDIT = "© OpenStreetMap contributors, ODbL"
_MOST_HITS = 5
_FAILURES_IN_A_ROW = 3
_LONGEST_WAIT_SECONDS = 10


@dataclass(frozen=True)
class Provider:
    title: str
    address: str
    policy: str
    geocoder: type
    # Where its reply holds the list of places.
    listed: Callable[[Any], Any]


PROVIDERS = {
    "nominatim": Provider(
        "Nominatim",
        "https://nominatim.openstreetmap.org",
        "https://operations.osmfoundation.org/policies/nominatim/",
        Nominatim,
        lambda reply: reply,
    ),
    "photon": Provider(
        "Photon",
        "https://photon.komoot.io",
        "https://photon.komoot.io/",
        Photon,
        lambda reply: reply.get("features") if isinstance(reply, dict) else None,
    ),
}


@dataclass(frozen=True)
class Service:
    """A provider's software at an address. `pause` is the least time between two requests."""

    provider: Provider
    address: str
    pause: float = 1.0
    timeout: float = 10.0


@dataclass(frozen=True)
class Answer:
    """Only 'found' and 'not_found' say anything about the place; the rest are about the service."""

    outcome: Outcome
    hits: tuple[Hit, ...] = ()
    detail: str = ""

    @property
    def is_final(self) -> bool:
        return self.outcome in ("found", "not_found")


def service(provider: str, address: str | None = None) -> Service:
    """Without an address, the provider's public service. Raises `InputError`."""
    chosen = PROVIDERS.get(provider.strip().lower())
    if chosen is None:
        remedy = f"Choose {words.listing(PROVIDERS, joiner='or')}."
        raise InputError([Problem(f"There is no provider '{provider}'.", remedy)])
    # An address left blank by mistake must not send places to the public service.
    address = chosen.address if address is None else address.strip().rstrip("/")
    try:
        parts = urlsplit(address)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and not parts.query
    except ValueError:
        usable = False
    if not usable:
        raise InputError([Problem(f"'{address}' is no web address.", f"Write it like {chosen.address}.")])
    return Service(chosen, address)


def look_up(chosen: Service, queries: Iterable[str]) -> Iterator[tuple[str, Answer]]:
    """Each query with its answer. Once the service refuses or keeps failing, only the cache is asked."""
    geocoder, failures = _geocoder(chosen), 0
    source = f"{chosen.provider.title} {chosen.address}"
    for query in dict.fromkeys(queries):
        hits = answer_cache.recall(source, query)
        if hits is not None:
            yield query, Answer("found" if hits else "not_found", hits)
        elif failures < _FAILURES_IN_A_ROW:
            answer = _ask(chosen, geocoder, query)
            if answer.is_final:
                answer_cache.remember(source, query, answer.hits)
            step = _FAILURES_IN_A_ROW if answer.outcome == "rate_limited" else 1
            failures = 0 if answer.is_final else failures + step
            yield query, answer


class _EmptyReplyError(exc.GeocoderServiceError):
    pass


def _geocoder(chosen: Service) -> Any:
    scheme, _, domain = chosen.address.partition("://")
    geocoder = chosen.provider.geocoder(
        scheme=scheme.lower(),
        domain=domain,
        timeout=chosen.timeout,
        user_agent=f"facility-planner/{__version__}",
        # The default adapter repeats requests unseen, and sleeps for as long as a 429 says.
        adapter_factory=URLLibAdapter,
    )

    # Left to itself, geopy takes `null` and `{}` for "not found".
    def checked_json(url: str, **options: Any) -> Any:
        text = geocoder.adapter.get_text(url, **options).strip()
        reply = json.loads(text or "null")
        if isinstance(chosen.provider.listed(reply), list):
            return reply
        raise ValueError("no list of places") if reply else _EmptyReplyError()

    geocoder.adapter.get_json = checked_json
    return geocoder


def _ask(chosen: Service, geocoder: Any, query: str, may_retry: bool = True) -> Answer:
    try:
        with _turn(chosen):
            found = geocoder.geocode(query, exactly_one=False, limit=_MOST_HITS) or []
        hits = tuple(_hit(place) for place in found)
    except exc.GeocoderRateLimited as refusal:
        if not may_retry or not 0 <= (refusal.retry_after or 0) <= _LONGEST_WAIT_SECONDS:
            return Answer("rate_limited")
        sleep(refusal.retry_after or 2 * chosen.pause)
        return _ask(chosen, geocoder, query, may_retry=False)
    except _EmptyReplyError:
        return Answer("empty_reply")
    except (exc.GeopyError, OSError) as error:
        return _failure(error)
    except (ValueError, LookupError, TypeError, AttributeError):
        return Answer("failed", detail="its reply was not a list of places")
    return Answer("found" if hits else "not_found", hits)


def _hit(place: Any) -> Hit:
    # geopy puts a place that came without coordinates at 0, 0.
    if not (place.longitude or place.latitude):
        raise ValueError("no coordinates")
    return Hit(str(place.address or ""), place.longitude, place.latitude)


def _failure(error: Exception) -> Answer:
    # geopy calls a 503 a time-out, so the status is looked at first.
    if status := getattr(error.__cause__, "status_code", None):
        return Answer("failed", detail=f"HTTP status {status}")
    if isinstance(error, exc.GeocoderTimedOut) or isinstance(error.__context__, TimeoutError):
        return Answer("timed_out")
    return Answer("failed", detail="the connection was refused or broke off")


_turns = threading.Lock()
_last_request: dict[str, float] = {}


@contextmanager
def _turn(chosen: Service) -> Iterator[None]:
    """One request at a time, with a pause after each, over all visitors: the public limits are per application."""
    with _turns:
        sleep(max(0.0, _last_request.get(chosen.address, -math.inf) + chosen.pause - monotonic()))
        try:
            yield
        finally:
            _last_request[chosen.address] = monotonic()
