from datetime import date
from itertools import pairwise

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import binomtest, chi2

from benchmarks.migration_coverage import coverage
from models import migration
from models.migration import WITHDRAWN, Counts, History
from models.migration.duration import _sensitivities
from models.migration.simulate import ladder_generator, simulate_history
from tests.models.migration import worked_case

FIRST, LAST = date(1990, 12, 31), date(2010, 12, 31)


@pytest.fixture
def worked():
    issuers, days, ratings = zip(*worked_case.ACTIONS, strict=True)
    return History.of(issuers, days, [{"A": 0, "B": 1, "D": 2, "NR": WITHDRAWN}[r] for r in ratings], 2)


def test_the_worked_case_by_cohort(worked):
    counts = migration.cohort_counts(worked, worked_case.AS_OF)
    assert counts.transitions.tolist() == worked_case.COHORT_OUTCOMES
    assert counts.withdrawn.tolist() == [1, 0]
    assert migration.cohort_matrix(counts, 0.95).value == pytest.approx(worked_case.COHORT_MATRIX)


def test_the_worked_case_by_duration(worked):
    counts = migration.duration_counts(worked, worked_case.AS_OF)
    assert counts.transitions.tolist() == worked_case.MOVES
    assert counts.withdrawn.tolist() == [1, 0]
    assert counts.exposure * 365.25 == pytest.approx(worked_case.DAYS)
    assert migration.generator(counts, 0.95).value == pytest.approx(worked_case.GENERATOR[:2])
    assert migration.duration_matrix(counts, 0.95).value == pytest.approx(expm(worked_case.GENERATOR)[:2])


def test_a_window_leaves_out_earlier_years(worked):
    spells = migration.duration_counts(worked, worked_case.AS_OF, 1)
    assert spells.transitions.tolist() == [[0, 0, 0], [1, 0, 1]]
    assert spells.exposure * 365.25 == pytest.approx([365 + 184, 365 + 90 + 92 + 181 + 365])
    assert migration.cohort_counts(worked, worked_case.AS_OF, 1).transitions.tolist() == [
        [1, 0, 0],
        [1, 2, 1],
    ]


def test_a_default_after_withdrawal_is_censored_and_reported():
    history = History.of([1, 1, 1], ["2000-01-01", "2001-03-01", "2001-06-01"], [0, WITHDRAWN, 1], 1)
    for count in (migration.cohort_counts, migration.duration_counts):
        assert count(history, "2001-12-31").transitions[0, -1] == 0
    assert (history.defaults_unobserved("2001-05-31"), history.defaults_unobserved("2001-12-31")) == (0, 1)


def test_cohorts_of_a_february_month_end_form_at_month_ends():
    history = History.of([1], ["2004-02-29"], [0], 1)
    assert migration.cohort_counts(history, "2005-02-28").exposure.tolist() == [1]


def plain_counts(actions, grades, as_of):
    """Walks each issuer's history one day at a time."""
    days = np.arange("2000-01-01", np.datetime64(as_of) + 1, dtype="datetime64[D]").tolist()
    bounds = [n for n, day in enumerate(days) if (day.month, day.day) == (as_of.month, as_of.day)]
    cohorts, moves, time = np.zeros((grades, grades + 2)), np.zeros((grades, grades + 2)), np.zeros(grades)
    for issuer in {issuer for issuer, _, _ in actions}:
        own, path = [action for action in actions if action[0] == issuer], [WITHDRAWN]
        for day in days:
            today = [state for _, when, state in own if when == day]
            path.append(grades if grades in today else [path[-1], *today][-1])
            if 0 <= path[-2] < grades:
                time[path[-2]] += 1 / 365.25
                moves[path[-2], path[-1]] += path[-2] != path[-1]
        for start, end in pairwise(bounds):
            year = path[start + 1 : end + 2]
            if 0 <= year[0] < grades:
                cohorts[year[0], next((state for state in year if not 0 <= state < grades), year[-1])] += 1
    return cohorts, moves, time


@pytest.mark.parametrize("seed", range(4))
def test_counts_equal_a_walk_day_by_day(seed):
    random, as_of = np.random.default_rng(seed), date(2004, 6, 30)
    days = [date(year, *day) for year in range(2000, 2006) for day in ((1, 5), (6, 30), (7, 1))]
    actions = [(random.integers(25), random.choice(days), random.integers(-1, 5)) for _ in range(200)]
    history = History.of(*zip(*actions, strict=True), 4)
    cohorts, moves, time = plain_counts(actions, 4, as_of)
    for count, expected in ((migration.cohort_counts, cohorts), (migration.duration_counts, moves)):
        counts = count(history, as_of)
        assert (np.column_stack([counts.transitions, counts.withdrawn]) == expected).all()
    assert counts.exposure == pytest.approx(time)


def test_both_estimators_recover_a_known_generator():
    truth = ladder_generator()
    history = simulate_history(truth, 60_000, FIRST, LAST, seed=1)
    spells, cohorts = migration.duration_counts(history, LAST), migration.cohort_counts(history, LAST)
    for estimate, counts, true in (
        (migration.generator, spells, truth),
        (migration.duration_matrix, spells, expm(truth)),
        (migration.cohort_matrix, cohorts, expm(truth)),
    ):
        years = counts.exposure[:, None]
        standard_error = np.sqrt((np.abs(true[:-1]) + 1 / years) / years)
        assert (np.abs(estimate(counts, 0.95).value - true[:-1]) < 4 * standard_error).all()


def test_intervals_cover_the_truth():
    for cells in coverage(grades=5, issuers=150, trials=200).values():
        assert cells.min() > 0.95 - 3 * np.sqrt(0.95 * 0.05 / 200)
        assert np.diagonal(cells).mean() < 0.99  # and are not idly wide


def test_the_exact_intervals_equal_scipys():
    counts = Counts(np.array([[0, 7, 3], [0, 0, 0]]), np.array([10.0, 0]), np.zeros(2, int))
    shares, rates = migration.cohort_matrix(counts, 0.9), migration.generator(counts, 0.9)
    for n, moved in enumerate(counts.transitions[0]):
        assert (shares.lower[0, n], shares.upper[0, n]) == pytest.approx(
            binomtest(moved, 10).proportion_ci(0.9)
        )
    assert (rates.lower[0, 2], rates.upper[0, 2]) == pytest.approx(chi2.ppf([0.05, 0.95], [6, 8]) / 20)
    for estimate in (shares, rates, migration.duration_matrix(counts, 0.9)):
        assert np.isnan([estimate.value[1], estimate.lower[1], estimate.upper[1]]).all()


def test_sensitivities_equal_finite_differences():
    square = ladder_generator(4) * np.array([1, 1, 100, 1, 1])[:, None]
    for origin, target in np.ndindex(4, 5):
        bump = np.zeros((5, 5))
        bump[origin, target] += 1e-5
        bump[origin, origin] -= 1e-5
        expected = (expm(square + bump) - expm(square - bump))[:-1] / 2e-5
        assert _sensitivities(square)[:, :, origin, target] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("issuers", [3, 10, 40, 400])
def test_matrices_are_stochastic_and_intervals_have_width(issuers):
    history = simulate_history(5 * ladder_generator(), issuers, FIRST, LAST, seed=issuers)
    spells, cohorts = migration.duration_counts(history, LAST), migration.cohort_counts(history, LAST)
    for estimate, counts in ((migration.duration_matrix, spells), (migration.cohort_matrix, cohorts)):
        of, seen = estimate(counts, 0.95), counts.exposure > 0
        assert of.value[seen].sum(axis=1) == pytest.approx(1)
        assert (
            np.diff([0 * of.value, of.lower, of.value, of.upper, 1 + 0 * of.value], axis=0)[:, seen] >= 0
        ).all()
        assert (of.upper > of.lower)[seen].all()
    pooled = migration.pooled_matrix(spells, 10)
    assert pooled.min() >= 0
    assert pooled.sum(axis=1) == pytest.approx(1)


def test_a_sparse_grade_borrows_its_neighbours_moves():
    moves = np.array([[0, 4, 0, 1], [0, 0, 0, 0], [0, 6, 0, 9]])
    counts = Counts(moves, np.array([40.0, 2, 58]), np.zeros(3, int))
    expected = [[-0.125, 0.1, 0, 0.025], [0.06, -0.2, 0.04, 0.1], [0, 6 / 58, -15 / 58, 9 / 58], [0, 0, 0, 0]]
    assert migration.sparse_grades(counts, 10).tolist() == [False, True, False]
    assert migration.pooled_matrix(counts, 10) == pytest.approx(expm(np.array(expected)))
