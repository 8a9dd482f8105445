"""From decisions in solver units to the plan that is published, with its bound and its comparisons."""

import math

import numpy as np
import pandas as pd

from flpcore.case import arrays
from flpcore.case.arrays import Ints
from flpcore.case.case import Case
from flpcore.finance.books import Funding
from flpcore.plan import Plan, extended, with_bound
from flpcore.studies.value.break_even import break_even
from flpcore.studies.value.evaluate import Decisions, evaluate
from flpcore.studies.value.funding.relaxation import NOISE
from flpcore.studies.value.network import Network, network_of, solver_units

# The margin at the edge of a rate band alone parts plans from bounds by about 1e-6.
FINEST_GAP = 5e-6
_COMPARED = (
    "apv",
    "ogv",
    "fgv",
    "tax_shield",
    "bankruptcy_cost",
    "default_probability",
    "investment",
    "borrowed",
)


class Outcomes:
    """`network` is in solver units, as are all the decisions and bounds that come in."""

    def __init__(self, case: Case) -> None:
        self._case, self._real = case, network_of(case)
        self._money, self._quantity = solver_units(self._real)
        self.network = self._real.in_units(self._money, self._quantity)

    def plan(self, decisions: Decisions) -> Plan:
        funding = Funding(decisions.funding.borrow * self._money, decisions.funding.internal * self._money)
        return evaluate(
            self._case, self._real, Decisions(decisions.schedule, decisions.flows * self._quantity, funding)
        )

    def bounded(self, plan: Plan, bound: float, figure: str) -> Plan:
        """With a bound on the summary's `figure`. One that only the solver's noise parts from it is the figure."""
        reached = plan.summary[figure]
        proven = reached if abs(bound - reached / self._money) <= 10 * NOISE else bound * self._money
        return with_bound(plan, proven if proven < math.inf else None, maximise=True, of=reached)

    def explained(self, plan: Plan) -> Plan:
        """A plan that opens nothing says what would change that."""
        found = None if plan.sites["open"].any() or not self._real.max_sites else break_even(self._real)
        if found is None:
            return plan
        site, rise, price = found
        summary = {"site": arrays.ids(self._case, "sites")[site], "price_rise": rise, "price": price}
        return extended(plan, {"break_even": summary})


def with_approaches(plan: Plan, **approaches: Plan) -> Plan:
    """Integrated beside sequential: their figures, and the year in which each opens its sites."""
    figures = [
        {"approach": name, **{figure: one.summary[figure] for figure in _COMPARED}, "gap": one.gap}
        for name, one in approaches.items()
    ]
    openings = [
        one.tables["openings"][["site", "period"]].assign(approach=name) for name, one in approaches.items()
    ]
    return extended(
        plan,
        {f"{name}_apv": one.objective for name, one in approaches.items()},
        approaches=pd.DataFrame(figures),
        approach_openings=pd.concat(openings, ignore_index=True),
    )


def schedule_of(case: Case, network: Network, plan: Plan) -> Ints:
    """The years in which an earlier plan opens this case's sites."""
    sites = plan.sites
    first = sites[sites["open"]].groupby("site")["period"].min()
    years = first.reindex(arrays.ids(case, "sites")).fillna(network.years + 1).to_numpy(dtype=np.int64)
    return np.minimum(years - 1, network.years)
