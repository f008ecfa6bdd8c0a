"""Long-term rating scales on one ladder: notch 1 is AAA, 21 is C, then default. Withdrawn is 0."""

import polars as pl

WITHDRAWN = 0
DEFAULT = 22
LETTERS = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")

SP_SYMBOLS = tuple("AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC+ CCC CCC- CC C".split())  # noqa: SIM905
MOODYS_SYMBOLS = tuple(
    "Aaa Aa1 Aa2 Aa3 A1 A2 A3 Baa1 Baa2 Baa3 Ba1 Ba2 Ba3 B1 B2 B3 Caa1 Caa2 Caa3 Ca C".split()  # noqa: SIM905
)

_DBRS = {
    **{s.replace("+", " (high)").replace("-", " (low)"): n for n, s in enumerate(SP_SYMBOLS, 1)},
    **{f"{grade} ({side})": n for grade, n in (("CC", 20), ("C", 21)) for side in ("high", "low")},
}

# AM Best's issuer credit ratings are in lower case. A financial strength rating spans one or two of them,
# and takes the lower one's notch; its D is "poor", not default.
AM_BEST_NOTCHES: dict[str, int] = {
    **{symbol.lower(): n for n, symbol in enumerate(SP_SYMBOLS, 1)},
    **{"A++": 2, "A+": 4, "A": 6, "A-": 7, "B++": 9, "B+": 10, "B": 12, "B-": 13},
    **{"C++": 15, "C+": 16, "C": 18, "C-": 20, "D": 21},
    **dict.fromkeys(("E", "F", "d", "e", "f", "rs"), DEFAULT),
    **dict.fromkeys(("S", "s"), WITHDRAWN),
}

# The symbols that mean the same whoever gives them, and the usual meaning of those that AM Best shares.
NOTCHES: dict[str, int] = {
    **{symbol: n for scale in (SP_SYMBOLS, MOODYS_SYMBOLS) for n, symbol in enumerate(scale, 1)},
    **{"Aa": 3, "Baa": 9, "Ba": 12, "Caa": 18},
    **_DBRS,
    **{symbol: n for symbol, n in AM_BEST_NOTCHES.items() if symbol.endswith("++")},
    **dict.fromkeys(("D", "SD", "RD", "R", "DD", "DDD", "LD"), DEFAULT),
    **dict.fromkeys(("WR", "NR", "WD"), WITHDRAWN),
}


def notch(symbol: pl.Expr, agency: pl.Expr | None = None) -> pl.Expr:
    """The notch of a symbol as the feeds store it. Give the agency wherever the table has one."""
    usual = symbol.replace_strict(AM_BEST_NOTCHES | NOTCHES, return_dtype=pl.Int64)
    if agency is None:
        return usual
    am_best = symbol.replace_strict(NOTCHES | AM_BEST_NOTCHES, return_dtype=pl.Int64)
    return pl.when(agency == "am_best").then(am_best).otherwise(usual)


def letter(notches: pl.Expr) -> pl.Expr:
    """The letter grade of a notch, with CC and C in CCC; null for default and withdrawn."""
    grades = {n: LETTERS[min((n + 1) // 3, 6)] for n in range(1, DEFAULT)}
    return notches.replace_strict(grades, default=None, return_dtype=pl.String)


def credit_quality_step(notches: pl.Expr) -> pl.Expr:
    """Solvency II's step of a notch: 0 is AAA, 5 is B, 6 all below and default; null for withdrawn."""
    return pl.when(notches != WITHDRAWN).then(((notches + 1) // 3).clip(upper_bound=6))
