from dataclasses import replace

import numpy as np
import pytest

from flpcore.finance.books import Books, value_of
from flpcore.finance.loans import Loan
from flpcore.finance.terms import DEFAULT_LOAN_RATES, Terms, with_derived_rates

TERMS = Terms(0.3, 0.09, 10, 0.5, 0.5, 0.8, 3, None, DEFAULT_LOAN_RATES)


@pytest.mark.parametrize("rate", [0, 1e-12, 0.032, 0.159, 1])
@pytest.mark.parametrize("years", [1, 10, 40])
def test_a_loan_repays_to_zero_in_equal_payments(rate, years):
    loan = Loan(2, 1000.0, rate, years)
    owed, interest = loan.owed(years + 3), loan.interest(years + 3)
    payments = (interest - np.diff(owed, prepend=0))[2:-1]
    assert (owed[0], owed[1], owed[-2], interest[-1]) == (0, 1000, 0, 0)
    assert payments == pytest.approx(np.full(years, payments[0]))


@pytest.mark.parametrize(
    ("bankruptcy_cost", "published"),
    [
        (0.4, [3.2, 3.4, 3.9, 4.9, 6.5, 9.4]),
        (0.5, [3.2, 3.5, 4.0, 5.0, 6.6, 9.6, 15.9]),
        (0.6, [3.2, 3.5, 4.1, 5.1, 6.8, 9.8]),
    ],
)
def test_derived_rates_give_the_papers_tables(bankruptcy_cost, published):
    derived = with_derived_rates(replace(TERMS, bankruptcy_cost=bankruptcy_cost), 0.03).loan_rates
    assert [100 * rate for _, rate in derived[: len(published)]] == pytest.approx(published, abs=0.06)


def test_a_band_holds_its_upper_edge():
    assert [TERMS.rate_at(ratio) for ratio in (0.3, 0.300001, 0.9, 0.91)] == [0.032, 0.035, 0.159, None]


@pytest.mark.parametrize(
    ("debt", "equity", "ogv", "default", "printed_cost"),
    [(100_160, 150_311, 47_838, 0.064, 1507), (95_838, 115_844, 47_960, 0.093, 2206)],
)
def test_the_papers_default_figures(debt, equity, ogv, default, printed_cost):
    nothing = np.zeros(1)
    books = Books(
        (), nothing, nothing, nothing, nothing, nothing, nothing, np.array([debt / (debt + equity)])
    )
    value = value_of(ogv, books, TERMS)
    assert value.default_probability == pytest.approx(default, abs=5e-4)
    assert 0.98 < printed_cost / value.bankruptcy_cost < 1
