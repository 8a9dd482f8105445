"""The little that what-if work must know of each study. A study's adapter is the module of its name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import numpy as np

from flpcore.analysis.ledger import Ledger
from flpcore.case import arrays
from flpcore.case.arrays import Ints
from flpcore.case.case import Case
from flpcore.plan import Plan, evaluated_plan
from flpcore.studies.shared.given_sites import GIVEN
from flpcore.studies.shared.plan_tables import flow_rows, site_rows
from flpcore.studies.shared.size_rules import existing_sizes


def existing_sites(case: Case) -> Ints:
    """As `existing_sizes`, for a study in which a site has one size."""
    return np.minimum(existing_sizes(case), 1)


def bare_plan(case: Case, size: Ints) -> Plan:
    """`size[site, period]` as a start for a solve that keeps its sites. It has no figures, and is never shown."""
    sites, nothing = arrays.ids(case, "sites"), np.zeros(size.shape)
    tables = {
        "sites": site_rows(sites, size, nothing, nothing),
        "flows": flow_rows([], [], np.zeros((0, 0, 0))),
    }
    return evaluated_plan(case.study, 0.0, {GIVEN: True}, tables)


@dataclass(frozen=True)
class Adapter:
    maximise: bool
    ledger: Callable[[Case, Plan], Ledger]
    # The start for a solve that keeps this schedule; None leaves it to the cost study's cheapest deliveries.
    # Raises `InputError` if neither can run it.
    start_of: Callable[[Case, Ints], Plan | None]
    today: Callable[[Case], Ints] = existing_sites
    # Limits that bind a search, but not a network that is given.
    lifted: tuple[str, ...] = ("max_sites", "co2_cap")
    # Where the objective is not always money: the summary's figure that is, its label, and how to optimise it.
    money_figure: str | None = None
    money_label: str | None = None
    money_settings: Mapping[str, Any] = field(default_factory=dict)


def adapter(study: str) -> Adapter:
    return import_module(f"{__name__}.{study}").ADAPTER
