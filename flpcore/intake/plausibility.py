"""Signs, in a sound case, that a file meant something else than was read."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from flpcore import words
from flpcore.case import arrays
from flpcore.case.case import Case, given_settings, header_of
from flpcore.case.globe import kilometres_between
from flpcore.case.keys import among
from flpcore.case.periods import moment
from flpcore.intake.findings import Findings
from flpcore.problems import Problem

_A_YEAR = {"quarter": 4, "month": 12, "week": 52}
_DAYS_IN = {"quarter": range(89, 93), "month": range(28, 32), "week": range(7, 8)}


def doubts(case: Case, findings: Findings) -> Iterator[Problem]:
    if _shorter_than_straight(case):
        findings.questions.add("distance_unit")
        message = "The lanes' distances are shorter than the straight lines in km, so they may be miles."
        remedy = "If they are, choose miles on the Data page (--distance-unit miles)."
        yield Problem(message, remedy, "lanes", None, header_of(case, "lanes", "distance"), "warning")
    grain = _grain(case.period_labels)
    if grain in _A_YEAR and "periods_per_year" not in given_settings(case):
        message = f"The periods are {grain}s, and the files do not say how many make a year."
        remedy = f"For yearly rates to hold, see that periods_per_year is set to {_A_YEAR[grain]}."
        yield Problem(message, remedy, "settings", None, "periods_per_year", "warning")
    customers = case.table("customers")
    if len(case.table("demand")) and customers["growth"].notna().any():
        message = "The customers' growth is not used, because the demand has a table of its own."
        yield Problem(
            message,
            "Leave out one of the two.",
            "customers",
            None,
            header_of(case, "customers", "growth"),
            "warning",
        )
    lacking = customers[customers["demand"].isna()]
    if case.table("demand").empty and 0 < len(lacking) < len(customers):
        message = f"No demand is given for {words.listing(lacking['id'])}, so it counts as 0."
        column = header_of(case, "customers", "demand")
        yield Problem(
            message, "Fill it in, or delete the row.", "customers", int(lacking.index[0]), column, "warning"
        )


def _grain(labels: tuple[str, ...]) -> str:
    """How long the periods are, by the first two. Dates, which a spreadsheet makes of 'Jan-27', tell by their step."""
    for day_first in (True, False) if len(labels) > 1 else ():
        first, second = (moment(label, day_first) for label in labels[:2])
        if not first or not second:
            continue
        if grains := {first.grain, second.grain} - {"day"}:
            return min(grains)
        days = (date(*second[:3]) - date(*first[:3])).days
        if grain := next((grain for grain, lengths in _DAYS_IN.items() if days in lengths), ""):
            return grain
    return ""


def _shorter_than_straight(case: Case) -> bool:
    lanes = case.table("lanes").dropna(subset="distance").head(5000)
    lanes = lanes[among(lanes["to"], case.table("customers")["id"])]
    ends = [
        case.table(table)[["lon", "lat"]].to_numpy(float)[arrays.positions(case, table, lanes[end])]
        for table, end in (("sites", "from"), ("customers", "to"))
    ]
    straight = kilometres_between(*ends)
    far = straight > 20
    return bool(far.sum() >= 3 and 0.55 < np.median(lanes["distance"].to_numpy()[far] / straight[far]) < 0.95)
