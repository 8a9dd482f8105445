"""What a case says of the `products` that are demanded."""

import numpy as np
import pandas as pd

from flpcore.case import arrays
from flpcore.case.arrays import Floats
from flpcore.case.case import Case


def capacity_use(case: Case, products: pd.Index) -> Floats:
    """[product]: the capacity that a unit takes."""
    use = pd.Series(arrays.values(case, "products", "capacity_use"), arrays.ids(case, "products"))
    return use.reindex(products, fill_value=1.0).to_numpy(float)


def site_products(case: Case, products: pd.Index, column: str) -> Floats:
    """[site, product]: the `site_products` cell, NaN where there is none."""
    rows = case.table("site_products")
    site, product = arrays.positions(case, "sites", rows["site"]), products.get_indexer(rows["product"])
    cells, known = np.full((len(case.table("sites")), len(products)), np.nan), product >= 0
    cells[site[known], product[known]] = arrays.given(case, "site_products", column)[known]
    return cells
