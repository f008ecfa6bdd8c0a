from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.step_up_plain import IssuerDay, bond_at, plain_values
from models.step_up import Valuation
from models.step_up.simulate import priced, simulate_market
from tests.models.step_up.markets import ALTERNATIVES, BASE, changed


def noisy(books, seed=0):
    market = simulate_market(BASE, books, seed=seed).market
    noise = np.random.default_rng(seed).normal(0, 0.05, len(market.references))
    return changed(market, "references", dirty_price=market.references.dirty_price + noise)


@pytest.mark.parametrize("name", ALTERNATIVES)
def test_each_specification_agrees_with_the_plain_version(name):
    market = noisy(4, seed=list(ALTERNATIVES).index(name))
    values = Valuation(market, ALTERNATIVES[name]).values()
    expected = plain_values(market, ALTERNATIVES[name])
    assert np.c_[values.regular, values.theoretical] == pytest.approx(expected, abs=1e-6)


def test_jlt_agrees_with_the_plain_version_where_it_is_feasible():
    jlt, market = replace(BASE, calibration="jlt"), simulate_market(BASE, 3).market
    market = priced(market, jlt, np.tile([1.1, 1.2], (3, 1)), 0)
    market = changed(market, "books", notch=market.books.notch[:, 1:], outlook=market.books.outlook[:, 1:])
    values = Valuation(market, jlt).values()
    assert np.c_[values.regular, values.theoretical] == pytest.approx(plain_values(market, jlt), abs=1e-6)


@pytest.mark.parametrize(
    ("calibration", "alpha"), [("utility", (9.0, 4.0)), ("kk", (0.99, 0.98)), ("jlt", (1.2, 0.8))]
)
def test_a_known_theta_and_a_known_discount_are_recovered(calibration, alpha):
    """The prices come from the plain version at the true theta, with no calibration."""
    chosen, simulated = replace(BASE, calibration=calibration), simulate_market(BASE, 1, step_ups=6, seed=3)
    market = changed(simulated.market, "books", notch=9, outlook=1, matrix=0)
    plain = IssuerDay(market, 0, chosen)
    plain.calibrate = lambda agency, references: np.array(alpha)
    survival = plain.mean_survival(plain.chains(plain.references, 13))
    prices = [plain.price(bond_at(market.references, n), survival) for n in range(4)]
    market = changed(market, "references", dirty_price=prices)
    market = changed(market, "bonds", dirty_price=np.sum(plain.values(), axis=1) - simulated.discount)

    valuation = Valuation(market, chosen)
    values = valuation.values()
    assert valuation.fits.alpha[0] == pytest.approx(np.array([alpha, alpha]), abs=1e-6)
    npv = values.theoretical - (market.bonds.dirty_price - values.regular)
    assert npv == pytest.approx(simulated.discount, abs=1e-6)


def test_the_simulators_theta_is_recovered_for_every_issuer():
    simulated = simulate_market(BASE, 100)
    assert Valuation(simulated.market, BASE).fits.alpha[:, 1] == pytest.approx(simulated.alpha, abs=1e-6)


@settings(max_examples=12)
@given(st.integers(0, 10_000))
def test_the_value_is_not_negative_grows_with_the_step_and_is_no_more_without_path_dependence(seed):
    market = simulate_market(BASE, 6, step_ups=8, seed=seed).market
    value = Valuation(market, BASE).values().theoretical
    bigger = changed(market, "provisions", step_pct=market.provisions.step_pct + 0.1)
    forgetful = Valuation(market, replace(BASE, path_dependence=False)).values().theoretical
    assert value.min() >= 0
    assert (Valuation(bigger, BASE).values().theoretical >= value).all()
    assert (forgetful <= value + 1e-12).all()
    assert (forgetful < value - 1e-6).any()


def test_the_coupons_add_up_to_the_value():
    market = noisy(6)
    valuation = Valuation(market, BASE)
    assert market.bonds.total(valuation.coupons().value) == pytest.approx(valuation.values().theoretical)


@pytest.mark.parametrize("downgrade", [(1, 0), (0, 1), (1, 1)])
def test_a_downgrade_moves_the_rating_and_holds_theta(downgrade):
    market = noisy(1)
    valuation = Valuation(market, BASE)
    plain = IssuerDay(changed(market, "books", notch=market.books.notch + downgrade), 0, BASE)
    plain.calibrate = lambda agency, references: valuation.fits.alpha[0, agency]
    after = valuation.values(downgrade)
    assert np.c_[after.regular, after.theoretical] == pytest.approx(np.array(plain.values()), abs=1e-9)
    assert (after.regular < valuation.values().regular).all()


def test_the_spread_curve_is_the_plain_bootstrap():
    market = noisy(3)
    for book in range(3):
        expected = IssuerDay(market, book, BASE).spread_curve()
        assert market.spread_curves.at(np.arange(len(expected)), book) == pytest.approx(expected, abs=1e-12)


def test_a_reference_bond_has_no_model_free_value():
    market = simulate_market(BASE, 5).market
    market = changed(replace(market, bonds=market.references), "standing", steps=0, mean_steps=0.0)
    assert market.model_free_values() == pytest.approx(0, abs=1e-9)
