"""What the cost study needs of a case beyond the schema."""

from collections.abc import Iterator

import numpy as np

from flpcore import words
from flpcore.case import arrays
from flpcore.case.case import Case, header_of
from flpcore.case.lanes import lanes
from flpcore.problems import Problem
from flpcore.studies.cost import modules, options
from flpcore.studies.shared.size_rules import existing_sizes


def input_problems(case: Case) -> list[Problem]:
    checks = (_missing_sizes, _initial_sizes, _decision_periods, _late_closing, _bands, _products, _co2)
    return [problem for check in checks for problem in check(case)]


def _setting_problem(name: str, message: str, remedy: str, *, warning: bool = False) -> Problem:
    return Problem(message, remedy, "settings", None, name, "warning" if warning else "error")


def _missing_sizes(case: Case) -> Iterator[Problem]:
    short_form = dict(
        zip(arrays.ids(case, "sites"), case.table("sites")["max_modules"].fillna(0), strict=True)
    )
    for site, rows in case.table("sizes").groupby("site", sort=False):
        beyond = np.unique(rows["size"][rows["size"] > short_form[site]])
        expected = short_form[site] + 1 + np.arange(len(beyond))
        if (gaps := expected[beyond != expected]).size:
            message = f"Site '{site}' has size {beyond[-1]:.0f} but no size {gaps[0]:.0f}."
            remedy = "Number its sizes 1, 2, … with none left out."
            yield Problem(
                message, remedy, "sizes", int(rows["size"].idxmax()), header_of(case, "sizes", "size")
            )


def _initial_sizes(case: Case) -> Iterator[Problem]:
    sites, counts = case.table("sites"), modules.module_counts(case)
    initial = existing_sizes(case)
    for site in np.flatnonzero(initial > counts):
        yield Problem(
            f"Site '{sites['id'].iloc[site]}' starts at size {initial[site]}, but its largest is {counts[site]}.",
            "Lower it, or give the site more sizes with max_modules or the sizes table.",
            "sites",
            int(sites.index[site]),
            header_of(case, "sites", "initial_size"),
        )


def _decision_periods(case: Case) -> Iterator[Problem]:
    listed = options.listed_periods(case)
    remedy = f"List some of {words.listing(case.period_labels)}, with spaces or commas between them."
    if unknown := [f"'{entry}'" for entry, period in listed.items() if period is None]:
        message = f"decision_periods: this case has no period {words.listing(unknown, joiner='or')}."
        yield _setting_problem("decision_periods", message, remedy)
    if late := [entry for entry, period in listed.items() if period is not None and period >= case.periods]:
        message = f"decision_periods: the plan ends before period {words.listing(late)}."
        yield _setting_problem("decision_periods", message, remedy, warning=True)


def _late_closing(case: Case) -> Iterator[Problem]:
    listed = options.decision_periods(case)
    if options.earliest_closing(case) <= (case.periods - 1 if listed is None else max(listed, default=0)):
        return
    existing = arrays.texts(case, "sites", "status") == "existing"
    if existing.any():
        forced = np.array(arrays.names(case, "sites"))[
            existing & (arrays.texts(case, "sites", "force") == "closed")
        ]
        even = f", not even {words.listing(forced)}, forced closed" if len(forced) else ""
        message = f"earliest_closing is after the last decision period, so no site can close{even}."
        yield _setting_problem("earliest_closing", message, "Lower it to allow closing.", warning=True)


def _bands(case: Case) -> Iterator[Problem]:
    if options.distance_bands(case) is None:
        message = f"distance_bands: '{case.setting('distance_bands')}' is not a list of distances above 0."
        yield _setting_problem("distance_bands", message, "Write it as 100 250 500, with no thousands marks.")


def _products(case: Case) -> Iterator[Problem]:
    """A misspelt product would silently lose its capacity use, cost or ban."""
    demanded = case.table("demand")["product"].dropna().unique()
    for table, column in (("products", "id"), ("site_products", "product")):
        cells = case.table(table)[column]
        for row, product in cells[~cells.isin(demanded)].drop_duplicates().head(20).items():
            near = words.nearest(product, demanded)
            remedy = f"Did you mean '{near}'?" if near else "Name it in the demand table's product column."
            message = f"Nobody demands the product '{product}', so this row has no effect."
            yield Problem(message, remedy, table, int(row), header_of(case, table, column), "warning")


def _co2(case: Case) -> Iterator[Problem]:
    if case.setting("co2_rate"):
        lane = lanes(case)
        if unknown := int((lane.allowed & np.isnan(lane.distance)).any(axis=2).sum()):
            message = f"No CO2 is counted on {words.count(unknown, 'lane')} with no distance."
            yield _setting_problem("co2_rate", message, "Give coordinates or distances.", warning=True)
        return
    cells = [case.table(table)["co2"] for table in ("sites", "site_periods", "sizes")]
    cells += [case.table(table)["unit_co2"] for table in ("sites", "site_periods")]
    steered = case.setting("co2_price") or case.setting("co2_cap") is not None
    if steered and not any((column > 0).any() for column in cells):
        message = "CO2 has a price or a cap, but nothing emits any."
        yield _setting_problem(
            "co2_rate", message, "Set co2_rate, or give the sites a co2 column.", warning=True
        )
