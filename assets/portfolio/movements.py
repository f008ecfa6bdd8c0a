"""The month's movement in expected loss, by cause."""

from datetime import date, timedelta

import polars as pl

from assets.core.results import status
from assets.core.step import StepContext
from assets.portfolio.statuses import IS_LIVE, total_status
from assets.portfolio.sums import total
from assets.portfolio.tables import CAUSES, DEFAULT_CURVES, EXPECTED_LOSSES
from assets.portfolio.valuation import LOSSES, Valuation
from warehouse.settings import Settings

_SAME_EXPOSURE = ("portfolio", "exposure_id", "counterparty_id")


def both_months(settings: Settings, day: date) -> list[date]:
    """The calendar has no partition before its start."""
    return [each for each in (_month_before(day), day) if each >= settings.calendar.start]


def movements(context: StepContext) -> pl.DataFrame:
    """An exposure that stays is revalued in stages, each of which keeps the changes before it.

    First its amount and term become this month's, then its default curve, then all else: the loss given
    default, collateral, exchange rate and discount curve. If its name has defaulted, all is put down to that.
    """
    earlier = _month_before(context.as_of)
    opening, closing = (context[EXPECTED_LOSSES].filter(as_of=day) for day in (earlier, context.as_of))
    old, new = opening.filter(IS_LIVE), closing.filter(IS_LIVE)
    staying = new.join(old, on=_SAME_EXPOSURE, suffix="_before", maintain_order="left")
    has_defaulted = (pl.col("pd_source") == "defaulted") & (pl.col("pd_source_before") != "defaulted")
    defaulted, alive = staying.filter(has_defaulted), staying.filter(~has_defaulted)

    aged = alive.with_columns(
        amount=pl.col("amount") * _rate_back(), collateral="collateral_before", lgd="lgd_before"
    )
    valuation, points = Valuation.of(context, earlier, aged), context[DEFAULT_CURVES]
    on_old_curve = valuation.losses(aged.with_columns(curve="curve_before"), points.filter(as_of=earlier))
    on_new_curve = valuation.losses(aged, points.filter(as_of=context.as_of))
    gone, arrived = old.join(new, on=_SAME_EXPOSURE, how="anti"), new.join(old, on=_SAME_EXPOSURE, how="anti")
    by_cause = {
        "opening": opening,
        "new": arrived,
        "ended": gone.with_columns(-pl.col(LOSSES)),
        "defaulted": _change(defaulted, _before(defaulted), defaulted),
        "amount_and_time": _change(alive, _before(alive), on_old_curve),
        "pd": _change(alive, on_old_curve, on_new_curve),
        "other": _change(alive, on_new_curve, alive),
        "closing": closing,
    }
    portfolios = _statuses(opening, closing)
    return pl.concat(
        portfolios.join(
            by_cause[cause].group_by("portfolio").agg(total(pl.col(LOSSES))), on="portfolio", how="left"
        )
        .fill_null(0.0)
        .with_columns(cause=pl.lit(cause), position=position)
        for position, cause in enumerate(CAUSES, 1)
    )


def _month_before(day: date) -> date:
    return day.replace(day=1) - timedelta(days=1)


def _rate_back() -> pl.Expr:
    """What takes this month's amount to last month's exchange rate."""
    is_same_currency = pl.col("currency").eq_missing(pl.col("currency_before"))
    return pl.when(is_same_currency).then(pl.col("fx_rate_before") / pl.col("fx_rate")).otherwise(1.0)


def _before(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.select(pl.col(f"{name}_before").alias(name) for name in LOSSES)


def _change(rows: pl.DataFrame, start: pl.DataFrame, end: pl.DataFrame) -> pl.DataFrame:
    return rows.select("portfolio").hstack(end.select(LOSSES) - start.select(LOSSES))


def _statuses(opening: pl.DataFrame, closing: pl.DataFrame) -> pl.DataFrame:
    old, new = (
        rows.group_by("portfolio").agg(pl.col("reporting_currency").first(), pl.len())
        for rows in (opening, closing)
    )
    both = new.join(old, on="portfolio", how="left", suffix="_before")
    return both.join(total_status(closing, "portfolio"), on="portfolio").select(
        "portfolio",
        status(
            pl.col("status"),
            first_month=pl.col("len_before").is_null(),
            currency_changed=pl.col("reporting_currency") != pl.col("reporting_currency_before"),
        ),
    )
