"""Vinso (1976), "Valuation and the Risk of Ruin": its printed figures, and worked examples."""

import numpy as np
from scipy import stats

from models import ruin
from models.ruin.cross_section import cost_of_capital


def process(reserves, drift, arrivals, alpha_2, alpha_3):
    return ruin.ReserveProcess(*np.array([reserves, drift, arrivals * alpha_2, alpha_3 / alpha_2]))


def test_the_cost_of_capital_comes_from_a_positive_constant():
    assert round(100 * cost_of_capital(2.7081), 2) == 6.67
    assert round(cost_of_capital(0.576), 2) == 0.56


def test_equation_11_with_its_lost_factor():
    worst = ruin.riskiest_point(process(50, 5, 4, 400, 3000))
    assert round(float(worst.safety_index), 6) == 0.794210
    assert round(float(worst.quarters), 4) == 10.0923


def test_the_skew_term_has_the_wrong_sign_for_profits():
    arrivals = np.arange(1, 200)
    exact = stats.poisson.pmf(arrivals, 10 * 4) @ stats.gamma.cdf(85 * 4 - 60, 2 * arrivals, scale=5)
    published, flipped = (
        1 - ruin.survival_probability(process(60, 15, 10, 150, a3), 4) for a3 in (3000, -3000)
    )
    assert np.round([exact, published, flipped], 4).tolist() == [0.0524, 0.0673, 0.0527]
