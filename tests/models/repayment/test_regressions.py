import numpy as np
import pytest

from models.repayment import fit_volume, fixed_characteristics_yield

RULES = {"min_t": 1.3, "min_degrees_of_freedom": 5}


def test_volume_stays_however_weak_and_redundant_variables_never_enter():
    rng = np.random.default_rng(0)
    volume, coverage, noise = rng.normal(size=(3, 40))
    quality = np.column_stack([np.full(40, 3.0), coverage, 2 * coverage - volume])
    residual = noise - np.polyval(np.polyfit(volume, noise, 1), volume)
    fit = fit_volume(0.8 + 0.1 * coverage + 0.01 * residual, volume, quality, **RULES)
    assert fit.kept == [1]
    assert abs(fit.regression.t[1]) < 1.3


def test_few_quarters_admit_few_variables_and_constant_volume_none():
    rng = np.random.default_rng(0)
    compound, volume, quality = rng.normal(size=12), rng.normal(size=12), rng.normal(size=(12, 11))
    assert fit_volume(compound, volume, quality, min_t=0, min_degrees_of_freedom=5).kept == [0, 1, 2, 3, 4]
    assert fit_volume(compound, np.full(12, 4.6), quality, **RULES) is None


def test_a_quarter_cannot_price_a_characteristic_that_it_never_varies():
    size = np.linspace(1, 2, 10)
    yields, characteristics = 0.05 + 0.01 * size, np.column_stack([size, np.full(10, 3.0)])
    assert fixed_characteristics_yield(yields, characteristics, np.array([4.0, 3.0]), 5) == pytest.approx(
        0.09
    )
    assert np.isnan(fixed_characteristics_yield(yields, characteristics, np.array([4.0, 2.5]), 5))
    assert np.isnan(fixed_characteristics_yield(yields[:6], characteristics[:6], np.array([4.0, 3.0]), 5))
