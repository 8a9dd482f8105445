import pytest

from flpcore.case.build import with_tables
from flpcore.case.case import fingerprint
from flpcore.case.demand import demand_and_price
from flpcore.intake.gaps.grouping import group_customers, ungroup_customers
from tests.intake.files import CUSTOMERS, SITES, case_of, column, errors, read, warnings, xlsx, zipped

BOTH = {"customers.csv": CUSTOMERS, "sites.csv": SITES}


@pytest.mark.parametrize(
    ("customers", "sites", "encoding"),
    [
        ("Customer Name,LATITUDE,Long.,Annual Volume (t)", "DC,Lat,Lng,Max capacity,Fixed Cost ($/yr)", "utf-16"),
        ("Cliente,Latitud,Longitud,Población", "Almacén,Latitud,Longitud,Capacidad,Costo fijo anual", "cp1252"),
        ("Código do cliente,Lat,Long,Demanda (ton)", "Armazém,Lat,Long,Capacidade,Custo fixo (R$)", "cp1252"),
        ("Nom du client,Latitude,Longitude,Quantité", "Entrepôt,Latitude,Longitude,Capacité,Coûts fixes", "utf-8-sig"),
        ("Kundennummer,Breite,Längengrad,Jahresbedarf", "Standort,Breite,Laenge,Kapazitaet,Fixkosten", "cp1252"),
        ("客户名称,纬度,经度,需求量（吨）", "仓库,纬度,经度,容量,固定成本", "gb18030"),
        ("Store,Y,X,Weight", "Plant,Y,X,Capacty,fixedCosts", "utf-16-le"),
    ],
)  # fmt: skip
def test_headers_in_other_words(customers, sites, encoding):
    files = {
        "a.csv": f"{sites}\nS,47.21,1.55,100,900\n",
        "b.csv": f"{customers}\n007,48.85,2.35,10\n008,45.76,4.83,20\n",
    }
    case = case_of({name: text.encode(encoding) for name, text in files.items()})
    assert case.table("customers")[["id", "lat", "lon", "demand"]].iloc[0].tolist() == [
        "007",
        48.85,
        2.35,
        10,
    ]
    assert case.table("sites")[["id", "lat", "lon", "capacity", "fixed_cost"]].iloc[0].tolist() == [
        "S",
        47.21,
        1.55,
        100,
        900,
    ]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["São Paulo", "Köln"]),
        ("cp1251", ["Москва", "Нижний Новгород"]),
        ("cp1250", ["Łódź", "Częstochowa"]),
        ("cp1250", ["Elbląg", "Kassel"]),
        ("gb18030", ["北京市", "上海市"]),
    ],
)
def test_a_code_page_is_right_or_questioned(encoding, names):
    files = {"customers.csv": ("id,x,y\n" + "".join(f"{name},1,2\n" for name in names)).encode(encoding)}
    guessed = case_of(files)
    assert column(guessed, "customers", "id") == names or "--encoding" in warnings(guessed)
    assert column(case_of(files, encoding=encoding), "customers", "id") == names


@pytest.mark.parametrize("separator", [";", "\t", "|", ":", "   "])
def test_any_separator(separator):
    assert column(case_of({"x.txt": CUSTOMERS.replace(",", separator)}), "customers", "demand") == [
        10,
        20,
        30,
    ]


def test_values_must_bear_a_guess_out():
    case = case_of({"c.csv": "Customer,Volume,Population\nA,high,5\nB,low,6\n"})
    assert column(case, "customers", "demand") == [5, 6]
    assert "'Volume' was not read as demand" in warnings(
        case_of({"customers.csv": "id,Volume\nA,high\nB,low\n"})
    )


def test_guesses_can_be_overruled():
    files = {"a.csv": "Ref,Weight,Crates\nA,1,5\n", "b.csv": "Thing,Roof\nS,9\n"}
    tables = (("customers", "a.csv"), ("sites", "b.csv"))
    case = case_of(files, tables=tables, columns={"customers.demand": "crates", "sites.capacity": "B"})
    assert (column(case, "customers", "demand"), column(case, "sites", "capacity")) == ([5], [9])
    assert (
        "Ref, Weight and Crates"
        in errors(files, tables=tables, columns={"customers.demand": "Boxes"})[0].remedy
    )
    assert "customers.demand" in errors(files, tables=tables, columns={"customers.demnd": "Crates"})[0].remedy


def test_all_problems_together_at_the_rows_that_the_person_sees():
    files = {
        "Kunden.csv": "Report\n\nKunde;Menge\nA;5\n\nB;many\nA;-1\n;4\nE;2\n",
        "lanes.csv": "from,to,distance\nSS,A,5\n",
        "sites.csv": SITES,
        "settings.csv": "name,value\ntax_rat,0.2\n",
    }
    places = {(problem.table, problem.row, problem.column): problem.text for problem in errors(files)}
    assert set(places) == {
        ("customers", 6, "Menge"),
        ("customers", 7, "Menge"),
        ("customers", 7, "Kunde"),
        ("customers", 8, "Kunde"),
        ("lanes", 2, "from"),
        ("settings", 2, "name"),
    }
    assert "Rows 4 and 7" in places["customers", 7, "Kunde"]
    assert "Did you mean 'S'" in places["lanes", 2, "from"]


def test_titles_totals_and_notes_are_left_out_and_named():
    rows = [
        ["Customer demand, 2027 plan"],
        [],
        ["Customer", "", "Lat", "Lon", "Demand"],
        ["", "", "deg", "deg", "(pallets)"],
        ["A", "", 48.8, 2.3, 10],
        ["B", "", 45.7, 4.8, 20],
        ["North total", "", "", "", 30],
        [],
        ["C", "", 43.3, 5.3, 5],
        ["Subtotal", "", "", "", 5],
        ["Grand Total", "", "", "", 35],
        [],
        ["Source: the sales ledger"],
    ]
    case = case_of({"a.xlsx": xlsx({"Sheet1": rows, "Read me": [["Ask finance", "before use"], ["x", "y"]]})})
    assert column(case, "customers", "id") == ["A", "B", "C"]
    assert not case.problems
    assert all(
        text in " ".join(case.notes) for text in ("rows 7, 10 and 11", "row 13", "Read me was not used")
    )


def test_a_customer_called_total_stays():
    case = case_of({"customers.csv": CUSTOMERS + "Total Wine,47,3,60\nTotal,46,2,7\n"})
    assert column(case, "customers", "id")[3:] == ["Total Wine", "Total"]


def test_a_customer_with_only_an_id_stays():
    assert column(case_of({"customers.csv": CUSTOMERS + "D,,,\n"}), "customers", "id") == list("ABCD")


@pytest.mark.parametrize(
    "text",
    [
        "Customer,Demand,,Site,Capacity\nA,1,,S,9\nB,2,,,\n",
        "Customers,,,,\nName,Demand,,Sites,\nA,1,,Name,Capacity\nB,2,,S,9\n",
        "Customer,Demand\nA,1\nB,2\n\nSite,Capacity\nS,9\n",
        "Name,Type,Demand,Capacity\nA,Customer,1,\nS,Warehouse,,9\nB,customer,2,\n",
    ],
)
def test_two_tables_on_one_sheet(text):
    case = case_of({"plan.csv": text})
    assert (column(case, "customers", "demand"), column(case, "sites", "capacity")) == ([1, 2], [9])


@pytest.mark.parametrize(
    "text",
    [
        "Customer,2027,2028,Total\nA,1,2,3\nB,,4,4\nTotal,1,6,7\n",
        "Customer,Demand 2028,Demand 2027\nA,2,1\nB,4,0\n",
        "Customer,Demand,\n,2027,2028\nA,1,2\nB,0,4\n",
        "Client;Année;Quantité\nA;2027;1\nA;2028;2\nB;2028;4\n",
        "Customer,Demand 2027 (actual),Demand 2028 (plan)\nA,1,2\nB,0,4\n",
        "Year,A,B\n2027,1,0\n2028,2,4\n",
    ],
)
def test_demand_in_any_layout(text):
    case = case_of({"customers.csv": CUSTOMERS, "x.csv": text})
    assert case.period_labels == ("2027", "2028")
    assert demand_and_price(case)[0].tolist() == [[1, 2], [0, 4], [0, 0]]


def test_a_quarter_beside_its_months_is_their_sum():
    assert case_of({"c.csv": "Customer,Jan,Feb,Mar,Q1\nA,1,2,3,6\n"}).period_labels == ("Jan", "Feb", "Mar")


def test_a_table_without_headers_loses_no_row():
    assert "has no headers" in errors({"customers.csv": "A,48.8,2.3,5\nB,45.7,4.8,6\n"})[0].message


def test_columns_that_may_matter_are_not_passed_over_in_silence():
    files = {
        "customers.csv": "id,Crates\nA,5\n",
        "sites.csv": "id,Cost,Capacity 2027,Capacity 2028\nS,1,2,3\n",
    }
    assert all(f"'{header}'" in warnings(case_of(files)) for header in ("Crates", "Cost", "Capacity 2028"))


def test_a_sheet_a_year():
    years = {f"Demand {year}": [["Customer", "Demand"], ["A", year - 2026]] for year in (2027, 2028)}
    assert demand_and_price(case_of({"customers.csv": CUSTOMERS, "d.xlsx": xlsx(years)}))[0][0].tolist() == [
        1,
        2,
    ]


def test_a_fault_in_a_wide_table_names_its_own_column():
    (problem,) = errors({"c.csv": "Customer,Lat,Lon,2027,2028\nA,1,2,5,6\nB,1,2,7,x\nC,1,2,7,8\n"})
    assert (problem.row, problem.column) == (3, "2028")


def test_demand_without_periods_holds_in_all():
    case = case_of({"customers.csv": "id,x,y\nA,1,2\nB,2,3\n", "volumes.csv": "Customer,Qty\nB,5\n"})
    assert demand_and_price(case.with_settings(periods=2))[0].tolist() == [[0, 0], [5, 5]]


@pytest.mark.parametrize("extra", ["price", "product", "scenario"])
def test_so_it_does_with_further_columns_and_after_changes(extra):
    demand = f"customer,demand,{extra}\nA,5,7\nB,2,7\n"
    case = case_of(BOTH | {"demand.csv": demand, "settings.csv": "name,value\nperiods,2\n"})
    assert demand_and_price(case)[0].tolist() == [[5, 5], [2, 2], [0, 0]]
    assert fingerprint(with_tables(case)) == fingerprint(case)
    grouped = group_customers(case, 1)
    assert demand_and_price(grouped)[0].tolist() == [[7, 7]]
    assert demand_and_price(ungroup_customers(grouped))[0].tolist() == [[5, 5], [2, 2], [0, 0]]


def test_duplicates_are_summed_on_request_and_revenue_is_kept():
    files = {
        "customers.csv": CUSTOMERS,
        "demand.csv": "customer,period,demand,price\nA,2027,1,10\nA,2027,3,20\n",
    }
    assert "Rows 2 and 3 have the same customer 'A', period '2027'" in errors(files)[0].message
    demand, price = demand_and_price(case_of(files, sum_duplicates=True))
    assert (demand[0, 0], price[0, 0]) == (4, 17.5)


@pytest.mark.parametrize(
    ("name", "text", "measure"),
    [
        ("distances.csv", ",A,B,C\nS,1,2,3\nT,4,5,6\n", "distance"),
        ("all distances.csv", "from,A,B,C,S,T\nA,0,9,9,9,9\nS,1,2,3,0,9\nT,4,5,6,9,0\n", "distance"),
        ("m.csv", "km,S,T\nA,1,4\nB,2,5\nC,3,6\n", "distance"),
        ("Transport costs.csv", "Site,A,B,C,Total\nS,1,2,3,6\nT,4,5,6,15\n", "unit_cost"),
    ],
)
def test_matrices_either_way_round(name, text, measure):
    lanes = case_of(BOTH | {name: text}).table("lanes").sort_values(["from", "to"])
    assert lanes[measure].tolist() == [1, 2, 3, 4, 5, 6]


def test_a_matrix_that_does_not_say_of_what_is_asked_about():
    files = BOTH | {"m.csv": ",A,B,C\nS,1,2,3\nT,4,5,6\n"}
    assert "does not say of what" in errors(files)[0].message
    assert column(case_of(files, tables=(("costs", "m.csv"),)), "lanes", "unit_cost") == [1, 2, 3, 4, 5, 6]


def test_distance_and_cost_matrices_make_one_lanes_table():
    lanes = case_of(BOTH | {"distance.csv": ",A,B\nS,1,2\nT,3,\n", "cost.csv": ",A,B\nS,5,6\nT,7,8\n"}).table(
        "lanes"
    )
    assert lanes[["distance", "unit_cost"]].fillna(0).to_numpy().tolist() == [[1, 5], [2, 6], [3, 7], [0, 8]]


def test_a_textbook_tableau():
    case = case_of(
        {
            "t.csv": "Cost,North,South,East,Capacity,Fixed cost\nP,1,2,3,50,7\nQ,4,5,6,60,8\nDemand,10,20,30,,\n"
        }
    )
    assert (column(case, "customers", "demand"), column(case, "sites", "fixed_cost")) == (
        [10, 20, 30],
        [7, 8],
    )
    assert len(case.table("lanes")) == 6


def test_coordinates_in_a_file_of_their_own_are_joined():
    case = case_of(
        {"customers.csv": "id,demand\nA,1\nB,2\n", "geo.csv": "id,lat,lon\nB,45.7,4.8\nA,48.8,2.3\n"}
    )
    assert case.table("customers")[["id", "lat", "demand"]].to_numpy().tolist() == [
        ["A", 48.8, 1],
        ["B", 45.7, 2],
    ]


def test_parts_of_a_table_are_appended_and_keep_their_rows():
    files = {"customers north.csv": CUSTOMERS, "customers south.csv": "id,lat,lon,demand\nD,43.6,1.4,5\n"}
    assert column(case_of(files), "customers", "id") == list("ABCD")
    (problem,) = errors(files | {"customers south.csv": "id,lat,lon,demand\nD,43.6,1.4,-5\n"})
    assert problem.row == 2
    assert "south" in problem.message


def test_names_in_place_of_ids():
    case = case_of(
        {"customers.csv": "id,name\n1,Acme\n2,Best\n", "demand.csv": "customer,period,demand\nBest,1,5\n"}
    )
    assert column(case, "demand", "customer") == ["2"]


def test_x_and_y_stay_a_plane_unless_they_look_like_degrees():
    for text in (
        "id,x,y\nA,4.748,52.633\nB,5.1,52.09\n",
        "Customer,X,Y\nA,10,20\nB,70,5\n",
        "Customer,X,Y\nA,247.91,529.25\n",
    ):
        assert case_of({"customers.csv": text}).table("customers")["x"].notna().all()


@pytest.mark.parametrize(
    ("row", "cause"),
    [("D,47,3,1,234\n", "5 values under 4 headers"), ('"D,47,3,1\nE,46,2,1\n', "quotation mark")],
)
def test_a_shifted_row_is_never_read(row, cause):
    (problem,) = errors({"customers.csv": CUSTOMERS + row})
    assert problem.row == 5
    assert cause in problem.message


def test_two_columns_of_one_name_are_asked_about():
    assert "both headed" in errors({"customers.csv": "id,demand,demand\nA,1,2\n"})[0].message


@pytest.mark.parametrize(
    ("table", "severity"), [("demand", "error"), ("settings", "warning"), ("lanes", "warning")]
)
def test_an_empty_file_named_for_a_table_is_pointed_out(table, severity):
    (problem,) = read(BOTH | {f"{table}.csv": ""}).problems
    assert (problem.message, problem.severity) == (f"'{table}.csv' is empty.", severity)


def test_a_zip_of_files():
    archive = zipped(
        {
            "case/customers.csv": CUSTOMERS,
            "case/sites.csv": SITES,
            "__MACOSX/._sites.csv": b"\0\5",
            "a.png": b"x",
        }
    )
    assert column(case_of({"case.zip": archive}), "sites", "id") == ["S", "T"]


@pytest.mark.parametrize(
    "content",
    [b"", b"%PDF-1.7 ...", b"PK\x03\x04cut", b"\xd0\xcf\x11\xe0cut", bytes(range(256)), b"just some words"],
)
def test_what_is_no_table_is_refused_by_name(content):
    (problem,) = read({"upload.xlsx": content}).problems
    assert problem.severity == "error"
    assert problem.remedy
