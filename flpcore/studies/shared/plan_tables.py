"""The `sites` and `flows` tables that every plan has."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from flpcore.case.arrays import Floats, Ints


def site_rows(
    sites: Sequence[str], size: Ints, capacity: Floats, load: Floats, **more: ArrayLike
) -> pd.DataFrame:
    """A row for every site and period, from [site, period] arrays. Size 0 is closed."""
    site, period = np.indices(size.shape).reshape(2, -1)
    columns = {"open": size > 0, "size": size.astype(int), "capacity": capacity, "load": load, **more}
    flat = {name: np.broadcast_to(cells, size.shape).ravel() for name, cells in columns.items()}
    return pd.DataFrame({"site": np.array(sites, dtype=object)[site], "period": period + 1, **flat})


def flow_rows(origins: Sequence[str], destinations: Sequence[str], quantity: Floats) -> pd.DataFrame:
    """A row for every positive `quantity[origin, destination, period]`."""
    origin, destination, period = np.nonzero(quantity > 0)
    return pd.DataFrame(
        {
            "from": np.array(origins, dtype=object)[origin],
            "to": np.array(destinations, dtype=object)[destination],
            "period": period + 1,
            "quantity": quantity[origin, destination, period],
        }
    )
