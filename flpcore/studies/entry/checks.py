"""What the entry study needs of a case beyond the schema."""

from collections.abc import Iterator

import numpy as np

from flpcore import words
from flpcore.case import arrays
from flpcore.case.case import Case, header_of
from flpcore.problems import Problem
from flpcore.studies.entry.network import CUSTOMER_GROUPS, OURS, owner_code, owners, starting_sizes
from flpcore.studies.entry.scenarios import ROBUST, weighed_scenarios


def input_problems(case: Case) -> list[Problem]:
    checks = (_unknown_owners, _reserved_names, _shared_ids, _size_problems, _missing_prices)
    problems = [problem for check in checks for problem in check(case)]
    if any(problem.severity == "error" for problem in problems):
        return problems
    return [*problems, *_incomplete_networks(case)]


def _at(case: Case, table: str, place: int | np.integer, column: str) -> tuple[str, int, str]:
    return table, int(case.table(table).index[place]), header_of(case, table, column)


def _unknown_owners(case: Case) -> Iterator[Problem]:
    targets = arrays.ids(case, "targets")
    for table, ours in (("customers", "write home or open"), ("sites", "leave it empty for our own site")):
        cells = arrays.texts(case, table, "owner").tolist()
        known = [*targets, *CUSTOMER_GROUPS] if table == "customers" else targets
        for owner in dict.fromkeys(cells):
            if owner_code(case, table, owner) is None:
                near = words.nearest(owner, known)
                remedy = f"Did you mean '{near}'? If not, add" if near else "Add"
                rows = f" It is in {cells.count(owner):,} rows." if cells.count(owner) > 1 else ""
                yield Problem(
                    f"The owner '{owner}' is not in the targets table.{rows}",
                    f"{remedy} it to the targets, or {ours}.",
                    *_at(case, table, cells.index(owner), "owner"),
                )


def _reserved_names(case: Case) -> Iterator[Problem]:
    for place, target in enumerate(arrays.ids(case, "targets")):
        if target in CUSTOMER_GROUPS:
            message = f"A target cannot be called '{target}', which is the name of a group of customers."
            yield Problem(message, "Give it another id.", *_at(case, "targets", place, "id"))
    if ROBUST in weighed_scenarios(case):
        message = f"A scenario cannot be called '{ROBUST}', which is the name of the recommended design."
        listed = arrays.ids(case, "scenarios")
        cell = _at(case, "scenarios", listed.index(ROBUST), "id") if listed else ("demand", None, "scenario")
        yield Problem(message, "Give it another name.", *cell)


def _shared_ids(case: Case) -> Iterator[Problem]:
    sites = case.table("sites")["id"]
    shared = np.flatnonzero(sites.isin(case.table("customers")["id"]))
    if len(shared):
        yield Problem(
            f"A site and a customer have the same id ({words.listing(sites.iloc[shared])}). In the entry study "
            "goods go to both, so a lane or a flow could mean either.",
            "Give the site another id.",
            *_at(case, "sites", shared[0], "id"),
        )


def _size_problems(case: Case) -> Iterator[Problem]:
    names, counts = arrays.names(case, "sites"), arrays.size_counts(case)
    initial = starting_sizes(case)
    for site in np.flatnonzero(initial > counts):
        message = (
            f"{names[site]} starts at size {initial[site]}, but has {words.count(counts[site], 'size')}."
        )
        remedy = "Add that size to the sizes table, or lower it."
        yield Problem(message, remedy, *_at(case, "sites", site, "initial_size"))
    least, most = arrays.size_values(case, "min_capacity"), arrays.size_values(case, "capacity")
    crossed = (least > most) & (np.arange(least.shape[1]) < counts[:, None])[:, :, None]
    sizes = case.table("sizes")
    for site in np.flatnonzero(crossed.any(axis=(1, 2))):
        size, period = np.argwhere(crossed[site])[0]
        rows = np.flatnonzero(
            (sizes["site"] == arrays.ids(case, "sites")[site]) & (sizes["size"] == size + 1)
        )
        table, place, which = ("sizes", rows[0], f" at size {size + 1}") if len(rows) else ("sites", site, "")
        yield Problem(
            f"The least capacity of {names[site]}{which}, {words.amount(least[site, size, period])}, is above its "
            f"capacity, {words.amount(most[site, size, period])}.",
            "Lower min_capacity, or raise capacity.",
            *_at(case, table, place, "min_capacity"),
        )


def _missing_prices(case: Case) -> Iterator[Problem]:
    if not any(case.table(table)["price"].gt(0).any() for table in ("customers", "demand")):
        message = "No prices are given, so nothing earns revenue."
        yield Problem(message, "Add a price column.", "customers", None, "price", "warning")


def _incomplete_networks(case: Case) -> Iterator[Problem]:
    """Goods stay within one owner's network, so one that lacks a tier sells nothing."""
    site_owner, is_plant = owners(case, "sites"), arrays.texts(case, "sites", "role") == "plant"
    tiers = {"depot": ~is_plant} | ({"plant": is_plant} if is_plant.any() else {})
    for owner, name in enumerate(["Our own network", *arrays.names(case, "targets")], start=OURS):
        theirs = site_owner == owner
        lacking = [tier for tier, sites in tiers.items() if not (sites & theirs).any()]
        if lacking and (owner != OURS or theirs.any()):
            yield Problem(
                f"{name} has no {' and no '.join(lacking)}, so it can sell nothing.",
                "Goods go from a plant to a depot of the same owner: check the role and owner columns.",
                "sites",
                None,
                header_of(case, "sites", "role"),
                "warning",
            )
