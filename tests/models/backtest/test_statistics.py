"""The back-test's statistics against published figures, plain versions and known truth."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from benchmarks.pd_level_test import failure_rate
from models.backtest import Cohort, Placements, jeffreys_p_value, level_test, log_loss, population_stability


def test_fifteen_defaults_in_a_thousand_at_one_percent():
    cohort = Cohort(1000, 0.01, 15)
    assert jeffreys_p_value(cohort) == pytest.approx(0.0632284, abs=1e-7)
    test = level_test([cohort], correlation=0)
    assert (test.p_at_least, test.verdict) == (pytest.approx(0.0824123, abs=1e-7), "consistent")
    assert test.p_at_most == pytest.approx(stats.binom.cdf(15, 1000, 0.01))


@pytest.mark.parametrize(("correlation", "critical"), [(0, 19), (0.05, 35), (0.1, 49), (0.15, 63), (0.2, 77)])
def test_the_critical_counts_of_basel_working_paper_14(correlation, critical):
    below, at = (
        level_test([Cohort(1000, 0.01, n)], correlation).p_at_least for n in (critical - 1, critical)
    )
    assert at <= 0.01 < below


def test_independent_cohorts_add_up():
    pooled = level_test([Cohort(300, 0.02, 11), Cohort(5, 0.02, 0), Cohort(700, 0.02, 9)], 0)
    assert pooled.p_at_least == pytest.approx(stats.binom.sf(19, 1005, 0.02))


def test_over_ten_years_a_right_model_seldom_fails_and_one_out_by_three_mostly_does():
    assert 0.01 <= failure_rate(1, decades=200) <= 0.1
    assert min(failure_rate(3, decades=25), failure_rate(1 / 3, decades=25)) >= 0.8


def test_too_few_defaults_is_said_unless_the_level_fails_even_so():
    assert level_test([Cohort(40, 0.002, 0)] * 5, 0.05).verdict == "too_few_defaults"
    assert level_test([Cohort(40, 1e-6, 1)], 0.05).verdict == "too_low"


def test_one_origin_is_delongs_formula_by_plain_loops():
    random = np.random.default_rng(0)
    bad = np.arange(60) < 12
    ours, theirs = (np.round(random.normal(size=60) + shift * bad) for shift in (1.5, 0.5))

    def wins(scores):
        pairs = [(a > b) + (a == b) / 2 for a, b in product(scores[bad], scores[~bad])]
        return np.reshape(pairs, (12, 48))

    one, other = (Placements.of(scores, bad, np.zeros(60, int)) for scores in (ours, theirs))
    for found, table, offset in ((one, wins(ours), 1), (one - other, wins(ours) - wins(theirs), 0)):
        variance = table.mean(axis=1).var(ddof=1) / 12 + table.mean(axis=0).var(ddof=1) / 48
        estimate = found.estimate(np.arange(60))
        assert estimate.value == pytest.approx(2 * table.mean() - offset)
        assert estimate.standard_error == pytest.approx(2 * np.sqrt(variance))


def test_the_interval_covers_the_truth_when_windows_overlap():
    """Three origins see the same firms and defaults, with scores that hardly change."""
    random, truth, covered = np.random.default_rng(1), 2 * stats.norm.cdf(1 / np.sqrt(2 * 1.04)) - 1, []
    bad, origin, firm = (
        np.tile(np.arange(400) < 40, 3),
        np.repeat(np.arange(3), 400),
        np.tile(np.arange(400), 3),
    )
    for _ in range(300):
        scores = random.normal(size=400)[firm] + bad + 0.2 * random.normal(size=1200)
        lower, upper = Placements.of(scores, bad, origin).estimate(firm).interval(0.05)
        covered.append(lower < truth < upper)
    assert 0.9 < np.mean(covered) < 0.98


def test_origins_weigh_as_their_defaults_and_one_without_any_says_nothing():
    scores, origin = np.array([3, 2, 1, 1, 2, 1, 2.0]), np.array([0, 0, 0, 1, 1, 2, 2])
    bad = np.array([1, 1, 0, 1, 0, 0, 0], bool)
    assert Placements.of(scores, bad, origin).accuracy_ratio == pytest.approx((2 * 1 + 1 * -1) / 3)
    assert np.isnan(Placements.of(scores, bad & False, origin).accuracy_ratio)
    assert log_loss(np.array([0.1, 0.2]), np.array([True, False])) == pytest.approx(-np.log(0.1 * 0.8))


def test_stability_by_hand_and_by_chance():
    before, now = np.repeat([0, 1, np.nan], [500, 400, 100]), np.repeat([0, 1, np.nan], [200, 400, 400])
    found = population_stability(before, now)
    assert (found.psi, found.verdict) == (pytest.approx(-0.3 * np.log(0.4) + 0.3 * np.log(4)), "shifted")
    small = [population_stability(*pair) for pair in np.random.default_rng(2).normal(size=(200, 2, 40))]
    assert np.mean([each.psi > 0.25 for each in small]) > 0.5
    assert np.mean([each.verdict == "shifted" for each in small]) < 0.15
