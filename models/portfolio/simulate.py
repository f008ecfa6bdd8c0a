"""Seeded books, and a plain simulation of their losses."""

import numpy as np
import scipy

from models.fixed_income.arrays import Floats
from models.one_factor import threshold_given
from models.portfolio.book import Book

_DRAWS_AT_ONCE = 2**20


def simulate_book(names: int, *, seed: int = 0, grouped_share: float = 0.2) -> Book:
    """Lognormal losses and PDs. Some of the names are in groups of about three."""
    random = np.random.default_rng(seed)
    is_grouped = random.random(names) < grouped_share
    parent = random.integers(0, max(is_grouped.sum() // 3, 1), names)
    _, group = np.unique(np.where(is_grouped, names + parent, np.arange(names)), return_inverse=True)
    pd = random.lognormal(np.log(0.005), 1.2, names).clip(max=0.5)
    return Book(pd, random.lognormal(3, 1, names), group)


def simulate_losses(book: Book, correlation: float, years: int, *, seed: int = 0) -> Floats:
    """Each year draws the factor, and a latent variable for each group."""
    random, groups = np.random.default_rng(seed), book.group.max() + 1
    thresholds = threshold_given(scipy.special.ndtri(book.pd), correlation, 0).astype(np.float32)
    shifts = threshold_given(0, correlation, random.standard_normal(years)).astype(np.float32)
    losses, batch = np.empty(years), max(_DRAWS_AT_ONCE // len(book.pd), 1)
    for start in range(0, years, batch):
        shift = shifts[start : start + batch, None]
        latent = random.standard_normal((len(shift), groups), np.float32) - shift
        losses[start : start + batch] = (latent[:, book.group] < thresholds) @ book.loss.astype(np.float32)
    return losses
