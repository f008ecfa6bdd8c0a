"""Cohan's quality variables, X2 to X17, from the columns of the bonds feed."""

import polars as pl


def _log(column: str) -> pl.Expr:
    return pl.when(pl.col(column) > 0).then(pl.col(column).log())


# Each issue's characteristics. A quarter's variable is their plain mean.
CHARACTERISTICS = {
    "log_total_capital": _log("total_capital"),
    "log_average_term": _log("average_term_years"),
    "log_times_charges_earned": _log("times_charges_earned"),
    "lien": pl.col("lien_position"),
    "industry": pl.col("industry_class"),
    "log_amount": _log("amount"),
    "log_average_ebit": _log("average_ebit"),
    "log_maturity": _log("maturity_years"),
    "log_debt_to_capital": _log("debt_to_capital"),
}
LOGGED_COLUMNS = (
    "total_capital",
    "average_term_years",
    "times_charges_earned",
    "average_ebit",
    "debt_to_capital",
)

# The standard deviations within a quarter.
DISPERSIONS = {"sd_log_amount": "log_amount", "sd_log_maturity": "log_maturity"}

QUARTERLY = (*CHARACTERISTICS, *DISPERSIONS)
FROM_TERMS = frozenset({*DISPERSIONS, *DISPERSIONS.values()})  # known without any quality column
NUMBERS = dict(
    zip(("intercept", "log_volume", *QUARTERLY), (0, 1, 2, 3, 4, 5, 6, 8, 12, 13, 15, 16, 17), strict=True)
)


def covered(rows: pl.DataFrame, names: tuple[str, ...], least_share: float) -> list[str]:
    """The variables that enough of the rows have."""
    return [name for name in names if rows.height and rows[name].count() / rows.height >= least_share]
