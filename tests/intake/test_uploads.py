import pandas as pd
import pytest

from flpcore import InputError, read_case
from flpcore.intake import edits
from flpcore.intake.uploads import Upload, following, fresh_upload
from flpcore.projects.values import Decoder, Encoder
from tests.intake.files import CUSTOMERS, SITES, case_of, column, read, xlsx

BOTH = {"customers.csv": CUSTOMERS, "sites.csv": SITES}


def after(first, second):
    old, new = (
        fresh_upload({n: t.encode() if isinstance(t, str) else t for n, t in f.items()})
        for f in (first, second)
    )
    return following(new, new.read(None), old, old.read(None))


@pytest.mark.parametrize(
    ("first", "second", "files"),
    [
        ({"customers.csv": CUSTOMERS}, {"sites.csv": SITES}, ["customers.csv", "sites.csv"]),
        ({"sites.csv": SITES}, {"customers.csv": CUSTOMERS}, ["sites.csv", "customers.csv"]),
        (BOTH, {"customers.csv": "id,demand\nZ,1\n"}, ["customers.csv", "sites.csv"]),
        (BOTH, {"depots.csv": SITES}, ["customers.csv", "depots.csv"]),
        (BOTH, {"shops.csv": CUSTOMERS}, ["shops.csv"]),
        (
            BOTH,
            {"geo.csv": "id,lat,lon\nZ,1,2\n", "y.csv": "Customer,2027,2028\nZ,1,2\n"},
            ["geo.csv", "y.csv"],
        ),
        ({"broken.xlsx": b"PK\x03\x04"} | BOTH, {"depots.csv": SITES}, ["customers.csv", "depots.csv"]),
    ],
)
def test_later_files_join_replace_or_start_afresh(first, second, files):
    assert list(after(first, second).files) == files


def test_a_file_replaces_one_sheet_of_a_workbook():
    book = xlsx({"customers": [["id", "demand"], ["A", 1]], "sites": [["id"], ["Old"]]})
    case = after({"book.xlsx": book}, {"depots.csv": SITES}).read(None).case()
    assert (column(case, "customers", "id"), column(case, "sites", "id")) == (["A"], ["S", "T"])


def test_a_removed_file_takes_only_its_own_choices():
    tables = (("sites", "a.xls#DCs"), ("demand", "a.xls"), ("customers", "a.xlsx#Shops"))
    upload = fresh_upload({"a.xls": b"", "a.xlsx": b""}).choosing(tables=tables)
    assert upload.without("a.xls").choices.tables == tables[2:]


def test_a_file_completes_edited_data():
    edited = edits.with_filled_column(case_of(BOTH), "sites", "fixed_cost", "$50K")
    case = Upload("x", {"d.csv": b"km,A,B,C\nS,1,2,3\nT,4,5,6\n"}, adds=True).read(edited).case()
    assert (column(case, "sites", "fixed_cost"), len(case.table("lanes"))) == ([50_000, 50_000], 6)


def test_an_upload_survives_in_a_project():
    upload, encoder = (
        fresh_upload({"a.csv": b"id"}).choosing(tables=(("sites", "a.csv"),), decimal=","),
        Encoder(),
    )
    stored = encoder.encode(upload.to_dict())
    assert Upload.from_dict(Decoder(encoder.members.__getitem__).decode(stored)) == upload


def test_filling_keeps_what_is_given_and_refuses_what_is_wrong():
    case = case_of(BOTH | {"sites.csv": "id,capacity\nS,5\nT,\n"})
    assert column(edits.with_filled_column(case, "sites", "capacity", "7"), "sites", "capacity") == [5, 7]
    with pytest.raises(InputError, match="too small"):
        edits.with_filled_column(case, "sites", "capacity", "-7")


def test_faulty_rows_are_mended_or_dropped():
    reading = read({"customers.csv": "id,demand\nA,1\nB,many\nA,3\n"})
    assert edits.faulty_places(reading, "customers").tolist() == [1, 2]
    case = edits.mended(reading, "customers", pd.DataFrame({"demand": ["2"]}, index=[1]), [2]).case()
    assert column(case, "customers", "demand") == [1, 2]


def test_files_of_one_name_are_told_apart_by_their_folder(tmp_path):
    paths = {table: tmp_path / table[::-1] / "export.csv" for table in ("customers", "sites")}
    for table, path in paths.items():
        path.parent.mkdir()
        path.write_text(f"id,x,y\n{table},10,20\n")
    case = read_case(tables=paths)
    assert [column(case, table, "id") for table in paths] == [["customers"], ["sites"]]
