from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.stats import binomtest

from models.mortality import Fate, Lives, completed_years, life_table, mortality_intervals, year_of_life
from models.mortality.simulate import interval_coverage, simulate_bonds
from tests.bond_samples import anniversary


@given(st.dates(date(1890, 1, 1), date(2050, 1, 1)), st.integers(1, 40), st.integers(-1, 1))
@example(date(2000, 2, 29), 1, 0)
@example(date(2000, 2, 29), 1, 1)
@example(date(2000, 2, 29), 4, -1)
@example(date(2001, 2, 28), 3, 1)
def test_a_year_runs_through_its_anniversary(start, years, days):
    day, starts = anniversary(start, years) + timedelta(days), np.array([start], "datetime64[D]")
    assert completed_years(starts, day) == years - (days < 0)
    assert year_of_life(starts, day) == years + (days > 0)


def closed_cohort(default_years, count, **changes):
    """Equal issuers, all watched for three years."""
    exits = np.array([*default_years, *[4] * (count - len(default_years))])
    zeros = np.zeros(count, np.int64)
    fate = np.where(exits < 4, Fate.DEFAULTED, Fate.ALIVE)
    return replace(
        Lives(zeros, np.arange(count), np.ones(count), fate, exits, zeros + 1, zeros + 3), **changes
    )


def test_equal_issuers_get_the_exact_binomial_interval():
    found = mortality_intervals(life_table(closed_cohort([2, 2, 3], 40)), 0.9)
    for year, (died, alive, so_far) in enumerate([(0, 40, 0), (2, 40, 2), (1, 38, 3)]):
        marginal, cumulative = (binomtest(k, n).proportion_ci(0.9) for k, n in ((died, alive), (so_far, 40)))
        assert (found.marginal_lower[0, year], found.marginal_upper[0, year]) == pytest.approx(marginal)
        assert (found.cumulative_lower[0, year], found.cumulative_upper[0, year]) == pytest.approx(cumulative)
    assert found.marginal_upper[0, 0] > 0.07


@pytest.mark.parametrize("id_step", [1, 2**54])
def test_an_issuers_bonds_count_as_one(id_step):
    many = closed_cohort([2] * 4, 40, issuer=np.arange(40) // 4 * id_step)
    found, expected = (
        mortality_intervals(life_table(lives), 0.95) for lives in (many, closed_cohort([2], 10))
    )
    assert found.issuers.tolist() == [[10, 10, 9]]
    np.testing.assert_allclose(found.cumulative_upper, expected.cumulative_upper)


def test_one_large_bond_widens_the_interval():
    found = mortality_intervals(life_table(closed_cohort([], 10, amount=np.array([9.0, *[1] * 9]))), 0.95)
    assert found.effective_issuers[0, 0] == pytest.approx(18**2 / 90)
    assert found.marginal_upper[0, 0] == pytest.approx(1 - 0.025 ** (1 / 3.6))


def test_the_true_rates_are_recovered():
    rates = np.array([0.01, 0.05])
    table = life_table(simulate_bonds(np.random.default_rng(0), 200_000, rates, 25).lives(25))
    np.testing.assert_allclose(table.cumulative_rate[:, 9], 1 - (1 - rates) ** 10, rtol=0.06)


@pytest.mark.parametrize(("selling_years", "at_most"), [(0, 0.99), (5, 1)])
def test_the_intervals_cover_the_truth(selling_years, at_most):
    shares = interval_coverage(
        np.random.default_rng(3), 400, 500, 0.04, size_spread=1, selling_years=selling_years
    )
    assert np.min(shares) >= 0.93
    assert np.mean(shares) <= at_most
