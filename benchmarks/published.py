"""The OR-Library and Holmberg files as cases. Each file gives the cost of a customer's whole demand."""

from pathlib import Path

import numpy as np

from flpcore.case.arrays import Floats
from flpcore.case.build import case_from_frames
from flpcore.case.case import Case


def or_library(file: Path, capacity: float | None = None) -> Case:
    """Beasley's capacitated warehouse location set. The large files leave the capacity to be given."""
    sites, rest = _sites(file.read_text().replace("capacity", str(capacity)))
    rows = rest.reshape(-1, 1 + len(sites))
    return _case(sites, rows[:, 0], rows[:, 1:].T, single_source=False)


def holmberg(file: Path) -> Case:
    """Holmberg, Rönnqvist and Yuan's single-source set."""
    sites, rest = _sites(file.read_text())
    rows = rest.reshape(1 + len(sites), -1)
    return _case(sites, rows[0], rows[1:], single_source=True)


def _sites(text: str) -> tuple[Floats, Floats]:
    """[site, (capacity, fixed cost)], and the numbers that follow."""
    numbers = np.array(text.split(), dtype=float)
    end = 2 + 2 * int(numbers[0])
    return numbers[2:end].reshape(-1, 2), numbers[end:]


def _case(sites: Floats, demand: Floats, cost: Floats, *, single_source: bool) -> Case:
    site_ids, customer_ids = (
        np.char.add(letter, np.arange(1, n + 1).astype(str))
        for letter, n in zip("SC", cost.shape, strict=True)
    )
    site, customer = np.indices(cost.shape).reshape(2, -1)
    return case_from_frames(
        {"study": "cost", "single_source": single_source},
        sites={"id": site_ids, "capacity": sites[:, 0], "fixed_cost": sites[:, 1]},
        customers={"id": customer_ids, "demand": demand},
        lanes={"from": site_ids[site], "to": customer_ids[customer], "unit_cost": (cost / demand).ravel()},
    )
