"""How much the product takes. Past a limit it refuses at once, rather than run out of memory later."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from flpcore.case.schema import TABLES
from flpcore.problems import Problem

if TYPE_CHECKING:
    from flpcore.case.case import Case

MEGABYTE = 2**20
FILE_BYTES = 50 * MEGABYTE
UNPACKED_BYTES = 500 * MEGABYTE
SHEETS = 200
ROWS = 1_000_000
COLUMNS = 16_384
CELLS = 10_000_000
CUSTOMERS = 50_000
SITES = 2_000
PERIODS = 240
# Customers (times products) × sites × periods × scenarios: the shipments that a model may have to weigh.
MODEL_SIZE = 20_000_000

_COUNTED = {
    "customers": (CUSTOMERS, "Add up neighbouring customers, by postcode for instance."),
    "sites": (SITES, "Keep the likeliest candidates."),
    "periods": (PERIODS, "Add up days or weeks to months, quarters or years."),
}


def count_problems(counts: Mapping[str, int]) -> Iterator[Problem]:
    """`counts` may hold the numbers of customers, sites and periods."""
    for noun, (limit, remedy) in _COUNTED.items():
        if counts.get(noun, 0) > limit:
            table = "demand" if noun == "periods" else noun
            yield Problem(f"There are {counts[noun]:,} {noun}; the limit is {limit:,}.", remedy, table)


def model_size_problems(case: "Case") -> list[Problem]:
    demand, customers = case.table("demand"), len(case.table("customers"))
    counts = {
        "customers": customers,
        "sites": len(case.table("sites")),
        "periods": case.periods,
    }
    if case.study in TABLES["products"].studies and demand["product"].notna().any():
        pairs = len(demand[["customer", "product"]].drop_duplicates())
        counts = {"customer-product pairs": max(pairs, counts.pop("customers")), **counts}
    if case.study in TABLES["scenarios"].studies and not case.setting("scenario"):
        counts["scenarios"] = max(len(case.table("scenarios")), demand["scenario"].nunique(), 1)
    size = math.prod(counts.values())
    if size <= MODEL_SIZE:
        return []
    factors = " × ".join(f"{count:,} {noun}" for noun, count in counts.items())
    remedy = "Group the customers on the Data page (--group-customers), or use fewer sites or periods."
    return [Problem(f"The model is too large: {factors} is {size:,}; the limit is {MODEL_SIZE:,}.", remedy)]
