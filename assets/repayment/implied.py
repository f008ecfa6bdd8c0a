"""The probabilities that a bond's yield implies beside a government yield, and those at its issue."""

import polars as pl

from assets.bonds.curves import GovernmentCurves
from assets.bonds.issues import ORIGINAL_LETTER, UNCLASSIFIED, with_issue_yields
from assets.core.results import status
from assets.repayment.settings import RepaymentSettings
from models.repayment import compound_probability, implied_default_probability, simple_probability

_PROMISED, _GOVERNMENT = pl.col("promised_yield"), pl.col("government_yield")
_YEARS, _SIMPLE = pl.col("maturity_years"), pl.col("simple_probability")
DESCRIBED = (pl.col("sector").fill_null(UNCLASSIFIED), ORIGINAL_LETTER.alias("original_rating"))


def at_issue(bonds: pl.DataFrame, curves: GovernmentCurves, settings: RepaymentSettings) -> pl.DataFrame:
    """The bonds, in their order, with the probabilities of their terms at issue."""
    issues = with_issue_yields(bonds, curves, settings.curve_max_age_days).with_columns(DESCRIBED)
    return with_probabilities(issues, settings.recovery, pl.col("terms_fault"))


def in_units(rows: pl.DataFrame) -> pl.DataFrame:
    """Adds the yields in percent, and the spread."""
    yields = [name for name in rows.columns if name.endswith("_yield")]
    return rows.with_columns(
        (pl.col(yields) * 100).name.suffix("_pct"), yield_spread_bp=1e4 * (_PROMISED - _GOVERNMENT)
    )


def with_probabilities(rows: pl.DataFrame, recovery: float | pl.Expr, fault: pl.Expr) -> pl.DataFrame:
    """``fault`` is the status of a row that is to have no probabilities, and null for the others."""
    simple = simple_probability(_GOVERNMENT, _PROMISED)
    default = implied_default_probability(_SIMPLE, recovery)
    finite = compound_probability(simple, _YEARS).is_finite().fill_null(False)
    return (
        in_units(rows)
        .with_columns(status=pl.coalesce(fault, status(no_curve=_GOVERNMENT.is_null(), no_yield=~finite)))
        .with_columns(simple_probability=pl.when(status="ok").then(simple))
        .with_columns(
            compound_probability=compound_probability(_SIMPLE, _YEARS),
            is_above_one=_SIMPLE > 1,
            annual_default_probability=default,
            cumulative_default_probability=1 - compound_probability(1 - default, _YEARS),
        )
    )
