"""Simulated matrices and markets whose risk adjustment and mispricing are known."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from models.fixed_income import BondTerms
from models.fixed_income.arrays import Floats
from models.step_up.bonds import Bonds
from models.step_up.calibration import horizons, migration
from models.step_up.ladder import LIVE, YEAR_DAYS
from models.step_up.market import Books, Market
from models.step_up.pricing import Pricer, dirty_values
from models.step_up.provisions import RULES, Provisions, Standing
from models.step_up.specification import Specification
from models.step_up.valuation import Valuation

_TODAY = np.datetime64(date(2003, 10, 7))


@dataclass(frozen=True, eq=False)
class Simulated:
    """``alpha`` is each book's short and long theta on S&P's chain; ``discount`` each step-up bond's."""

    market: Market
    alpha: Floats
    discount: Floats


def simulate_matrix(random: np.random.Generator, issuer_years: int = 4000) -> Floats:
    """A 17 x 18 matrix as an agency might observe it, with the humps and zeros of a finite sample."""
    notches = np.arange(LIVE)
    distance = notches - notches[:, None]
    moves = np.where(distance > 0, 0.24, 0.19) * np.exp(-0.95 * np.abs(distance)) * (distance != 0)
    matrix = np.c_[moves, np.append(2.2e-5 * np.exp(0.58 * notches[:-1]), 0.29)]
    matrix[notches, notches] = 1 - matrix.sum(axis=1)
    return random.multinomial(issuer_years, matrix) / issuer_years


def priced(market: Market, specification: Specification, alpha: Floats, discount: Floats) -> Market:
    """The market with its references priced on S&P's chain, and its other bonds ``discount`` too cheap."""
    references, books = market.references, market.books
    spans = horizons(references, references.book, specification)
    chains = migration(market, specification, np.arange(len(books)), books.notch, *spans)
    years = references.years
    survival = chains.survival(np.repeat(alpha, 2, axis=0), years)[1::2, 0]
    weights = Pricer.of(market, specification).weights(references, years)
    prices = dirty_values(weights, survival[references.book])
    market = replace(market, references=replace(references, dirty_price=prices))
    values = Valuation(market, specification).values()
    prices = values.regular + values.theoretical - discount
    return replace(market, bonds=replace(market.bonds, dirty_price=prices))


def simulate_market(
    specification: Specification, books: int, references: int = 4, step_ups: int = 4, seed: int = 0
) -> Simulated:
    """Issuers rated A+ to BB+, often split, with so many bonds each, under every rule and kind of term."""
    random, count = np.random.default_rng(seed), books * step_ups
    years = np.arange(13 * YEAR_DAYS) / YEAR_DAYS
    issuers = Books(
        curve=random.integers(3, size=books),
        non_default_spread=random.uniform(0.001, 0.004, books),
        notch=random.integers(5, 11, (books, 1)) + random.integers(2, size=(books, 2)),
        outlook=random.integers(-2, 3, (books, 2)),
        matrix=np.tile([0, 1], (books, 1)),
    )
    provisions = Provisions(
        rule=random.integers(len(RULES), size=count),
        trigger=random.integers(7, 12, count),
        max_steps=random.choice([1, 1, 3, LIVE], count),
        step_pct=random.choice([0.2, 0.25, 0.5], count),
        steps_down=random.random(count) < 0.8,
        at_once=random.random(count) < 0.2,
    )
    bonds = _bonds(random, books, random.integers(200, 9 * YEAR_DAYS, count))
    floor, ceiling = provisions.bounds(*issuers.notch[bonds.book].T)
    steps = random.integers(floor, np.minimum(ceiling, provisions.most_steps), endpoint=True)
    spacing = 10 * YEAR_DAYS // references
    ladder = 400 + np.arange(references) * spacing + random.integers(spacing // 2, size=(books, references))
    market = Market(
        issuers,
        zero_rates=np.array([0.02, 0.03, 0.045])[:, None] - 0.015 * np.expm1(-years / 4),
        matrices=np.array([simulate_matrix(random) for _ in range(2)]),
        references=_bonds(random, books, ladder.ravel()),
        bonds=bonds,
        provisions=provisions,
        standing=Standing(steps, steps.astype(np.float64), random.integers(1, 90, count)),
    )
    alpha = random.uniform(5, 9, (books, 1)) + random.uniform(-1, 1, (books, 2))
    discount = random.uniform(0, 2, count)
    return Simulated(priced(market, specification, alpha, discount), alpha, discount)


def _bonds(random: np.random.Generator, books: int, maturity_days: np.ndarray) -> Bonds:
    count = len(maturity_days)
    coupons, frequency = random.uniform(3, 8, count), random.choice([1, 1, 1, 2], count)
    terms = BondTerms.of(_TODAY - 2 * YEAR_DAYS, _TODAY + maturity_days, coupons, frequency)
    book = np.repeat(np.arange(books), count // books)
    return Bonds.of(terms, np.full(count, _TODAY), book, np.full(count, np.nan))
