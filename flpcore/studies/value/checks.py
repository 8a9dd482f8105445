"""What the value study needs of a case."""

from collections.abc import Iterator

from flpcore import words
from flpcore.case.case import Case, header_of
from flpcore.finance.terms import terms_of
from flpcore.problems import Problem


def input_problems(case: Case) -> list[Problem]:
    checks = (_missing_prices, _short_lives, _periods_are_years, _rates_end_early, _ignored_sizes)
    return [problem for check in checks for problem in check(case)]


def _missing_prices(case: Case) -> Iterator[Problem]:
    customers, demand = case.table("customers"), case.table("demand")
    column = header_of(case, "customers", "price")
    if customers["price"].isna().all() and demand["price"].isna().all():
        remedy = "Add a price column to the customers, or use the cost study."
        yield Problem("The value study needs prices.", remedy, "customers", None, column)
        return
    unpriced = customers[customers["price"].isna()]
    if len(demand):
        needing = demand.loc[demand["price"].isna() & (demand["demand"] > 0), "customer"]
        unpriced = unpriced[unpriced["id"].isin(needing)]
    if len(unpriced):
        message = f"There is no price for {words.listing(unpriced['id'])}, so sales there earn nothing."
        yield Problem(message, "Fill it in.", "customers", int(unpriced.index[0]), column, "warning")


def _short_lives(case: Case) -> Iterator[Problem]:
    planned = words.count(case.periods, "year")
    for name, least in (("asset_life", case.periods + 1), ("loan_years", case.periods)):
        if case.setting(name) < least:
            message = f"{name} is {case.setting(name)}, too short for the {planned} planned."
            yield Problem(message, f"Make it at least {least}.", "settings", None, name)


def _periods_are_years(case: Case) -> Iterator[Problem]:
    if case.setting("periods_per_year") != 1:
        message = "The value study takes each period for a year, whatever periods_per_year says."
        remedy = "Give demand, capacities and fixed costs by year."
        yield Problem(message, remedy, "settings", None, "periods_per_year", "warning")


def _rates_end_early(case: Case) -> Iterator[Problem]:
    for band in terms_of(case).bands:
        if band.rate is None:
            message = f"The loan rates end at a debt ratio of {words.percent(band.lowest, 0)}, below the debt limit."
            remedy = "No loan is taken above it; add a row to allow that."
            yield Problem(message, remedy, "loan_rates", None, "up_to_ratio", "warning")


def _ignored_sizes(case: Case) -> Iterator[Problem]:
    if len(case.table("sizes")):
        message = "The value study does not use the sizes table."
        yield Problem(message, "Give capacities and costs in the sites table.", "sizes", severity="warning")
