"""A loan repaid in equal yearly payments."""

from dataclasses import dataclass

import numpy as np

from flpcore.case.arrays import Floats
from flpcore.finance.terms import Terms


@dataclass(frozen=True)
class Loan:
    """Taken in year `taken` (from 1), and repaid from the year after."""

    taken: int
    amount: float
    rate: float
    years: int

    def owed(self, horizon: int) -> Floats:
        """At the end of years 1..horizon."""
        age = np.arange(1, horizon + 1) - self.taken
        paid = np.clip(age, 0, self.years)
        # ((1+r)^N - (1+r)^a) / ((1+r)^N - 1), in a form that keeps its digits at tiny rates.
        growth = np.log1p(self.rate)
        if growth:
            share = np.expm1((paid - self.years) * growth) / np.expm1(-self.years * growth)
        else:
            share = 1 - paid / self.years
        return np.where((age >= 0) & (age < self.years), self.amount * share, 0.0)

    def interest(self, horizon: int) -> Floats:
        """In years 1..horizon: the rate on what was owed a year before."""
        return self.rate * np.concatenate([[0.0], self.owed(horizon - 1)])

    def tax_saved(self, terms: Terms) -> float:
        """The present value of the tax that its interest saves, over its whole life."""
        last = self.taken + self.years
        return terms.tax_rate * float(self.interest(last) @ terms.discount(last))
