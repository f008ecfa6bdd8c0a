import numpy as np
import pytest

from models import fixed_income as fi

YEARS = np.array([0, 0.01, 0.5, 1, 1.001, 2.5, 10, 37.3, 100])


@pytest.mark.parametrize("rate", [-0.01, 0, 0.04, 0.9])
@pytest.mark.parametrize("per_year", [0, 1, 2])
def test_flat_curves_of_every_kind_agree(rate, per_year):
    annual = fi.convert_rate(rate, per_year, 1)
    for curve in (
        fi.ZeroCurves.of([0.25, 7.5], rate, per_year),
        fi.ParCurves.of([0.25, 1.3, 7.5], rate, per_year),
        fi.SvenssonCurves.of([rate, 0, 0, 0], [1, 2], per_year),
    ):
        assert curve.discount(YEARS) == pytest.approx((1 + annual) ** -YEARS)
        assert curve.par_yield(YEARS) == pytest.approx(np.full(len(YEARS), annual))


@pytest.mark.parametrize("per_year", [1, 2])
def test_a_bond_with_the_par_coupon_is_worth_par(per_year):
    curve = fi.SvenssonCurves.of([0.06, -0.05, 0.03, -0.04], [1.5, 8], 1)
    discounts = curve.discount(np.arange(1, 12 * per_year + 1) / per_year)
    coupon = curve.par_yield(12, per_year=per_year) / per_year
    assert coupon * discounts.sum() + discounts[-1] == pytest.approx(1, abs=1e-12)


def test_bootstrapped_zero_rates_give_back_the_par_quotes():
    tenors, rates = [1 / 12, 0.5, 1, 1.75, 5, 30], [0.052, 0.05, 0.047, 0.044, 0.04, 0.046]
    zeros = fi.ZeroCurves(fi.ParCurves.of(tenors, rates, 2).zeros)
    assert zeros.par_yield(tenors, per_year=2) == pytest.approx(rates, abs=1e-12)


def test_par_quotes_are_linear_between_tenors_and_flat_beyond():
    curve = fi.ParCurves.of([2, 10], [0.02, 0.06], 2)
    assert curve.par_yield([1, 4, 50]) == pytest.approx([1.01**2 - 1, 1.015**2 - 1, 1.03**2 - 1])


def test_par_quotes_that_no_discount_factor_fits_give_nan():
    rates = fi.ParCurves.of([1, 10, 11], [0.04, 0.04, 0.4]).zero_rate([1, 10, 11])
    assert np.isnan(rates).tolist() == [False, False, True]


@pytest.mark.parametrize("kind", [fi.ZeroCurves, fi.ParCurves])
def test_many_curves_in_one_object_equal_each_alone(kind):
    random = np.random.default_rng(2)
    tenors = [np.sort(random.uniform(0.1, 30, count)) for count in random.integers(1, 9, 30)]
    rates = [0.03 + 0.0005 * years + random.normal(0, 0.001, len(years)) for years in tenors]
    together = kind.of(np.concatenate(tenors), np.concatenate(rates), 2, [*map(len, tenors)])
    for which, quotes in enumerate(zip(tenors, rates, strict=True)):
        alone = kind.of(*quotes, 2)
        assert together.discount(YEARS, which) == pytest.approx(alone.discount(YEARS), abs=1e-14)
        assert together.par_yield(YEARS, which) == pytest.approx(alone.par_yield(YEARS), abs=1e-14)


def test_unsorted_tenors_are_refused():
    with pytest.raises(ValueError, match="rising"):
        fi.ZeroCurves.of([2, 1], [0.01, 0.02])
