import json
from dataclasses import replace

import pytest

from flpcore.case.build import case_from_frames
from flpcore.cli_gaps import Gaps
from flpcore.intake.gaps import answer_cache, online
from flpcore.intake.gaps.geocoding import geocode
from flpcore.intake.gaps.matching import Place
from flpcore.intake.gaps.places import locate_places
from flpcore.problems import InputError
from tests.geocoder import SILENCE, found, mock_geocoder

TOO_MANY = (429, "", {})


@pytest.fixture
def mock(tmp_path, monkeypatch):
    monkeypatch.setattr(answer_cache, "cache_folder", lambda: tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with mock_geocoder() as server:
        yield server


def service(mock, provider="nominatim", **changes):
    return replace(online.service(provider, mock.url), **{"pause": 0} | changes)


def outcomes(chosen, *queries):
    return [answer.outcome for _, answer in online.look_up(chosen, queries)]


def case_in(*towns):
    customers = {"id": [f"C{at}" for at in range(len(towns))], "name": "Secret Ltd", "town": towns}
    return locate_places(case_from_frames(customers=customers))


@pytest.mark.parametrize(
    ("reply", "outcome", "said"),
    [
        (found(), "not_found", "does not know 'Qqxzzy'"),
        (SILENCE, "timed_out", "did not answer in time"),
        (TOO_MANY, "rate_limited", "too many requests (HTTP 429)"),
        *(((200, body, {}), "empty_reply", "an empty reply") for body in ("", " \n", "null", "{}")),
        ((204, "", {}), "empty_reply", "an empty reply"),
        ((500, "", {}), "failed", "HTTP status 500"),
        ((403, "", {}), "failed", "HTTP status 403"),
        *(
            ((200, body, {}), "failed", "not a list of places")
            for body in (
                "<html>Sign in</html>",
                "[{}]",
                "[1]",
                '{"error": "x"}',
                '[{"lat": "95", "lon": "1"}]',
            )
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:Latitude normalization")
def test_a_failure_is_told_from_not_found_and_is_not_cached(mock, reply, outcome, said):
    mock.replies["Qqxzzy"] = [reply]
    chosen, case = service(mock, timeout=0.2 if reply is SILENCE else 10), case_in("Qqxzzy")
    assert outcomes(chosen, "Qqxzzy") == [outcome]
    result = geocode(case, chosen)
    assert result.case is case
    assert said in result.problems[0].message
    mock.replies["Qqxzzy"] = [found((1, 2))]
    assert outcomes(service(mock), "Qqxzzy") == ["not_found" if outcome == "not_found" else "found"]


def test_only_the_unknown_places_are_sent_and_only_once(mock):
    mock.replies["Qqxzzy"] = [found((48.5, 11.5), (48.51, 11.5))]
    case = case_in("Qqxzzy", "München", "Springfield", "Qqxzzy")
    assert mock.asked == []
    for _ in range(2):
        placed = geocode(case, service(mock)).case
        assert (
            placed.table("customers")[["lat", "lon"]].iloc[[0, 3]].to_numpy().tolist() == [[48.5, 11.5]] * 2
        )
    assert mock.asked == ["Qqxzzy"]
    assert all(agent.startswith("facility-planner/") for agent in mock.agents)
    assert "OpenStreetMap" in placed.notes[-1]
    assert ["Springfield" in problem.message for problem in placed.problems] == [True]


def test_hits_far_apart_are_left_to_the_planner(mock):
    mock.replies["Qqxzzy"] = [found((10, 20), (40, 20))]
    result = geocode(case_in("Qqxzzy"), service(mock))
    assert result.case.table("customers")["lat"].isna().all()
    assert [hit.lat for hit in result.choices[Place("Qqxzzy")]] == [10, 40]


def test_requests_keep_a_second_apart_even_over_separate_look_ups(mock, monkeypatch):
    slept = []
    monkeypatch.setattr(online, "sleep", slept.append)
    monkeypatch.setattr(online, "monotonic", lambda: 100.0)
    chosen = online.service("nominatim", mock.url)
    outcomes(chosen, "a", "b")
    outcomes(chosen, "a", "c")
    assert slept[1:] == [1, 1]


def test_a_short_retry_after_is_waited_for(mock, monkeypatch):
    slept = []
    monkeypatch.setattr(online, "sleep", slept.append)
    mock.replies["a"] = [(429, "", {"Retry-After": 3}), found((1, 2))]
    assert outcomes(service(mock), "a") == ["found"]
    assert sum(slept) == 3


def test_a_refusal_ends_the_asking_and_keeps_what_was_found(mock):
    mock.replies = {"Qqxa": [found((1, 2))], "Qqxb": [(429, "", {"Retry-After": 3600})]}
    result = geocode(case_in("Qqxa", "Qqxb", "Qqxc"), service(mock))
    assert mock.asked == ["Qqxa", "Qqxb"]
    assert result.case.table("customers")["lat"].iloc[0] == 1
    assert result.problems[1].message == "Nominatim was then not asked about 'Qqxc'."


def test_a_failing_service_is_given_up_after_three_tries(mock):
    mock.replies = {query: [(503, "", {})] for query in "abcde"}
    assert outcomes(service(mock), *"abcde") == ["failed"] * 3


def test_photon_is_understood(mock):
    feature = {"geometry": {"coordinates": [20.5, 10.5]}, "properties": {"name": "Here"}}
    bodies = {"a": {"features": [feature]}, "b": {"features": []}, "c": {}}
    mock.replies = {query: [(200, json.dumps(body), {})] for query, body in bodies.items()}
    answers = dict(online.look_up(service(mock, "photon"), bodies))
    assert [answer.outcome for answer in answers.values()] == ["found", "not_found", "empty_reply"]
    assert answers["a"].hits == (("Here", 20.5, 10.5),)


@pytest.mark.parametrize(
    ("provider", "address"), [("atlas", ""), ("photon", " "), ("photon", "nowhere"), ("photon", "http://")]
)
def test_an_unusable_service_is_refused(provider, address):
    with pytest.raises(InputError):
        online.service(provider, address)


def test_the_command_line_option_names_the_policy(mock, capsys):
    mock.replies["Qqxzzy"] = [found((10.5, 20.5))]
    case = Gaps(geocode=f"nominatim={mock.url}").filled(case_in("Qqxzzy"))
    assert case.table("customers")["lat"].tolist() == [10.5]
    assert "https://operations.osmfoundation.org/policies/nominatim/" in capsys.readouterr().err
