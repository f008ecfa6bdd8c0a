from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.step_up_plain import joint_matrix
from models.step_up import fold_matrix
from models.step_up.chains import JointChain
from models.step_up.ladder import outlook_rows
from models.step_up.simulate import simulate_matrix
from models.step_up.smoothing import smooth_matrix
from tests.models.step_up.markets import BASE

SEEDS = st.integers(0, 10_000)
ROWS = np.arange(17)


@given(SEEDS, st.sampled_from([30, 300, 4000]))
def test_smoothing_gives_a_stochastic_matrix_that_falls_away_from_the_diagonal(seed, issuer_years):
    smooth = smooth_matrix(simulate_matrix(np.random.default_rng(seed), issuer_years))
    assert smooth.min() >= 0
    assert smooth.sum(axis=1) == pytest.approx(1, abs=1e-12)
    assert np.diff(smooth[:16, -1]).min() >= 0
    for row in ROWS:
        assert (
            np.diff(smooth[row, :row]).min(initial=0)
            >= 0
            >= np.diff(smooth[row, row + 1 : 17]).max(initial=0)
        )


def test_smoothing_keeps_what_appendix_c_keeps():
    raw = simulate_matrix(np.random.default_rng(1))
    smooth = smooth_matrix(raw)
    assert (raw == 0).any()
    assert smooth.min() > 0
    assert smooth.diagonal() == pytest.approx(raw.diagonal())
    assert np.triu(smooth, 1).sum(axis=1) == pytest.approx(np.triu(raw, 1).sum(axis=1))
    assert smooth[:, -1].sum() == pytest.approx(raw[:, -1].sum())


@given(SEEDS, st.sampled_from(["utility", "kk", "jlt"]), st.floats(0, 1))
def test_a_feasible_theta_gives_a_stochastic_matrix_and_its_slope(seed, name, position):
    method, rows = (
        replace(BASE, calibration=name).adjustment,
        simulate_matrix(np.random.default_rng(seed))[None],
    )
    low, high = method.limits(rows, ROWS[None])
    theta = low + position * (high - low)
    adjusted, slope = method.adjust(rows, ROWS[None], theta)
    assert adjusted.min() > -1e-15
    assert adjusted.sum(axis=2) == pytest.approx(1, abs=1e-12)
    above, below = (method.adjust(rows, ROWS[None], theta + step)[0] for step in (1e-5, -1e-5))
    assert np.abs(slope - (above - below) / 2e-5).max() < 1e-8


@given(SEEDS, st.floats(0, 1))
def test_the_factored_joint_move_is_the_dense_one_and_defaults_at_the_mean_rate(seed, adaptation):
    random = np.random.default_rng(seed)
    moodys, sp = (simulate_matrix(random)[:, :17] for _ in range(2))
    chain = JointChain(moodys[None, None], sp[None, None], np.array([[9, 12]]), adaptation)
    mass = random.random((1, 1, 17, 17))
    dense = mass.ravel() @ joint_matrix(moodys, sp, adaptation)
    assert np.abs(chain.move(mass, np.array([0]), 0).ravel() - dense).max() < 1e-12
    assert chain.survival[0, 1] == pytest.approx((moodys[8].sum() + sp[11].sum()) / 2)


def test_an_outlook_mixes_in_the_neighbouring_row_but_not_beyond_the_ladder():
    matrix = simulate_matrix(np.random.default_rng(0))
    rows = outlook_rows(np.array([matrix] * 4), np.array([9, 9, 1, 17]), np.array([0.3, -0.53, -0.3, 0.53]))
    expected = [0.7 * matrix[8] + 0.3 * matrix[9], 0.47 * matrix[8] + 0.53 * matrix[7], matrix[0], matrix[16]]
    assert rows == pytest.approx(np.array(expected))


def test_folding_rescales_each_row_and_then_averages_the_ccc_rows():
    cells = np.array(
        [(16, 16, 0.6), (16, 18, 0.1), (16, 21, 0.1), (17, 17, 0.5), (19, 16, 0.2), (19, 22, 0.6)]
    )
    matrix = fold_matrix(cells[:, 0].astype(int), cells[:, 1].astype(int), cells[:, 2], default=22)
    assert matrix[15:, 15:] == pytest.approx(np.array([[0.75, 0.25, 0], [0.125, 0.5, 0.375]]))
    assert not matrix[:15].any()
