"""Tax, discounting and what lenders ask."""

from dataclasses import dataclass, replace

import numpy as np

from flpcore.case.arrays import Floats
from flpcore.case.case import Case

DEFAULT_LOAN_RATES = (
    (0.3, 0.032),
    (0.4, 0.035),
    (0.5, 0.04),
    (0.6, 0.05),
    (0.7, 0.066),
    (0.8, 0.096),
    (0.9, 0.159),
)
# A ratio this little above an edge is on it: the difference is floating-point noise.
_ON_THE_EDGE = 1e-9


@dataclass(frozen=True)
class Band:
    """The debt ratios in (lowest, highest], and the rate of a loan taken there; None if nobody lends."""

    lowest: float
    highest: float
    rate: float | None


@dataclass(frozen=True)
class Terms:
    tax_rate: float
    discount_rate: float
    loan_years: int
    payout_ratio: float
    bankruptcy_cost: float
    max_debt_ratio: float
    default_exponent: float
    min_cash: float | None
    loan_rates: tuple[tuple[float, float], ...]

    @property
    def retained(self) -> float:
        """The share of a profit that tax and dividends leave."""
        return (1 - self.payout_ratio) * (1 - self.tax_rate)

    @property
    def bands(self) -> list[Band]:
        """The bands within the debt limit, lowest first."""
        edges = [0.0, *(edge for edge, _ in self.loan_rates), 1.0]
        rates = [*(rate for _, rate in self.loan_rates), None]
        return [
            Band(lowest, min(highest, self.max_debt_ratio), rate)
            for lowest, highest, rate in zip(edges[:-1], edges[1:], rates, strict=True)
            if lowest < self.max_debt_ratio
        ]

    def rate_at(self, ratio: float) -> float | None:
        return next((rate for edge, rate in self.loan_rates if ratio <= edge + _ON_THE_EDGE), None)

    def discount(self, years: int) -> Floats:
        """What 1 is worth today if it comes in year 1, 2, … `years`."""
        return (1 + self.discount_rate) ** -np.arange(1.0, years + 1)

    def without_debt(self) -> "Terms":
        """Terms under which a plan's APV is its operating value."""
        return replace(self, max_debt_ratio=0.0)


def terms_of(case: Case) -> Terms:
    table = case.table("loan_rates").sort_values("up_to_ratio")
    rates = tuple(zip(table["up_to_ratio"].tolist(), table["rate"].tolist(), strict=True))
    settings = {name: case.setting(name) for name in Terms.__dataclass_fields__ if name != "loan_rates"}
    terms = Terms(**settings, loan_rates=rates or DEFAULT_LOAN_RATES)
    return (
        with_derived_rates(terms, case.setting("risk_free_rate"))
        if case.setting("derive_loan_rates")
        else terms
    )


def with_derived_rates(terms: Terms, risk_free_rate: float) -> Terms:
    """Each band at the rate that a risk-neutral lender asks at its upper edge. At 100% debt no rate is enough."""

    def fair_rate(ratio: float) -> float:
        default = ratio**terms.default_exponent
        recovery = (1 - terms.bankruptcy_cost) * (1 - ratio)
        return (1 + risk_free_rate) * (1 - default + default * recovery) ** (-1 / terms.loan_years) - 1

    return replace(
        terms, loan_rates=tuple((edge, fair_rate(edge)) for edge, _ in terms.loan_rates if edge < 1)
    )
