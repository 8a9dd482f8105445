"""What a visitor does on any page."""

from playwright.sync_api import expect

from tests.browser.cases import endless, write_tables


def settle(page):
    """Wait until the page's script has run to its end."""
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    expect(page.locator("[data-stale=true]")).to_have_count(0)


def main(page):
    return page.get_by_test_id("stMain")


def arrive(page, name):
    expect(page).to_have_title(f"{name} · Facility Planner")
    settle(page)


def go_to(page, name):
    page.get_by_test_id("stSidebar").get_by_role("link", name=name).first.click()
    arrive(page, name)


def press(page, label):
    """A button by its whole label; its icon's name may come first."""
    page.get_by_role("button").filter(has=page.get_by_text(label, exact=True)).first.click()


def open_tab(page, name):
    tab = page.get_by_role("tab", name=name, exact=True)
    tab.click()
    expect(page.get_by_role("tabpanel", name=name).get_by_test_id("stElementContainer").first).to_be_visible()
    settle(page)


def wait_for_results(page):
    expect(page.locator(".st-key-sentences")).to_be_visible()
    expect(page.locator(".st-key-activity")).to_have_count(0)
    arrive(page, "Results")


def open_sample(page, study, finish=True):
    """From the Start page to the sample's results, or without `finish` to its first plan."""
    page.locator(f".st-key-study-{study}").get_by_role("button", name="Open sample").click()
    (wait_for_results if finish else stop_any_solve)(page)


def stop_any_solve(page):
    """On the Results page, once it has a plan."""
    expect(page.locator(".st-key-sentences")).to_be_visible()
    main(page).get_by_role("button", name="Stop").evaluate_all("buttons => buttons[0]?.click()")
    wait_for_results(page)


def upload(page, *paths):
    """On the Data page."""
    go_to(page, "Data")
    page.locator("input[type=file]").first.set_input_files(list(paths))


def start_solve(page):
    go_to(page, "Solve")
    press(page, "Solve")


def solve(page):
    """Solve the chosen scenario, and go to its results."""
    start_solve(page)
    press(page, "See the results")
    wait_for_results(page)


def type_into(page, label, text):
    box = main(page).get_by_label(label).and_(page.locator("input"))
    box.fill(text)
    box.press("Enter")


def slide(page, setting, steps):
    """Move a setting's slider, by its name in the schema."""
    slider = page.locator(f".st-key-setting-{setting}").get_by_role("slider")
    for _ in range(abs(steps)):
        slider.press("ArrowRight" if steps > 0 else "ArrowLeft")


def choose(page, label, option):
    main(page).get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option).click()


def load(page, folder, tables):
    """Upload tables as CSV files, and wait until they are taken."""
    upload(page, *write_tables(folder, **tables))
    expect(page.locator(".st-key-project")).to_be_visible()
    settle(page)


def key_figure(page, label):
    metric = page.get_by_test_id("stMetric").filter(has=page.get_by_text(label, exact=True))
    # While a page is redrawn, the old figure and the new one are both there.
    return metric.get_by_test_id("stMetricValue").first


def download(page, label):
    with page.expect_download() as started:
        press(page, label)
    return started.value.path().read_bytes()


def start_endless_solve(page, folder):
    """Returns once the solve has a plan."""
    load(page, folder, endless())
    start_long_solve(page)


def start_long_solve(page):
    go_to(page, "Solve")
    type_into(page, "Search for at most", "600")
    settle(page)
    press(page, "Solve")
    expect(page.locator(".st-key-progress")).to_contain_text("Best plan so far")
