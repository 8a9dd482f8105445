"""Plans to report on, and readers of the reports."""

import re
from functools import cache
from html import unescape
from io import BytesIO

import openpyxl
import pypdf

from flpcore.api import read_case
from flpcore.case.build import case_from_frames, input_tables, with_tables
from flpcore.case.schema import STUDY_SETTINGS
from flpcore.reports.files import document_writer
from flpcore.solver.run import Run
from flpcore.studies.registry import study
from tests.solving import solve_here

DOCUMENTS = (".xlsx", ".html", ".pdf")
ODD_NAMES = [
    "=1+1",
    "{=A1}",
    "</script><img src=x>",
    "<r>rich</r>",
    "*a* _b_ #panic() $x$",
    "C:\\new \"q\" 's' &amp;",
    "東京 서울 Łódź",
    "=Summary!$A$1",
]


@cache
def sample(name):
    case = read_case(study(name).sample)
    if "comparisons" in STUDY_SETTINGS[name]:
        case = case.with_settings(comparisons="off")
    return case, solve_here(case, Run(time_limit=60, gap=10))


@cache
def oddly_named():
    """Every site is open, and every name is odd."""
    count = len(ODD_NAMES)
    places = {"id": ODD_NAMES, "lon": range(2, 2 + count), "lat": [48, 51] * (count // 2)}
    case = case_from_frames(
        {"transport_rate": 0.1, "periods": 2, "currency": "=$!A1<b>", "comparisons": "off"},
        customers=places | {"demand": 10},
        sites=places | {"capacity": 20, "fixed_cost": 1 / 3, "force": "open"},
    )
    return case, solve_here(case)


def two_towns(**settings):
    """One site costs 100 + 1,000 × rate; both cost 100 + 150."""
    place = {"x": [0, 100], "y": [0, 0]}
    return case_from_frames(
        {"transport_rate": 0.1, "comparisons": "off"} | settings,
        customers={"id": ["A", "B"], **place, "demand": [10, 10], "price": 1},
        sites={"id": ["West", "East"], **place, "fixed_cost": [100, 150], "capacity": 21},
    )


def without_places(case):
    tables = input_tables(case)
    lanes = tables["sites"][["id"]].merge(tables["customers"][["id"]], how="cross")
    bare = {name: tables[name].drop(columns=["x", "y"]) for name in ("customers", "sites")}
    return with_tables(case, **bare, lanes=lanes.set_axis(["from", "to"], axis=1).assign(distance=5.0))


def workbook(content):
    return openpyxl.load_workbook(BytesIO(content))


def pages(content):
    return [squeezed(page.extract_text()) for page in pypdf.PdfReader(BytesIO(content)).pages]


def squeezed(text):
    """Without spaces, since lines break anywhere."""
    return re.sub(r"[\s\u200b]+", "", text)


def text_of(suffix, content):
    """What a reader of the report sees, `squeezed`."""
    if suffix == ".pdf":
        return "".join(pages(content))
    if suffix == ".html":
        return squeezed(unescape(re.sub(r"(?s)<script.*?</script>|<[^>]*>", "", content.decode())))
    return squeezed("".join(str(cell) for sheet in workbook(content) for row in sheet.values for cell in row))


def text_in(suffix, report):
    return text_of(suffix, document_writer(suffix)(report))
