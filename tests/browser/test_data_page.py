import pytest
from playwright.sync_api import expect

from tests.browser.steps import go_to, key_figure, main, press, settle, solve, type_into, upload
from tests.reference import reference_path

# Plane coordinates, since a map takes long to draw without a graphics card.
CUSTOMERS = "Kunde;X;Y;Menge;Kisten\nA;100;200;1.234;5\nB;300;400;850;6\n"


def text_file(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def shows(page, text):
    expect(main(page)).to_contain_text(text)
    settle(page)


def pick(page, label, option):
    """By typing, since a long list draws only the options in view."""
    box = main(page).get_by_role("combobox", name=label)
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option, exact=True).click()


def public(*names):
    return [reference_path(f"public/{name}") for name in names]


@pytest.mark.thorough
def test_questions_corrections_edits_and_a_failed_upload(page):
    upload(page, text_file("Kunden.csv", CUSTOMERS))
    shows(page, "'1.234' may be 1234 or 1.234")
    page.get_by_text("a comma before the decimals").click()
    shows(page, "2 customers, 0 sites, 1 period. Total demand: 2,084.")
    page.get_by_text("Columns of the customers").click()
    pick(page, "Kisten", "demand")
    shows(page, "Total demand: 11.")
    upload(page, text_file("Lager.csv", "Lager;X;Y\nS;150;250\n"))
    shows(page, "2 customers, 1 site")
    page.get_by_text("Sites", exact=True).click()
    shows(page, "Facilities that exist or could be opened.")
    main(page).get_by_label("with one value").fill("$5K")
    press(page, "Fill")
    shows(page, "undoes what you have edited")
    upload(page, text_file("Kunden.csv", CUSTOMERS + "C;1;2;3;many\n"))
    shows(page, "customers, row 4, column Kisten: 'many' is not a number")
    page.reload()
    shows(page, "Not loaded yet")
    shows(page, "2 customers, 1 site, 1 period. Total demand: 11.")
    press(page, "Discard this upload")
    expect(main(page)).not_to_contain_text("Not loaded yet")


def test_loghub_from_upload_to_plan(page):
    upload(page, *public("spreadsheets/loghub_location_planning.xlsx"))
    shows(page, "98 customers, 35 sites, 1 period. Total demand: 1,105,349.")
    go_to(page, "Scenarios")
    type_into(page, "Transport rate", "0.002")
    settle(page)
    solve(page)
    expect(key_figure(page, "Total cost")).to_contain_text(" M")


@pytest.mark.thorough
def test_london_is_mapped_on_the_page(page):
    upload(page, *public("spreadsheets/london_matrix.xlsx"))
    shows(page, "looks like a 20 × 20 matrix")
    pick(page, "#table holds", "a distance matrix")
    shows(page, "If a row below the matrix")
    pick(page, "Customers' demand", "rj")
    shows(page, "20 customers, 20 sites, 1 period. Total demand: 63,210.")


@pytest.mark.thorough
def test_campos_is_summed_on_request(page):
    upload(page, *public("spreadsheets/campos_coords_pt.csv", "spreadsheets/campos_demand_by_year_pt.csv"))
    shows(page, "have the same customer 'Centro'")
    page.get_by_text("Add up the demand of repeated rows").click()
    expect(main(page)).not_to_contain_text("have the same customer")
    shows(page, "'Taquara (São Fidélis)' is not in the customers table")
    page.get_by_text("Add the customers that only the demand names").click()
    shows(page, "168 customers, 0 sites, 4 periods. Total demand: 29,114.")


def test_public_files_load_unaided_one_after_another(page):
    for file, summary in {
        "spreadsheets/network_case_study.xlsx": "50 customers, 4 sites, 3 periods. Total demand: 1,247,186.",
        "spreadsheets/aimms_dc_allocation.xls": "49 customers, 11 sites, 1 period. Total demand: 4,805.",
        "spreadsheets/cog_semicolon.csv": "4 customers, 2 sites, 1 period. Total demand: 13,000.",
        "daskin/daskin88.csv": "88 customers, 88 sites, 1 period. Total demand: 44,840,571.",
    }.items():
        upload(page, *public(file))
        shows(page, summary)
