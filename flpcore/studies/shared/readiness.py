"""What every study needs of a case beyond readable tables."""

from collections.abc import Iterator

import numpy as np

from flpcore import words
from flpcore.case import arrays
from flpcore.case.case import Case, header_of
from flpcore.case.demand import scenario_probabilities
from flpcore.case.lanes import coordinates
from flpcore.case.schema import STUDY_SETTINGS
from flpcore.problems import Problem


def common_problems(case: Case) -> list[Problem]:
    if case.table("sites").empty:
        return [Problem("There are no sites.", "Add a sites table, or have candidates proposed.", "sites")]
    checks = (_missing_demand, _unplaced_rows, _free_transport, _scenario_problems)
    return [problem for check in checks for problem in check(case)]


def _missing_demand(case: Case) -> Iterator[Problem]:
    if case.table("demand").empty and case.table("customers")["demand"].isna().all():
        remedy = "Add a demand column to the customers, or a demand table."
        yield Problem("No demand is given.", remedy, "customers", None, "demand")


def _unplaced_rows(case: Case) -> Iterator[Problem]:
    """A row with neither coordinates nor lanes can trade with nobody: an error if that goes for all."""
    lanes = case.table("lanes")
    for table, end in (("customers", "to"), ("sites", "from")):
        rows = case.table(table)
        unplaced = (
            np.isnan(coordinates(case, table)).any(axis=1) & ~rows["id"].isin(lanes[end].unique()).to_numpy()
        )
        if unplaced.any():
            names = words.listing(np.array(arrays.names(case, table))[unplaced])
            yield Problem(
                f"Nothing can be shipped {end} {names}: there are no coordinates and no lanes.",
                "Give lat and lon (or x and y, the same kind in both tables), a town, or rows in the lanes table.",
                table,
                int(rows.index[unplaced][0]),
                header_of(case, table, "lat"),
                "error" if unplaced.all() else "warning",
            )


def _free_transport(case: Case) -> Iterator[Problem]:
    if "transport_rate" not in STUDY_SETTINGS[case.study]:
        return
    if not case.setting("transport_rate") and case.table("lanes")["unit_cost"].isna().all():
        message = "Transport costs nothing, so distance does not affect costs."
        yield Problem(message, "Set a transport rate.", "settings", None, "transport_rate", "warning")


def _scenario_problems(case: Case) -> Iterator[Problem]:
    probabilities, chosen = scenario_probabilities(case), case.setting("scenario")
    if chosen and chosen not in probabilities:
        remedy = (
            f"Choose {words.listing(probabilities, joiner='or')}." if probabilities else "Leave it empty."
        )
        yield Problem(f"There is no scenario '{chosen}'.", remedy, "settings", None, "scenario")
    total = sum(probabilities.values())
    if probabilities and abs(total - 1) > 1e-6:
        message = f"The probabilities sum to {total:.6g}, not 1."
        column = header_of(case, "scenarios", "probability")
        yield Problem(message, "Change them so that they sum to 1, or 100%.", "scenarios", None, column)
