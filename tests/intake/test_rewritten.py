"""Seeded: the samples, written again as people write them, give the same case; damaged files give refusals."""

import csv
import random
from decimal import Decimal
from functools import cache
from io import StringIO

import pandas as pd
import pytest

from flpcore import read_case
from flpcore.case.build import input_tables
from flpcore.case.case import fingerprint, given_settings
from flpcore.case.schema import STUDY_NAMES, TABLES
from flpcore.reports.excel import plan_workbook
from flpcore.reports.template import template_workbook
from flpcore.studies.registry import study
from tests.intake.files import CUSTOMERS, SITES, case_of, ods, patched, read, xls, xlsx, zipped
from tests.solving import solve_here

HEADERS = {
    "lat": ["Latitude", "Latitud", "Breitengrad", "纬度", "LAT (deg)"],
    "lon": ["Longitude", "Lng", "Längengrad", "经度"],
    "demand": ["Volume", "Demanda", "Quantité", "Bedarf (t)", "需求量"],
    "capacity": ["Capacidad", "Kapazität", "Capacity (units)", "容量"],
    "fixed_cost": ["Fixed Cost ($)", "fixedCosts", "Coûts fixes", "Custo fixo"],
    "opening_cost": ["Opening cost", "Investition", "Inversión"],
    "customer": ["Customer ID", "Cliente", "Kunde"],
    "period": ["Period", "Período", "Année"],
    "name": ["Name", "Nombre", "名称"],
}
NAMES = {
    "customers": ["Clientes", "Kunden", "Customer list"],
    "sites": ["Warehouses", "Entrepôts", "DCs"],
    "demand": ["Forecast", "Nachfrage"],
    "settings": ["Assumptions", "Parameter"],
}


@cache
def sample(name):
    return read_case(study(name).sample)


def typed(number, mark, grouped):
    text = format(Decimal(repr(number)).normalize(), ",f" if grouped else "f")
    return text.translate(str.maketrans(".,", ",.")) if mark == "," else text


def rewritten_table(name, table, rng, mark):
    """`mark` is None where numbers stay numbers."""
    if name == "demand" and list(table) == ["customer", "period", "demand"] and rng.random() < 0.5:
        table = table.pivot(index="customer", columns="period", values="demand").reset_index()
        table["Total"] = table.iloc[:, 1:].sum(axis=1)
    if {"lat", "lon"} <= set(table) and rng.random() < 0.3:
        pairs = [f"({lat}, {lon})" for lat, lon in zip(table["lat"], table["lon"], strict=True)]
        table = table.drop(columns=["lat", "lon"]).assign(Coordinates=pairs)
    grouped, money = rng.random() < 0.5, rng.choice(["{}", "${}", "{} €"])

    def cell(column, value):
        if pd.isna(value):
            return ""
        if isinstance(value, bool | str) or mark is None:
            return str(value) if isinstance(value, bool) else value
        return (money if column.endswith("_cost") and value >= 0 else "{}").format(
            typed(value, mark, grouped)
        )

    rows = [[cell(column, value) for column, value in row.items()] for row in table.to_dict("records")]
    if name == "sites" and "capacity" in table and len(rows) > 1 and rng.random() < 0.5:
        rows.append(
            ["Total", *(cell(c, float(table[c].sum())) if c == "capacity" else "" for c in list(table)[1:])]
        )
    if rng.random() < 0.3:
        rows.insert(rng.randrange(len(rows) + 1), [])
    headers = [rng.choice(HEADERS.get(c, [c, c.upper(), c.replace("_", " ").title()])) for c in table]
    title = rng.choice([[], [["Network review"], []], [["Exported", "31 March"], ["Draft"], []]])
    margin = [""] * rng.randrange(2)
    lines = [*title, headers, *rows, *rng.choice([[], [[], ["Source: the planning team"]]])]
    return [[*margin, *line, *[""] * (len(headers) - len(line))] for line in lines]


def as_text(rows, rng):
    text = StringIO()
    csv.writer(
        text, delimiter=rng.choice(",;\t|"), lineterminator=rng.choice(["\n", "\r\n", "\r"])
    ).writerows(rows)
    try:
        return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    except UnicodeEncodeError:
        return text.getvalue().encode()


def in_order(case, table):
    return case.table(table).sort_values(list(TABLES[table].key), ignore_index=True)


@pytest.mark.parametrize("seed", range(30))
def test_a_rewritten_sample_is_the_same_case(seed):
    rng, original = random.Random(seed), sample(STUDY_NAMES[seed % len(STUDY_NAMES)])
    write = rng.choice([None, None, zipped, xlsx, xls, ods])
    mark = rng.choice([".", ","] if write in (None, zipped) else [None, None, ".", ","])
    sheets = {
        rng.choice([name, *NAMES.get(name, [name.title()])]): rewritten_table(name, table, rng, mark)
        for name, table in input_tables(original).items()
    }
    if write in (None, zipped):
        files = {f"{name}.csv": as_text(rows, rng) for name, rows in sheets.items()}
        files = {"case.zip": zipped(files)} if write else files
    else:
        files = {f"case.{write.__name__}": write({"Read me": [["Figures are made up"]], **sheets})}
    reading = read(files)
    case = (
        case_of(files, decimal=mark)
        if "decimal" in reading.findings.questions and not reading.is_sound
        else reading.case()
    )
    assert (given_settings(case), case.period_labels) == (given_settings(original), original.period_labels)
    for table in TABLES:
        pd.testing.assert_frame_equal(in_order(case, table), in_order(original, table), check_exact=True)


@pytest.mark.parametrize("name", STUDY_NAMES)
def test_a_template_is_its_sample(name):
    case = case_of({"template.xlsx": template_workbook(name)})
    assert fingerprint(case) == fingerprint(sample(name))
    assert case.problems == sample(name).problems


def test_a_report_uploads_as_its_case():
    case = case_of({"customers.csv": CUSTOMERS, "sites.csv": SITES}).with_settings(
        transport_rate=1.125, periods=2
    )
    again = case_of({"report.xlsx": plan_workbook(case, solve_here(case))})
    assert fingerprint(again) == fingerprint(case)
    assert not again.problems


_MARKS = '|0|-1|1e999|nan|1,234|#N/A|"|Total|²|٣|\n|,|;|\0|km|(1, 2)|5%|2027'
ODD = ["9" * 400, *_MARKS.split("|")]
ODD += ["id", "lat", "demand", "period", "site", "type", "x", "y", "capacity", "year", "name", "value"]
TEXTS = {
    "customers.csv": CUSTOMERS,
    "sites.csv": SITES,
    "forecast.csv": "Customer,2027,2028\nA,1,2\nB,3,4\n",
    "demand.csv": "customer,period,demand\nA,1,5\nB,2,6\n",
    "distances.csv": ",A,B,C\nS,1,2,3\nT,4,5,6\n",
    "settings.csv": "name,value\ntax_rate,25%\nperiods,2\n",
    "all.csv": "Name,Type,Coordinates,Volume\nA,Demand,1.5 2.5,3\nS,Supply,2.5 3.5,4\n",
}


def scrambled(text, rng):
    rows = [line.split(",") for line in text.splitlines()]
    for _ in range(rng.randrange(4)):
        row = rng.choice(rows)
        place = rng.randrange(len(row) + 1)
        row[place : place + rng.randrange(2)] = rng.sample(ODD, rng.randrange(2))
        rows = rows[: rng.randrange(1, 30)]
    return "\n".join(map(",".join, rows))


def damaged(content, rng):
    data = bytearray(content)
    for _ in range(rng.randrange(1, 6)):
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data[: rng.choice([len(data), len(data), rng.randrange(len(data))])])


def assert_read_or_refused(files, **choices):
    reading = read(files, **choices)
    assert all(problem.message and problem.remedy for problem in reading.problems)
    assert not reading.is_sound or len(reading.case().table("customers")) > 0


@pytest.mark.parametrize("seed", range(60))
def test_scrambled_tables_are_read_or_refused(seed):
    rng = random.Random(seed)
    names = rng.sample(list(TEXTS), rng.randrange(1, 5))
    files = {
        rng.choice([name, name, f"{n}.csv"]): scrambled(TEXTS[name], rng) for n, name in enumerate(names)
    }
    role = rng.choice(
        ["customers", "sites", "demand", "distances", "lanes", "settings", "customers_and_sites"]
    )
    tables = ((role, rng.choice(list(files))),) * (rng.random() < 0.3)
    assert_read_or_refused(
        files, tables=tables, sum_duplicates=rng.random() < 0.3, add_unknown=rng.random() < 0.3
    )


@pytest.mark.parametrize("seed", range(30))
def test_damaged_files_are_read_or_refused(seed):
    rng, sheets = random.Random(seed), {"customers": [["id", "demand"], ["A", 7], ["B", 8]]}
    inside = patched(xlsx(sheets), b'r="B2"><v>7</v>', damaged(b'r="B2"><v>7</v>', rng))
    whole = [
        xlsx(sheets),
        xls(sheets),
        ods(sheets),
        zipped(TEXTS),
        CUSTOMERS.encode("utf-16"),
        CUSTOMERS.encode(),
    ]
    assert_read_or_refused({"customers": inside if seed % 7 == 6 else damaged(whole[seed % 7], rng)})
