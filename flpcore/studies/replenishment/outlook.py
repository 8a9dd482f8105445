"""Running costs, savings and the investment over the years."""

import math

import numpy as np
import pandas as pd

from flpcore.case.arrays import Floats


def future_values(amount: float, growth: float, years: int) -> Floats:
    """amount × (1 + growth)^t for t = 0..years."""
    return amount * (1 + growth) ** np.arange(years + 1)


def outlook_rows(running: dict[str, float], investment: float, growth: float, years: int) -> pd.DataFrame:
    """`running` has the first year's cost of `optimum`, `nearest` and, where there is one, `today`.

    Putting the decision off by t years forgoes the savings of years 0..t−1, and pays the dearer investment.
    """
    rows = {name: future_values(cost, growth, years) for name, cost in running.items()}
    rows["investment"] = future_values(investment, growth, years)
    if "today" in running:
        rows["savings"] = rows["today"] - rows["optimum"]
        rows["cumulative_savings"] = np.cumsum(rows["savings"])
        rows["savings_forgone"] = np.concatenate([[0.0], rows["cumulative_savings"][:-1]])
        rows["cost_of_delay"] = rows["savings_forgone"] + rows["investment"] - investment
    return pd.DataFrame({"year": np.arange(years + 1), **rows})


def payback_years(investment: float, first_savings: float, yearly_factor: float) -> float | None:
    """When savings, even within each year and `yearly_factor` times the last year's, add up to the investment."""
    if first_savings <= 0:
        return None
    plain = investment / first_savings
    if math.isclose(yearly_factor, 1):
        return plain
    # n whole years save first_savings × (factor^n − 1) / (factor − 1).
    reached = 1 + plain * (yearly_factor - 1)
    if reached <= 0:
        return None
    whole = math.floor(math.log(reached, yearly_factor))
    return whole + (reached / yearly_factor**whole - 1) / (yearly_factor - 1)
