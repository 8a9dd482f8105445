"""A case with a planner's what-if changes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from flpcore.case.case import Case


def variant(base: Case, settings: Mapping[str, Any], forced: Mapping[str, str | None]) -> Case:
    """`forced` is 'open', 'closed' or None (free) by site id. Ids that the base lacks are passed over."""
    case = base.with_settings(**settings) if settings else base
    if not forced:
        return case
    sites = case.table("sites")
    force = sites["force"].mask(sites["id"].isin(list(forced)), sites["id"].map(forced)).astype("str")
    return replace(case, _tables={**case._tables, "sites": sites.assign(force=force)})
