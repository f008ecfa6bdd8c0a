"""Curves and expected loss against the sums as they are defined."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.portfolio import FIXED_TERM, Terms, matrix_pds, monthly_pds, unit_losses

MONTHS = 72
HAZARDS = st.lists(st.floats(0, 0.1), min_size=MONTHS, max_size=MONTHS).map(np.array)
SHARES = st.lists(st.floats(0.01, 1), min_size=6, max_size=6).map(lambda each: np.array(each) / sum(each))
TERMS, RATES = st.floats(0, MONTHS), st.floats(-0.02, 0.2)


def curve(hazards):
    return 1 - np.exp(-np.append(0, hazards).cumsum())


def discounts(rate):
    return (1 + rate) ** (-np.arange(MONTHS + 1) / 12)


def losses(hazards, months, shares, rate=0.0):
    """By horizon (a year, the lifetime) and exposure (a fixed term, a run-off)."""
    first = np.zeros(2, int)
    terms = Terms(
        np.array([months, MONTHS]), np.array([FIXED_TERM, 0]), first, shares[None], discounts(rate)[None]
    )
    return np.array(unit_losses(terms, curve(hazards)[None], first))


def test_the_intensity_is_constant_between_points_and_the_last_one_holds():
    pds = monthly_pds(np.array([0, 0, 1, 2]), np.array([12, 36, 120, 1]), np.array([0.01, 0.1, 0.2, 1]), 60)
    later = 0.9 / 0.99
    assert 1 - pds[0, [0, 6, 12, 24, 60]] == pytest.approx(
        [1, 0.99**0.5, 0.99, 0.99 * later**0.5, 0.9 * later]
    )
    assert 1 - pds[1, 60] == pytest.approx(0.8**0.5)
    assert pds[2, [0, 1, 60]].tolist() == [0, 1, 1]


def test_a_matrix_gives_the_default_column_of_its_powers():
    matrix = np.array([[0.9, 0.1, 0], [0.1, 0.8, 0.1], [0, 0, 1]])
    powers = [np.linalg.matrix_power(matrix, year)[:2, 2] for year in range(1, 31)]
    assert matrix_pds(matrix[:2], 30) == pytest.approx(np.transpose(powers))


@given(HAZARDS, st.integers(0, MONTHS), SHARES, RATES)
def test_losses_equal_the_sum_over_months(hazards, months, shares, rate):
    pds, discount = curve(hazards), discounts(rate)

    def at_risk(t):
        flows = (share * discount[12 * k] for k, share in enumerate(shares, 1) if 12 * k >= t)
        return np.array([discount[t] * (t <= months), sum(flows)])

    plain = [sum((pds[t] - pds[t - 1]) * at_risk(t) for t in range(1, last + 1)) for last in (12, MONTHS)]
    assert losses(hazards, months, shares, rate) == pytest.approx(np.array(plain), abs=1e-13)


@given(HAZARDS, HAZARDS, TERMS, SHARES, st.floats(0, 0.2))
def test_a_lower_pd_never_raises_the_loss(hazards, more, months, shares, rate):
    assert (
        losses(hazards, months, shares, rate) <= losses(hazards + more, months, shares, rate) + 1e-13
    ).all()


@given(HAZARDS, TERMS, st.floats(0, 1), SHARES)
def test_undiscounted_a_shorter_term_never_raises_the_loss(hazards, months, part, shares):
    sooner = shares * (1 - part) + part * np.eye(6)[0]
    assert (losses(hazards, months * part, sooner) <= losses(hazards, months, shares) + 1e-13).all()
