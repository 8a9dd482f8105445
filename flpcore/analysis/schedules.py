"""Networks that are given rather than sought: today's, and a schedule that the planner types."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.analysis.adapters import adapter, bare_plan
from flpcore.analysis.adapters.cost import deliver
from flpcore.analysis.tasks import Task, without_extras
from flpcore.case import arrays
from flpcore.case.arrays import Ints
from flpcore.case.case import Case
from flpcore.case.variants import variant
from flpcore.plan import Plan
from flpcore.problems import Problem, raise_errors

TODAY = "Today's network"
COLUMNS = SITE, PERIOD, SIZE = ("Site", "From period", "Size")


@dataclass(frozen=True, eq=False)
class Schedule:
    """Today's sites, changed by `rows` of (site id, period label, size). A size holds from then on; 0 is closed."""

    case: Case
    rows: Sequence[Sequence[Any]] = ()

    def tasks(self) -> list[Task]:
        """Raises `InputError` if the study cannot run the schedule."""
        case, size = unbound(self.case), self._sizes()
        if start := adapter(case.study).start_of(case, size):
            return [Task(case, start, keep_sites=True, brief=False)]
        case = without_extras(case.with_settings(study="cost", decision_periods=None))
        return [Task(case, bare_plan(case, size), keep_sites=True, brief=False, method=deliver)]

    def _sizes(self) -> Ints:
        case = self.case
        raise_errors(_row_problems(case, self.rows))
        size = np.repeat(adapter(case.study).today(case)[:, None], case.periods, axis=1)
        sites = arrays.ids(case, "sites")
        for site, period, new in sorted(self.rows, key=lambda row: case.period_labels.index(row[1])):
            size[sites.index(site), case.period_labels.index(period) :] = new
        return size


def unbound(case: Case) -> Case:
    """Without the forced sites and limits that steer a search."""
    lifted = dict.fromkeys(adapter(case.study).lifted)
    return without_extras(variant(case, lifted, dict.fromkeys(arrays.ids(case, "sites"))))


def has_sites_today(case: Case) -> bool:
    return bool(adapter(case.study).today(case).any())


def schedule_rows(case: Case, plan: Plan) -> list[list[Any]]:
    """A plan as the rows that would type it."""
    sites = plan.sites.drop_duplicates(["site", "period"]).sort_values("period", kind="stable")
    today = pd.Series(adapter(case.study).today(case), arrays.ids(case, "sites"))
    before = sites.groupby("site")["size"].shift().fillna(sites["site"].map(today))
    steps = sites.loc[sites["size"] != before, ["site", "period", "size"]].itertuples(index=False)
    return [[site, case.period_labels[period - 1], int(size)] for site, period, size in steps]


def _row_problems(case: Case, rows: Sequence[Sequence[Any]]) -> list[Problem]:
    sites, labels, problems, seen = set(arrays.ids(case, "sites")), case.period_labels, [], set()
    for number, (site, period, size) in enumerate(rows, start=1):
        is_size = isinstance(size, int | float) and 0 <= size < 1000 and size == int(size)
        faults = (
            (site not in sites, SITE, "There is no such site.", "Choose one, or delete the row."),
            (
                period not in labels,
                PERIOD,
                "There is no such period.",
                f"Choose {words.listing(labels, joiner='or')}.",
            ),
            (not is_size, SIZE, "This is no size.", "Give 1 for open, 0 for closed, or a larger size."),
            ((site, period) in seen, PERIOD, "This site has two rows for this period.", "Keep one."),
        )
        problems += [
            Problem(text, fix, "schedule", number, column) for bad, column, text, fix in faults if bad
        ]
        seen.add((site, period))
    return problems
