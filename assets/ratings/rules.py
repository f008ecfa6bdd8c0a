"""Rules that keep a supplied transition matrix from being misread. Pricing rescales rows, hiding faults."""

import polars as pl

from assets.ratings import scales
from warehouse.feed import FeedRule

_MATRIX = ("agency", "valid_from")
_ROW = (*_MATRIX, "from_rating")
_ROUNDING = 0.01 + 1e-9  # twenty cells, each rounded to a tenth of a percent
_LEAST_SUM = 0.5  # a row without its withdrawn column falls short of 1, but not by half
_LAST_DISTINCT = 16  # below B-, some agencies have several symbols for one notch

_SUM = pl.col("probability").sum().over(_ROW)
_FROM, _TO = (scales.notch(pl.col(end), pl.col("agency")) for end in ("from_rating", "to_rating"))
_LIVING = ~_FROM.is_in([scales.WITHDRAWN, scales.DEFAULT])


def _rule(column: str, broken: pl.Expr, once_per: tuple[str, ...], reason: str) -> FeedRule:
    return FeedRule(
        column,
        lambda rows, *_: rows.filter(broken).unique(once_per, keep="first", maintain_order=True),
        reason,
    )


def _one_symbol(column: str, notch: pl.Expr) -> FeedRule:
    second = pl.col(column) != pl.col(column).first().over(*_MATRIX, notch)
    return _rule(
        column,
        second & notch.is_between(1, _LAST_DISTINCT),
        (*_MATRIX, column),
        "is the same notch as another symbol of this matrix; keep one, or give each matrix a valid_from",
    )


MATRIX_RULES = (
    _rule(
        "from_rating",
        _SUM.gt(1 + _ROUNDING),
        _ROW,
        "has probabilities that add up to more than 1; correct them, and check that from_rating and "
        "to_rating are not swapped",
    ),
    _rule(
        "from_rating",
        _LIVING & _SUM.lt(_LEAST_SUM),
        _ROW,
        f"has probabilities that add up to less than {_LEAST_SUM}; give the whole row, the chance of no "
        "change included, under one valid_from",
    ),
    _rule(
        "agency",
        ~_TO.eq(scales.DEFAULT).any().over(_MATRIX),
        _MATRIX,
        "has a matrix without default probabilities; add them with the to_rating D",
    ),
    _one_symbol("from_rating", _FROM),
    _one_symbol("to_rating", _TO),
)
