"""Long-term rating scales on one ladder: notch 1 is AAA, 21 is C, then default. Withdrawn is 0."""

import polars as pl

WITHDRAWN = 0
DEFAULT = 22
LETTERS = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")

SP_SYMBOLS = tuple("AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC+ CCC CCC- CC C".split())  # noqa: SIM905
MOODYS_SYMBOLS = tuple(
    "Aaa Aa1 Aa2 Aa3 A1 A2 A3 Baa1 Baa2 Baa3 Ba1 Ba2 Ba3 B1 B2 B3 Caa1 Caa2 Caa3 Ca C".split()  # noqa: SIM905
)

NOTCHES: dict[str, int] = {
    **{symbol: n for scale in (SP_SYMBOLS, MOODYS_SYMBOLS) for n, symbol in enumerate(scale, 1)},
    **{"Aa": 3, "Baa": 9, "Ba": 12, "Caa": 18},
    **dict.fromkeys(("D", "SD", "RD", "R", "DD", "DDD", "LD"), DEFAULT),
    **dict.fromkeys(("WR", "NR", "WD"), WITHDRAWN),
}


def notch(symbol: pl.Expr, agency: pl.Expr | None = None) -> pl.Expr:
    """The notch of a symbol as the feeds store it. Give the agency wherever the table has one."""
    return symbol.replace_strict(NOTCHES, return_dtype=pl.Int64)


def letter(notches: pl.Expr) -> pl.Expr:
    """The letter grade of a notch, with CC and C in CCC; null for default and withdrawn."""
    grades = {n: LETTERS[min((n + 1) // 3, 6)] for n in range(1, DEFAULT)}
    return notches.replace_strict(grades, default=None, return_dtype=pl.String)
