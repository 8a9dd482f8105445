import datetime
import math

import pytest

from flpcore.case.demand import demand_and_price
from flpcore.intake.degrees import read_angle, read_pair
from flpcore.intake.numbers import read_number
from tests.intake.files import (
    CUSTOMERS,
    SITES,
    case_of,
    column,
    errors,
    ods,
    patched,
    read,
    warnings,
    xls,
    xlsx,
)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1 234,5", 1234.5), ("1'234.5", 1234.5), ("12,5", 12.5),
        ("1,234,567", 1234567), ("1.234.567", 1234567), ("12,34,567", 1234567), ("0,125", 0.125),
        ("1234,567", 1234.567), ("$700K", 700_000), ("€1.2M", 1_200_000), ("1,1 Mio. €", 1_100_000),
        ("R$ 50", 50), ("50 EUR", 50), ("USD 50", 50), ("3万", 30_000), ("9%", 0.09), ("7,5 %", 0.075),
        ("(300)", -300), ("$(300)", -300), ("-$300", -300), ("300-", -300), ("−4.5", -4.5), ("１２", 12),
        ("1.5e3", 1500), (".5", 0.5), ("500 pallets", 500), ("12 km", 12), ("50k€", 50_000),
    ],
)  # fmt: skip
def test_numbers_as_people_type_them(text, value):
    assert read_number(text)[:2] == (value, value)


@pytest.mark.parametrize(
    "text",
    [
        "1,2,3",
        "1.2.3",
        "12 34",
        "1,23.4",
        "10-20",
        "about 5",
        "ca. 5",
        "--5",
        "1/2",
        "5 x",
        "C7",
        "2027-01",
        "n/a",
        "1_000",
    ],
)
def test_what_is_no_number(text):
    assert read_number(text) is None


def demand_of(cells, separator=";", header="demand", **choices):
    rows = "".join(f'C{n}{separator}"{cell}"\n' for n, cell in enumerate(cells))
    return read({"customers.csv": f"id{separator}{header}\n{rows}"}, **choices)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234", "12,5"], [1.234, 12.5]),
        (["1,234", "12.5"], [1234, 12.5]),
        (["1,234", "1,000,000"], [1234, 1e6]),
        (["1.234", "0,5"], [1234, 0.5]),
        (["-", "5"], [0, 5]),
    ],
)
def test_the_column_settles_a_doubtful_mark(cells, values):
    assert column(demand_of(cells).case(), "customers", "demand") == values


@pytest.mark.parametrize("cell", ["1,234", "1.234"])
def test_a_mark_that_nothing_settles_is_asked(cell):
    reading = demand_of(["850", cell])
    (problem,) = reading.problems
    assert (problem.severity, problem.row, problem.column) == ("error", 3, "demand")
    assert "1234 or 1.234" in problem.message
    assert reading.findings.questions == {"decimal"}
    answers = [column(demand_of([cell], decimal=mark).case(), "customers", "demand")[0] for mark in ",."]
    assert answers == ([1.234, 1234] if "," in cell else [1234, 1.234])


@pytest.mark.parametrize("mark", [".", ","])
def test_a_long_column_reads_as_its_cells_do(mark):
    values = [n * 37.25 for n in range(300)] + [1.234]
    cells = [f"{value:,}".translate(str.maketrans(".,", ",." if mark == "," else ".,")) for value in values]
    assert column(demand_of(cells).case(), "customers", "demand") == values


def test_three_decimals_in_a_plain_csv_are_decimals():
    case = demand_of(["1.234", "850"], ",").case()
    assert column(case, "customers", "demand") == [1.234, 850]
    assert not case.problems


def test_a_mark_taken_from_other_columns_is_told():
    case = case_of({"customers.csv": "id;lat;lon;demand\nA;48,85;2,35;1.234\n"})
    assert column(case, "customers", "demand") == [1234]
    assert "'1.234' was read as 1234" in warnings(case)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Demand (000s)", 1100),
        ("Demand (t/1000)", 1100),
        ("Demand in millions", 1_100_000),
        ("Demand (m3)", 1.1),
        ("Demand (kg)", 1.1),
    ],
)
def test_a_header_may_scale_its_column(header, value):
    assert column(demand_of(["1.1"], header=header).case(), "customers", "demand") == [value]


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Price (per 1,000 units)", 0.025),
        ("Price ($/1000)", 0.025),
        ("Price (per thousand)", 0.025),
        ("Price (€ je 100 kg)", 0.25),
        ("Price ($000 per 100 t)", 250),
        ("Price ($/t)", 25),
        ("Price (€bn)", 25e9),
    ],
)
def test_a_figure_for_many_units_is_divided_by_them(header, value):
    assert column(demand_of(["25"], header=header).case(), "customers", "price") == [value]


def test_distances_and_their_rates_are_scaled_too():
    settings = "name,value\nfuel_rate (per 100 km),45\nmax_distance (000 km),1.2\n"
    case = case_of({"customers.csv": CUSTOMERS, "settings.csv": settings})
    assert (case.setting("fuel_rate"), case.setting("max_distance")) == (0.45, 1200)


@pytest.mark.parametrize("table", ["Customer,2027,2028\nA,1,2\nB,3,4\n", "Year,A,B\n2027,1,3\n2028,2,4\n"])
def test_a_title_scales_demand_either_way_round(table):
    case = case_of({"customers.csv": CUSTOMERS, "x.csv": f"Demand in thousands\n{table}"})
    assert demand_and_price(case)[0][:2].tolist() == [[1000, 2000], [3000, 4000]]


@pytest.mark.parametrize("cells", [["$5", "€6"], ["5 kg", "6 t"]])
def test_mixed_units_are_refused(cells):
    assert "mixes" in demand_of(cells).problems[0].message


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_an_error_cell_is_never_an_empty_one(write):
    sheets = {"customers": [["id"], ["A"]], "sites": [["id", "capacity"], ["S", 5], ["T", "#DIV/0!"]]}
    (problem,) = errors({"book": write(sheets)})
    assert (problem.table, problem.row, problem.column) == ("sites", 3, "capacity")
    assert "spreadsheet error" in problem.message


def test_a_formula_never_calculated_is_reported():
    book = patched(xlsx({"customers": [["id", "demand"], ["A", 7]]}), b"<v>7</v>", b"<f>3+4</f><v/>")
    assert [(problem.row, problem.column) for problem in errors({"a.xlsx": book})] == [(2, "demand")]


@pytest.mark.parametrize(
    ("text", "axis", "angle"),
    [
        ("48°51'N", "lat", 48.85),
        ("48° 51′ 36″ S", "lat", -48.86),
        ("W 2 21", "lon", -2.35),
        ("2.35W", "lon", -2.35),
        ("-0°30'", "lon", -0.5),
        ("2°21'E", "lat", None),
        ("2°61'", "lon", None),
        ("2°21'O", "lon", None),
    ],
)
def test_degrees_and_minutes(text, axis, angle):
    assert read_angle(text, axis) == pytest.approx(angle)


@pytest.mark.parametrize(
    "text",
    [
        "(48.85, 2.35)",
        "48.85,2.35",
        "48,85; 2,35",
        "48,85 2,35",
        "48°51'N 2°21'E",
        "2°21'E, 48°51'N",
        "POINT (2.35 48.85)",
        "N 48 51 E 2 21",
    ],
)
def test_coordinates_in_one_cell(text):
    assert read_pair(text) == pytest.approx((48.85, 2.35))


@pytest.mark.parametrize(
    "text",
    [
        "id,Lat deg,Lat min,Lon deg,Lon min\nA,-23,30,-46,45\n",
        "id,Latitude (S),Longitude West\nA,23.5,46.75\n",
        "id,Latitud,Longitud\nA,23°30'S,46°45'O\n",
        "id,lat,lon\n,-,-\nA,-23.5,-46.75\n",
    ],
)
def test_what_headers_and_other_columns_say_of_coordinates(text):
    assert case_of({"customers.csv": text}).table("customers")[["lat", "lon"]].to_numpy().tolist() == [
        [-23.5, -46.75]
    ]


def test_doubtful_coordinates():
    (problem,) = errors({"customers.csv": "id,lat,lon\nA,-121.4,38.5\n"})
    assert "swapped" in problem.remedy
    case = case_of({"customers.csv": CUSTOMERS + "D,0,0,1\nE,2.35,48.85,1\nF,47,3,1\nG,46,2,1\n"})
    assert [
        (problem.row, "0, 0" in problem.text, "swapped" in problem.text) for problem in case.problems
    ] == [(5, True, False), (6, False, True)]
    assert [(p.row, p.column) for p in errors({"customers.csv": CUSTOMERS + "D,47,,1\n"})] == [(5, "lon")]


@pytest.mark.parametrize(
    ("periods", "labels"),
    [
        ([2029, "2027", "FY2028"], ("2027", "FY2028", "2029")),
        ([2028, datetime.date(2027, 1, 1), "2029"], ("2027-01-01", "2028", "2029")),
        (["Q1 2028", "2027-Q4", "Q3 2027"], ("Q3 2027", "2027-Q4", "Q1 2028")),
        (["Mar", "Jan", "Feb"], ("Jan", "Feb", "Mar")),
        (["Jan-28", "Dec-27", "11/2027"], ("11/2027", "Dec-27", "Jan-28")),
        (["31/01/2028", "31/12/2027", "30/11/2027"], ("30/11/2027", "31/12/2027", "31/01/2028")),
        (["Year 10", "Year 9", "Year 2"], ("Year 2", "Year 9", "Year 10")),
        ([1, "P2", "Period 3"], ("1", "2", "3")),
    ],
)
def test_periods_are_put_in_order(periods, labels):
    rows = [["customer", "period", "demand"], *(["A", period, 5] for period in periods)]
    assert (
        case_of({"customers.csv": CUSTOMERS, "demand.xlsx": xlsx({"Sheet1": rows})}).period_labels == labels
    )


def test_one_period_in_three_spellings():
    rows = [
        ["customer", "period", "demand"],
        ["A", 2027, 1],
        ["B", "2027", 2],
        ["C", datetime.date(2027, 1, 1), 3],
    ]
    assert case_of({"customers.csv": CUSTOMERS, "d.xlsx": xlsx({"demand": rows})}).period_labels == ("2027",)


@pytest.mark.parametrize(
    ("periods", "cause"),
    [
        (("01/02/2027", "02/01/2027"), "day first"),
        (("1/2/'27", "2/1/'27"), "day first"),
        (("2027", "2027-Q1"), "different kinds"),
        (("2027", "Total"), "in order"),
        (("1", "2027"), "different kinds"),
    ],
)
def test_periods_that_cannot_be_ordered(periods, cause):
    demand = "customer,period,demand\n" + "".join(f"A,{period},{n + 5}\n" for n, period in enumerate(periods))
    assert cause in errors({"customers.csv": CUSTOMERS, "demand.csv": demand})[0].message


def test_year_and_month_in_two_columns():
    case = case_of(
        {"customers.csv": CUSTOMERS, "sales.csv": "Customer,Year,Month,Qty\nA,2028,1,5\nA,2027,12,7\n"}
    )
    assert case.period_labels == ("2027-12", "2028-01")
    assert "periods_per_year is set to 12" in warnings(case)


@pytest.mark.parametrize(
    ("dates", "a_year"),
    [
        (("2027-01-01", "2027-02-01"), ["12"]),
        (("1/1/2027", "2/1/2027"), ["12"]),
        (("31/03/2027", "30/06/2027"), ["4"]),
        (("2027-01-04", "2027-01-11"), ["52"]),
        (("2027-12-31", "2028-12-31"), []),
    ],
)
def test_dates_less_than_a_year_apart_are_pointed_out(dates, a_year):
    demand = "customer,period,demand\n" + "".join(f"A,{date},5\n" for date in dates)
    case = case_of({"customers.csv": CUSTOMERS, "demand.csv": demand})
    assert [problem.remedy.split()[-1].rstrip(".") for problem in case.problems] == a_year


def test_one_figure_and_a_growth_rate():
    case = case_of({"c.csv": "Customer,Demand,Growth (%)\nA,100,10\nB,50,0\n"}).with_settings(periods=3)
    assert demand_and_price(case)[0].ravel() == pytest.approx([100, 110, 121, 50, 50, 50])


def test_miles_and_rates_by_the_mile_keep_the_cost():
    files = {"customers.csv": CUSTOMERS, "sites.csv": SITES, "routes.csv": "From,To,Distance (mi)\nS,A,100\n"}
    assert "count by the km" in warnings(case_of(files))
    case = case_of(
        files | {"settings.csv": "name,value\nTransport rate (per mile),$2\nmax_distance,200 miles\n"}
    )
    assert column(case, "lanes", "distance") == pytest.approx([160.9344])
    assert case.setting("transport_rate") * 160.9344 == pytest.approx(200)
    assert case.setting("max_distance") == pytest.approx(321.8688)


@pytest.mark.parametrize(
    "text",
    [
        "name;value\ntax_rate;25%\ncircuity;1,2\n",
        "Tax rate (%),25\nRoad factor,1.2\n",
        "tax_rate,circuity\n0.25,1.2\n",
    ],
)
def test_settings_in_any_form(text):
    case = case_of({"customers.csv": CUSTOMERS, "assumptions.csv": text})
    assert (case.setting("tax_rate"), case.setting("circuity")) == (0.25, 1.2)


def test_words_for_status_and_no_limit():
    case = case_of(
        {"customers.csv": CUSTOMERS, "w.csv": "Almacén,Estado,Capacidad\nS,Existente,sin límite\nT,Nuevo,5\n"}
    )
    assert column(case, "sites", "status") == ["existing", "candidate"]
    assert math.isnan(column(case, "sites", "capacity")[0])
