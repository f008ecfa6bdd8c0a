"""The exposures in force, each with its counterparty, its term, and its amounts in one currency."""

from datetime import date

import polars as pl

from assets.bonds.feeds import BOND_EVENTS, BONDS
from assets.core.step import StepContext
from assets.portfolio.directory import Directory
from assets.portfolio.feeds import EXPOSURES, LONGEST_YEARS, RUNOFF_PATTERNS
from assets.portfolio.settings import PortfolioSettings
from warehouse.errors import CreditmillError

_IS_RUNOFF, _IS_BOND = pl.col("runoff").is_not_null(), pl.col("bond_id").is_not_null()


def in_force(context: StepContext) -> pl.DataFrame:
    """Each portfolio's latest list. A feed's own rules check references only to feeds that are there."""
    rows = context[EXPOSURES].filter(pl.col("date") == pl.col("date").max().over("portfolio"))
    for column, feed, remedy in (
        ("bond_id", BONDS, "add the bond there, or give counterparty_id and maturity_date in its place"),
        ("runoff", RUNOFF_PATTERNS, "add the pattern there"),
    ):
        if not context.has(feed) and (named := rows.drop_nulls(column)).height:
            file, row, value = (
                named.sort("source_file", "source_row").select("source_file", "source_row", column).row(0)
            )
            raise CreditmillError(
                f"exposures/{file}, row {row}, column {column}: {value!r} is unknown, as there is no "
                f"{feed.name} feed; {remedy}"
            )
    return rows


def with_terms(rows: pl.DataFrame, context: StepContext, directory: Directory) -> pl.DataFrame:
    settings = context.settings[PortfolioSettings]
    bonds = context[BONDS].select(
        "bond_id",
        issuer_key=directory.key_in("bonds", "issuer_id"),
        bond_maturity="maturity_date",
        bond_currency="currency",
    )
    redeemed = (
        context[BOND_EVENTS]
        .filter(pl.col("event").is_in(["call", "maturity"]), pl.col("amount").is_null())
        .group_by("bond_id")
        .agg(redeemed_on=pl.col("date").min())
    )
    last_years = (
        context[RUNOFF_PATTERNS].filter(pl.col("share") > 0).group_by("runoff").agg(pl.col("year").max())
    )
    for other, key in ((bonds, "bond_id"), (redeemed, "bond_id"), (last_years, "runoff")):
        rows = rows.join(other, on=key, how="left", maintain_order="left")
    is_issued, rate = pl.col("issuer_key").is_not_null(), pl.col("fx_rate").fill_null(1.0)
    rows = rows.with_columns(
        due=pl.when(~_IS_RUNOFF).then(
            pl.min_horizontal(pl.coalesce("maturity_date", "bond_maturity"), "redeemed_on")
        ),
        currency=pl.coalesce("currency", "bond_currency"),
    ).with_columns(is_perpetual=is_issued & ~_IS_RUNOFF & pl.col("due").is_null())
    is_bond_like = ~_IS_RUNOFF & (_IS_BOND | pl.col("due").is_not_null())
    unconverted = pl.col("currency").filter(rate == 1).drop_nulls()
    reporting = pl.when(unconverted.n_unique() == 1).then(unconverted.first()).over("portfolio")
    return rows.select(
        "portfolio",
        "exposure_id",
        "bond_id",
        "runoff",
        "due",
        pl.coalesce("currency", pl.when(rate == 1).then(reporting)),
        "is_perpetual",
        pl.col("amount", "collateral") * rate,
        exposure_date="date",
        fx_rate=rate,
        reporting_currency=reporting,
        company_key=pl.coalesce(directory.key_of("counterparty_id"), "issuer_key", "bond_id"),
        is_ambiguous=directory.is_ambiguous("counterparty_id"),
        is_unissued=_IS_BOND & ~is_issued,
        term_months=pl.coalesce(
            12.0 * pl.col("year"),
            _months_to(pl.col("due"), context.as_of).clip(0, 12 * LONGEST_YEARS),
            pl.when("is_perpetual").then(12.0 * settings.perpetual_years).otherwise(12.0),
        ),
        lgd=pl.coalesce("lgd", pl.when(is_bond_like).then(settings.bond_lgd).otherwise(settings.runoff_lgd)),
    )


def _months_to(day: pl.Expr, month_end: date) -> pl.Expr:
    whole = 12 * (day.dt.year() - month_end.year) + day.dt.month().cast(pl.Int32) - month_end.month
    return whole - 1 + day.dt.day() / day.dt.days_in_month()
