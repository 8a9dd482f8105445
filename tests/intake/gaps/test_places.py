import numpy as np
import pytest

from flpcore.case.build import case_from_frames
from flpcore.intake.gaps import gazetteer
from flpcore.intake.gaps.matching import Place
from flpcore.intake.gaps.places import locate_places, settle_places, typed_point, unplaced
from flpcore.problems import InputError

MUNICH, COLOGNE, BEIJING, NEW_YORK = (48.14, 11.58), (50.94, 6.95), (39.91, 116.40), (40.71, -74.01)


def located(sites=(), lanes=(), **columns):
    count = len(next(iter(columns.values())))
    customers = {"id": [f"C{number}" for number in range(count)], **columns}
    return locate_places(case_from_frames(customers=customers, sites=sites, lanes=lanes))


def place_of(case, row=0, table="customers"):
    return pytest.approx(tuple(case.table(table)[["lat", "lon"]].iloc[row]), abs=0.1)


def is_open(case, row=0):
    return np.isnan(case.table("customers")["lat"].iloc[row])


@pytest.mark.parametrize(
    ("written", "point"),
    [
        *((name, MUNICH) for name in ("München", "Muenchen", "MUNCHEN", "Munich", "Monaco di Baviera")),
        *(
            (name, COLOGNE)
            for name in ("Köln", "Koeln", "Cologne", "D-50667 Köln", "Hauptstr. 5, 50667 Köln")
        ),
        *((name, BEIJING) for name in ("北京", "北京市", "Pékin")),
        ("sao paulo", (-23.55, -46.64)),
        ("Москва", (55.75, 37.62)),
        ("Ciudad de México", (19.43, -99.13)),
        ("Łódź", (51.77, 19.47)),
        ("Den Haag", (52.08, 4.30)),
        ("Saint Louis, MO", (38.63, -90.20)),
        ("Paris TX", (33.66, -95.56)),
        ("London, Ontario", (42.98, -81.23)),
        ("500 Broadway, New York, NY 10012", NEW_YORK),
        ("33101 Miami, Florida", (25.77, -80.19)),
    ],
)
def test_a_town_is_found_as_people_write_it(written, point):
    case = located(town=[written])
    assert point == place_of(case)
    assert not case.problems


@pytest.mark.parametrize(
    ("town", "region", "country", "point"),
    [
        ("Springfield", "IL", "USA", (39.80, -89.64)),
        ("Springfield", "Massachusetts", None, (42.10, -72.59)),
        ("Córdoba", None, "España", (37.89, -4.77)),
        ("Córdoba", None, "AR", (-31.41, -64.19)),
        ("Frankfurt", "Brandenburg", "Deutschland", (52.35, 14.55)),
        ("Birmingham", None, "英国", (52.48, -1.90)),
    ],
)
def test_region_and_country_tell_namesakes_apart(town, region, country, point):
    assert point == place_of(located(town=[town], region=[region], country=[country]))


def test_an_ambiguous_town_is_listed_with_its_rows_and_candidates():
    case = located(town=["Springfield", "Chicago", "Springfield"])
    assert [is_open(case, row) for row in range(3)] == [True, False, True]
    [problem] = case.problems
    assert (problem.severity, problem.table, problem.row, problem.column) == (
        "warning",
        "customers",
        2,
        "town",
    )
    assert "(rows 2 and 4) could be several towns" in problem.message
    assert "Springfield, Illinois" in problem.message


def test_a_misspelling_is_offered_its_town_but_not_moved_there():
    case = located(town=["Stutgardt", "Qqxzzy"])
    assert is_open(case, 0) and is_open(case, 1)
    assert "was not found. It may be: Stuttgart" in case.problems[0].message
    assert case.problems[1].message == "'Qqxzzy' was not found."


def test_a_town_outside_its_stated_country_is_not_placed():
    assert is_open(located(town=["Stuttgart"], country=["France"]))


def test_the_other_places_settle_a_namesake_and_a_note_says_so():
    case = located(town=["Birmingham", "Glasgow", "Liverpool", "Edinburgh", "Sheffield"])
    assert place_of(case) == (52.48, -1.90)
    assert any("'Birmingham' was taken for Birmingham, England" in note for note in case.notes)


def test_paris_among_texan_towns_is_a_question():
    assert is_open(located(town=["Paris", "Houston", "Dallas", "Fort Worth", "Lubbock"]))


def test_given_coordinates_stay_and_sites_are_placed_too():
    case = located(town=["München"], lat=[1.0], lon=[2.0], sites={"id": ["S"], "town": ["Köln"]})
    assert place_of(case) == (1, 2)
    assert place_of(case, table="sites") == COLOGNE
    assert "GeoNames, CC BY 4.0" in case.notes[0]


def test_names_are_places_only_when_most_plainly_are():
    assert place_of(located(name=["München", "Hamburg", "Leipzig"])) == MUNICH
    firms = located(name=["Acme", "Globex Ltd", "Initech", "Hamburg"])
    assert firms.table("customers")["lat"].isna().all()


def test_an_address_is_placed_by_its_town_and_a_bare_postcode_is_listed():
    case = located(address=["Marienplatz 8, München", None, "12 Victoria"], postcode=["80331", "01067", None])
    assert place_of(case) == MUNICH
    assert {entry.place.town for entry in unplaced(case)} == {"01067", "12 Victoria"}


def test_plane_cases_and_networks_of_lanes_are_left_alone():
    assert is_open(located(town=["München"], x=[1], y=[2]))
    lanes = {"from": ["A", "B"], "to": ["C0", "C1"], "distance": [5, 6]}
    assert is_open(located(town=["München", "Köln"], sites={"id": ["A", "B"]}, lanes=lanes))


def test_settling_places_every_row_and_ends_only_its_warning():
    case = located(town=["Springfield", "Qqxzzy", "Springfield"])
    case = settle_places(case, {Place("Springfield"): (-89.64, 39.80)}, "as you chose")
    assert place_of(case, 0) == (39.80, -89.64)
    assert place_of(case, 2) == (39.80, -89.64)
    assert [problem.message for problem in case.problems] == ["'Qqxzzy' was not found."]


@pytest.mark.parametrize(
    "text", ["48.14, 11.58", "48.14,11.58", "48,14; 11,58", "(48.14 11.58)", "48°8'N 11°35'E", "München, DE"]
)
def test_a_typed_place_is_coordinates_or_a_town(text):
    assert typed_point(text)[::-1] == pytest.approx(MUNICH, abs=0.01)


@pytest.mark.parametrize(
    ("text", "why"), [("116.4, 39.9", "latitude first"), ("Springfield", "several"), ("48,14", "not found")]
)
def test_a_typed_place_in_doubt_is_refused(text, why):
    with pytest.raises(InputError, match=why):
        typed_point(text)


def test_the_index_is_built_once_and_again_if_its_file_is_damaged(tmp_path, monkeypatch):
    built = []

    def indexed():
        built.append(True)
        numbers = dict.fromkeys(("positions", "populations", "hashes", "owners"), np.ones(1))
        return {"lines": np.frombuffer("Köln\tDE\t07".encode(), np.uint8), **numbers}

    monkeypatch.setattr(gazetteer, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(gazetteer, "_indexed", indexed)
    load = gazetteer.gazetteer.__wrapped__
    assert load().lines == load().lines == ["Köln\tDE\t07"]
    assert len(built) == 1
    [file] = tmp_path.iterdir()
    file.write_bytes(file.read_bytes()[:100])
    assert load().lines == ["Köln\tDE\t07"]
    assert len(built) == 2
