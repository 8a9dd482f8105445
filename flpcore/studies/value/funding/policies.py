"""Simple borrowing policies, played through for many networks at once: a quick estimate of the best financing.

A policy is a debt ratio for each year, up to which it borrows. It never spends own cash, which lowers the
assets that loans are measured against and so seldom pays.
"""

import numpy as np

from flpcore.case.arrays import Floats
from flpcore.finance.loans import Loan
from flpcore.finance.terms import Terms
from flpcore.studies.value.financing_model import EDGE_MARGIN

_MOST_TURNING_YEARS = 8
# Steers a search back to networks that can be financed.
_SHORTFALL_PENALTY = 20.0


class Policies:
    def __init__(self, terms: Terms, years: int) -> None:
        self._terms, self._years = terms, years
        bands = [band for band in terms.bands if band.rate is not None]
        self._edges = np.array([band.highest for band in bands[:-1]])
        self._rates = np.array([band.rate for band in bands] or [0.0])
        loans = [
            [Loan(year + 1, 1.0, rate, terms.loan_years) for rate in self._rates] for year in range(years)
        ]
        self._owed = np.array([[loan.owed(years) for loan in row] for row in loans])
        self._tax_saved = np.array([[loan.tax_saved(terms) for loan in row] for row in loans])
        ratios = [band.highest - EDGE_MARGIN / 100 for band in bands]
        ratios += [band.lowest + EDGE_MARGIN for band in bands[1:]]
        # Borrow to the limit at first, then to some ratio: once, or from then on.
        year, top = np.arange(years), bands[-1].highest - EDGE_MARGIN / 100 if bands else 0.0
        turns = np.unique(np.linspace(0, years - 1, _MOST_TURNING_YEARS).round())
        targets = [
            np.where(year < turn, top, np.where(year == turn, ratio, later))
            for turn in turns
            for ratio in ratios
            for later in (0.0, ratio)
        ]
        self.targets = np.unique([np.zeros(years), *targets], axis=0)

    def play(
        self, investment: Floats, ebit: Floats, depreciation: Floats, ogv: Floats, targets: Floats
    ) -> tuple[Floats, Floats]:
        """From [network, year] figures: APV [network, policy], less a penalty where a rule breaks; and the loans."""
        terms, shape = self._terms, (len(ogv), len(targets))
        borrowed, owed, interest = np.zeros((3, self._years, *shape))
        cash, tax_saved, shortfall, debt_before = np.zeros((4, *shape))
        fixed_assets = np.cumsum(investment - depreciation, axis=1)
        for year in range(self._years):
            cash += terms.retained * (ebit[:, [year]] - interest[year]) + depreciation[:, [year]]
            cash -= debt_before - owed[year]
            assets = np.maximum(cash + fixed_assets[:, [year]], 1e-300)
            loan = borrowed[year] = np.clip(
                targets[:, year] * assets - owed[year], 0.0, investment[:, [year]]
            )
            debt_before = owed[year] + loan
            ratio = np.minimum(debt_before, assets) / assets
            band = np.searchsorted(self._edges, ratio)
            tax_saved += loan * self._tax_saved[year, band]
            for later in range(year + 1, self._years):
                owed[later] += loan * self._owed[year, band, later]
                interest[later] += loan * self._rates[band] * self._owed[year, band, later - 1]
            shortfall += np.maximum(0.0, debt_before - terms.max_debt_ratio * assets)
            if terms.min_cash is not None:
                shortfall += np.maximum(0.0, terms.min_cash - cash)
        stake = tax_saved + terms.bankruptcy_cost * np.maximum(ogv, 0.0)[:, None]
        apv = ogv[:, None] + tax_saved - ratio**terms.default_exponent * stake
        return apv - _SHORTFALL_PENALTY * shortfall, borrowed
