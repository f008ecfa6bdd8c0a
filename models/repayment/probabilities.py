"""The probabilities in a pair of yields. Yields are fractions, compounded annually.

These are plain arithmetic, so they take numbers, arrays or a data frame's columns alike.
"""

from typing import Any


def simple_probability(riskless_yield: Any, promised_yield: Any) -> Any:
    """P = (1 + g) / (1 + r): that one year's payment is made. With the realised yield for g, ex post."""
    return (1 + riskless_yield) / (1 + promised_yield)


def compound_probability(simple: Any, years: Any) -> Any:
    """P to the power n: that every payment is made in full and on time."""
    return simple**years


def simple_from_compound(compound: Any, years: Any) -> Any:
    return compound ** (1 / years)


def implied_default_probability(simple: Any, recovery: Any) -> Any:
    """The yearly q for which P = 1 - q (1 - recovery), held within 0 and 1."""
    return ((1 - simple) / (1 - recovery)).clip(0, 1)
