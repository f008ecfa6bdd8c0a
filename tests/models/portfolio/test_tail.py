"""The loss distribution against published figures, enumeration, simulation and its limit."""

import numpy as np
import pytest
from scipy.stats import binom, norm

from models.portfolio import Book, loss_tail
from models.portfolio.simulate import simulate_book, simulate_losses
from tests.models.portfolio.plain import enumerated, tail_of


def book(pds, losses, groups=None):
    return Book(np.array(pds, float), np.array(losses, float), np.array(groups or range(len(pds))))


def even(names, pd, loss=1.0):
    return Book(np.full(names, pd), np.full(names, loss), np.arange(names))


@pytest.mark.parametrize(("correlation", "defaults"), [(0, 18), (0.05, 34), (0.1, 48), (0.15, 62), (0.2, 76)])
def test_the_quantile_is_one_below_the_critical_count_of_basel_working_paper_14(correlation, defaults):
    [tail] = loss_tail(even(1000, 0.01, 0.37), correlation, [0.99])
    assert tail.value_at_risk == pytest.approx(0.37 * defaults, rel=1e-12)


def test_independent_equal_names_are_binomial():
    counts = np.arange(301.0)
    _, shortfall, _ = tail_of(counts[:, None], binom.pmf(counts, 300, 0.02), 0.995)
    assert loss_tail(even(300, 0.02), 0, [0.995])[0].expected_shortfall == pytest.approx(shortfall, rel=1e-9)


def test_a_large_even_book_tends_to_vasiceks_limit():
    correlation = 0.192784
    limit = norm.cdf((norm.ppf(0.01) + correlation**0.5 * norm.ppf(0.999)) / (1 - correlation) ** 0.5)
    assert limit == pytest.approx(0.140273, abs=5e-7)
    excess = [
        loss_tail(even(n, 0.01, 1 / n), correlation, [0.999])[0].value_at_risk - limit for n in (200, 20_000)
    ]
    assert excess[0] > 0.005 > 0.0002 > excess[1] > 0


@pytest.mark.parametrize(
    ("pd", "confidence", "quantile", "shortfall"),
    [
        (0.0024, 0.995, 0, 48),
        (0.0024, 0.999, 100, 100),
        (0.01, 0.99, 0, 100),
        (1, 0.99, 100, 100),
        (0, 0.99, 0, 0),
    ],
)
def test_one_name_splits_the_atom_at_the_quantile(pd, confidence, quantile, shortfall):
    [tail] = loss_tail(book([pd], [100]), 0.24, [confidence])
    assert (tail.value_at_risk, tail.expected_shortfall) == pytest.approx((quantile, shortfall), rel=1e-8)


def small_book(seed):
    drawn = simulate_book(10, seed=seed, grouped_share=0.6 * (seed % 2))
    loss = drawn.loss.copy()
    if seed % 3 == 0:
        loss[0] = 99 * loss[1:].sum()
    return Book((drawn.pd * (1 + 3 * (seed % 4))).clip(max=0.9), loss, drawn.group)


SMALL_BOOKS = [
    *map(small_book, range(8)),
    book([1, 0.03, 0.03, 0.2, 0, 0.01], [50, 7.3, 11.1, 2.9, 80, 30.7], [0, 0, 0, 1, 1, 2]),
    book([0.0001, 0.0002], [1e9, np.pi]),
]


@pytest.mark.parametrize("number", range(len(SMALL_BOOKS)))
def test_a_small_book_equals_a_full_enumeration_to_one_step(number):
    small, correlation = SMALL_BOOKS[number], (0.12, 0.24, 0, 0.5)[number % 4]
    losses, chances = enumerated(small, correlation)
    for confidence, tail in zip((0.9, 0.995), loss_tail(small, correlation, (0.9, 0.995)), strict=True):
        quantile, shortfall, parts = tail_of(losses, chances, confidence)
        assert tail.grid_step <= max(quantile / 200, small.loss.min())
        assert abs(tail.value_at_risk - quantile) <= tail.grid_step
        assert tail.expected_shortfall == pytest.approx(shortfall, rel=1e-4)
        assert tail.contributions == pytest.approx(parts, abs=1e-3 * shortfall)
        assert tail.contributions.sum() == pytest.approx(tail.expected_shortfall, rel=1e-12)


@pytest.mark.parametrize("has_giant", [False, True])
def test_a_large_book_agrees_with_a_plain_simulation(has_giant):
    large, years = simulate_book(300, seed=1), 200_000
    if has_giant:
        large.loss[0], large.pd[0] = large.loss.sum() / 3, 0.002
    [tail], losses = loss_tail(large, 0.24, [0.99]), simulate_losses(large, 0.24, years, seed=2)
    terms = tail.value_at_risk + np.maximum(losses - tail.value_at_risk, 0) / 0.01
    assert abs(terms.mean() - tail.expected_shortfall) < 3 * terms.std() / years**0.5 < 0.06 * terms.mean()
    assert (losses > tail.value_at_risk).mean() == pytest.approx(0.01, abs=3 * (0.01 / years) ** 0.5)


def test_a_group_of_equal_pds_is_one_name():
    [split] = loss_tail(book([0.02, 0.02, 0.05], [30.5, 69.5, 41.7], [0, 0, 1]), 0.12, [0.99])
    [whole] = loss_tail(book([0.02, 0.05], [100, 41.7]), 0.12, [0.99])
    assert split.contributions == pytest.approx(whole.contributions, rel=1e-7)
