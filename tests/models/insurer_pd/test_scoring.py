import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import poisson_binom

from models.insurer_pd import (
    CAP_SHARES,
    Model,
    contributions,
    cumulative,
    default_count_distribution,
    performance,
    term_structure,
    unfold,
)
from models.insurer_pd.validation import Ranking
from tests.models.insurer_pd.plain import untidy_panel


def some_model(seed, horizons=12, spread=0.5):
    return Model(*np.random.default_rng(seed).normal(0, spread, (2, horizons, 5)) - [2, 0, 0, 0, 0])


def some_firms(seed, count=20):
    return np.column_stack([np.ones(count), np.random.default_rng(seed).normal(size=(count, 4))])


def test_constant_intensities_give_the_geometric_series():
    f, g = 0.24, 0.6
    found = term_structure(Model(np.full((120, 1), np.log(f)), np.full((120, 1), np.log(g))), np.ones((1, 1)))
    p, q = 1 - np.exp(-f / 12), np.exp(-f / 12) * (1 - np.exp(-g / 12))
    gone = 1 - (1 - p - q) ** np.arange(1, 121)
    assert_allclose(found.forward_pd[:, 0], p, rtol=1e-12)
    assert_allclose(found.cumulative_pd[:, 0], p / (p + q) * gone, rtol=1e-12)
    assert_allclose(found.cumulative_poe[:, 0], q / (p + q) * gone, rtol=1e-12)


@given(st.integers(0, 1000), st.sampled_from([0.1, 3, 500]))
def test_probabilities_rise_and_stay_probabilities(seed, spread):
    found = term_structure(some_model(seed, spread=spread), some_firms(seed))
    assert (np.diff(found.cumulative_pd, axis=0, prepend=0) >= 0).all()
    assert (found.cumulative_pd + found.cumulative_poe <= 1 + 1e-12).all()


@given(st.integers(0, 1000), st.sampled_from([0.1, 3]))
def test_contributions_add_up_and_an_unmoved_covariate_has_none(seed, spread):
    model, start, end = some_model(seed, spread=spread), some_firms(seed), some_firms(seed + 1)
    end[:, 2] = start[:, 2]
    parts = contributions(model, start, end)
    before, after = (term_structure(model, x).cumulative_pd[-1] for x in (start, end))
    assert_allclose(parts.sum(axis=1), after - before, atol=1e-12)
    assert not parts[:, [0, 2]].any()


def test_contributions_equal_many_small_moves_of_one_covariate_at_a_time():
    model, x, end = some_model(1), some_firms(1), some_firms(2)
    expected, parts, step = np.zeros_like(x), contributions(model, x, end), (end - x) / 100
    for move in range(100):
        for column in range(1, 5)[:: (-1) ** move]:
            expected[:, column] -= term_structure(model, x).cumulative_pd[-1]
            x[:, column] += step[:, column]
            expected[:, column] += term_structure(model, x).cumulative_pd[-1]
    assert_allclose(parts, expected, atol=3e-5)


@pytest.mark.parametrize("firms", [1, 2, 7, 500])
def test_the_number_of_defaults_is_poisson_binomial(firms):
    pds = np.random.default_rng(firms).beta(0.3, 3, firms)
    found = default_count_distribution(pds)
    assert_allclose(found, poisson_binom.pmf(np.arange(len(found)), pds), atol=1e-13)
    assert found.sum() > 1 - 2e-9


@given(st.lists(st.tuples(st.sampled_from([0, 1e-300, 1e-9, 0.1, 0.1 + 1e-15, 0.5, 1]), st.booleans())))
def test_the_accuracy_ratio_counts_pairs_with_ties_halved(cases):
    scores, defaulted = map(np.array, zip(*cases, (0.1, True), (0.5, False), strict=True))
    pairs = np.sign(scores[defaulted][:, None] - scores[~defaulted])
    assert Ranking(scores, scores[defaulted]).accuracy_ratio() == pytest.approx(pairs.mean())


def test_performance_follows_its_definitions():
    (panel, dense), model, first = untidy_panel(1), some_model(3), 8
    pds = term_structure(model, dense).cumulative_pd
    for horizon, found in enumerate(performance(model, panel, first), 1):
        hit = (panel.outcome[panel.firm] == 1) & (panel.exit_month[panel.firm] <= panel.month + horizon)
        rows = (panel.month >= first) & (panel.month + horizon < panel.months)
        scores = pds[horizon - 1]
        pairs = np.sign(scores[rows & hit][:, None] - scores[rows & ~hit])
        assert (found.firm_months, found.defaults) == (rows.sum(), (rows & hit).sum())
        assert found.ranking.accuracy_ratio() == pytest.approx(pairs.mean())
        riskiest = hit[rows][np.argsort(-scores[rows])]
        found_share = np.interp(
            CAP_SHARES * rows.sum(), np.arange(rows.sum() + 1), np.append(0, riskiest.cumsum())
        )
        assert_allclose(found.ranking.cap_curve(), found_share / riskiest.sum(), atol=1e-9)
        months = range(max(first, horizon), panel.months - horizon)
        realised = [hit[panel.month == month].mean() for month in range(panel.months)]
        model_error = sum((realised[t] - scores[panel.month == t].mean()) ** 2 for t in months)
        naive_error = sum((realised[t] - realised[t - horizon]) ** 2 for t in months)
        assert found.dynamic_r2 == pytest.approx(1 - model_error / naive_error)


@pytest.mark.parametrize(
    ("spread", "fewest", "first"), [(0.5, 1, 0), (0.5, 9, 5), (60, 9, 0), (600, 10**6, 0)]
)
def test_a_panel_scored_in_tiles_equals_one_scored_whole(spread, fewest, first, monkeypatch):
    monkeypatch.setattr(cumulative, "_TILE_ROWS", 37)
    monkeypatch.setattr(cumulative, "_FEWEST_ROWS", fewest)
    (panel, _), model = untidy_panel(1), some_model(1, spread=spread)
    model.other_exit[3], model.default[-1] = [-np.inf, 0, 0, 0, 0], np.nan
    tiled = cumulative.TiledRows(panel, first)
    assert np.array_equal(np.sort(tiled.rows), np.flatnonzero(panel.month >= first))
    for found, whole in zip(tiled.cumulative_pds(model), unfold(model, panel.linear), strict=True):
        np.testing.assert_allclose(found, whole.cumulative_pd[tiled.rows], rtol=1e-12, atol=1e-15)
