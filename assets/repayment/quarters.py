"""Quarterly series: each sector's new issues, with the call adjustment, and the yield indices."""

import numpy as np
import polars as pl

from assets.bonds.curves import GovernmentCurves
from assets.bonds.issues import years_between
from assets.bonds.sums import means_by, ratio, sums_by
from assets.core.results import status
from assets.repayment.settings import RepaymentSettings
from assets.repayment.variables import CHARACTERISTICS, DISPERSIONS
from models.fixed_income import COMPOUNDING, convert_rate
from models.repayment import CallValues, call_adjusted, compound_probability, simple_probability

KEYS = ["sector", "quarter"]
_AVERAGED = (
    "maturity_years",
    "promised_yield",
    "government_yield",
    "simple_probability",
    "compound_probability",
)


def quarter_end(day: pl.Expr) -> pl.Expr:
    return day.dt.truncate("1q").dt.offset_by("2mo").dt.month_end()


def quarterly_issues(
    issues: pl.DataFrame, curves: GovernmentCurves, settings: RepaymentSettings
) -> pl.DataFrame:
    """What the quarterly series need of each issue. One that says nothing of calls is not callable."""
    years = pl.coalesce("call_protection_years", years_between("issue_date", "call_date"))
    is_callable = pl.col("is_callable")
    protection = (
        pl.when(~is_callable).then(np.inf).otherwise(pl.coalesce(years, pl.when(is_callable).then(0)))
    )
    one_year = curves.par_yields(issues["currency"], issues["issue_date"], 1.0, settings.curve_max_age_days)
    values = CallValues(
        settings.call_protection_years, settings.call_one_year_rates_pct, settings.call_value_bp
    )
    missing = values.missing(
        issues["maturity_years"].to_numpy(),
        issues.select(protection.fill_null(np.inf)).to_series().to_numpy(),
        100 * one_year["par_yield"].to_numpy(),
    )
    stated = protection.is_not_null().any().over("sector")
    return issues.select(
        "sector",
        "currency",
        "issue_date",
        "amount",
        *_AVERAGED,
        **CHARACTERISTICS,
        quarter=quarter_end(pl.col("issue_date")),
        call_adjustment_bp=pl.when(stated).then(pl.Series(missing, nan_to_null=True)),
    )


def sector_quarters(issues: pl.DataFrame) -> pl.DataFrame:
    """Weighted means of the probabilities, each issue compounded first, and the quality variables."""
    usable = issues.drop_nulls("simple_probability").with_columns(
        by_amount=pl.col("amount").is_not_null().all().over(KEYS)
    )
    weighted = means_by(
        usable,
        [*KEYS, "by_amount"],
        pl.when("by_amount").then("amount").otherwise(1.0),
        **{name: pl.col(name) for name in (*_AVERAGED, "call_adjustment_bp")},
    ).select(
        pl.exclude("count", "weight", "by_amount"),
        observations="count",
        weighting=pl.when("by_amount").then(pl.lit("amount")).otherwise(pl.lit("equal")),
    )
    return (
        issues.select(KEYS)
        .unique()
        .join(weighted.join(_quality_variables(usable), on=KEYS), on=KEYS, how="left")
        .sort(KEYS)
        .with_columns(
            pl.col("observations").fill_null(0),
            kind=pl.lit("new_issues"),
            status=status(no_curve=pl.col("simple_probability").is_null()),
        )
    )


def with_call_adjustment(quarters: pl.DataFrame) -> pl.DataFrame:
    years, adjustment = pl.col("maturity_years"), pl.col("call_adjustment_bp")
    return quarters.with_columns(
        call_adjusted_simple_probability=pl.col("simple_probability") + adjustment / 1e4,
        call_adjusted_compound_probability=call_adjusted(pl.col("compound_probability"), years, adjustment),
        adjusted_compound_probability=call_adjusted(
            pl.col("volume_adjusted_compound_probability"), years, adjustment
        ),
    )


def index_quarters(series: pl.DataFrame, settings: RepaymentSettings) -> pl.DataFrame:
    """Table 5-7: each index against the benchmark, from their quarterly mean yields."""
    dated = series.select(sector="series", quarter=quarter_end(pl.col("date")), rate=pl.col("value") / 100)
    means = means_by(dated, KEYS, pl.lit(1.0), rate=pl.col("rate"))
    with np.errstate(invalid="ignore", divide="ignore"):
        annual = convert_rate(means["rate"].to_numpy(), COMPOUNDING[settings.index_compounding], 1)
    means = means.with_columns(rate=annual)
    benchmark = means.filter(sector=settings.index_benchmark or "").select("quarter", government_yield="rate")
    simple = simple_probability(pl.col("government_yield"), pl.col("promised_yield"))
    return (
        means.filter(pl.col("sector").is_in(list(settings.index_series)))
        .select(*KEYS, observations="count", promised_yield="rate")
        .join(benchmark, on="quarter", how="left")
        .with_columns(
            kind=pl.lit("index"),
            maturity_years=pl.lit(settings.index_maturity_years, pl.Float64),
            simple_probability=simple,
            compound_probability=compound_probability(simple, settings.index_maturity_years),
            status=status(no_benchmark=pl.col("government_yield").is_null(), no_yield=~simple.is_finite()),
        )
    )


def _quality_variables(issues: pl.DataFrame) -> pl.DataFrame:
    means = means_by(issues, KEYS, pl.lit(1.0), **{name: pl.col(name) for name in CHARACTERISTICS})
    centred = issues.select(*KEYS, *DISPERSIONS.values()).join(
        means.select(*KEYS, *DISPERSIONS.values()), on=KEYS, suffix="_mean", maintain_order="left"
    )
    sums = sums_by(
        centred,
        KEYS,
        **{sd: (pl.col(name) - pl.col(f"{name}_mean")) ** 2 for sd, name in DISPERSIONS.items()},
        **{name: pl.col(name).is_not_null() for name in DISPERSIONS.values()},
    )
    # A single issue has no dispersion, and equal issues none but rounding.
    deviations = {
        sd: ratio(pl.col(sd), pl.when(pl.col(name) > 1).then(pl.col(name) - 1).otherwise(name))
        .sqrt()
        .round(12)
        for sd, name in DISPERSIONS.items()
    }
    return means.drop("count", "weight").hstack(sums.select(**deviations))
