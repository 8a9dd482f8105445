"""Where demand goes unserved in the plan that serves the most, for cases that no direct check explains."""

from collections.abc import Sequence

import numpy as np

from flpcore import words
from flpcore.case import arrays
from flpcore.case.arrays import Floats
from flpcore.case.case import Case
from flpcore.problems import Problem
from flpcore.studies.shared.diagnosis import first_periods, in_period

_REMEDY = "Add capacity or sites within their reach, or loosen a limit or a forced choice."
# Less than this share of the largest shortfall is the solver's rounding.
_NOISE = 1e-6


def shortfall_problems(
    case: Case, labels: Sequence[str], unserved: Floats | None, *, proven: bool = True, remedy: str = _REMEDY
) -> list[Problem]:
    """Never empty. `unserved[customer, period]` is None if the search found nothing, and `proven` if it is least."""
    if unserved is None or not unserved.any():
        return [Problem("No plan can serve all demand within the capacities and limits given.", remedy)]
    unserved = np.where(unserved > _NOISE * unserved.max(), unserved, 0.0)
    plan = "Even the plan that serves the most" if proven else "The best plan found in the time given"
    total = f"No plan can serve all demand. {plan} leaves {words.amount(unserved.sum())} unserved."
    places = []
    for period in np.flatnonzero(unserved.any(axis=0)).tolist():
        short = unserved[:, period]
        sentence = (
            f"the shortfall of {words.amount(short.sum())} falls on {short_customers(case, short, 10)}."
        )
        row = int(case.table("customers").index[short.argmax()])
        places.append(Problem(in_period(labels, period, sentence), "", "customers", row))
    return [Problem(total, remedy), *first_periods(places)]


def short_customers(case: Case, unserved: Floats, most: int) -> str:
    """'Lyon (300) and Metz (20)', from `unserved[customer]`."""
    names = arrays.names(case, "customers")
    customers = np.argsort(-unserved, kind="stable")[: np.count_nonzero(unserved)]
    return words.listing((f"{names[one]} ({words.amount(unserved[one])})" for one in customers), most)
