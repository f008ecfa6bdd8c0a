"""Expected loss under the PD model's scenarios, downgrades and higher losses given default."""

from collections.abc import Iterator

import polars as pl

from assets.core.step import StepContext
from assets.insurers.settings import PdSettings
from assets.portfolio.settings import PortfolioSettings
from assets.portfolio.sources import Sources
from assets.portfolio.statuses import LIVE_AMOUNT, total_status
from assets.portfolio.sums import total
from assets.portfolio.valuation import LOSSES, Valuation

_SOURCE = pl.col("pd_source")


def stresses(
    rows: pl.DataFrame, sources: Sources, valuation: Valuation, context: StepContext
) -> pl.DataFrame:
    """``rows`` are those of expected_losses. A stress changes only those that it reaches."""
    base = rows.group_by("portfolio").agg(total(pl.col(LOSSES)), total(LIVE_AMOUNT))
    base = base.join(total_status(rows, "portfolio"), on="portfolio")
    frames = []
    for kind, scenario, reached, stressed in _scenarios(rows, sources, valuation, context):
        changes = reached.select("portfolio", LIVE_AMOUNT).hstack(
            stressed.select(LOSSES) - reached.select(LOSSES)
        )
        both = base.join(
            changes.group_by("portfolio").agg(total(pl.col(*LOSSES, "amount"))),
            on="portfolio",
            how="left",
            suffix="_moved",
        ).fill_null(0.0)
        moved = pl.col("amount_moved")
        frames.append(
            both.select(
                "portfolio",
                *(pl.col(name) + pl.col(f"{name}_moved") for name in LOSSES),
                kind=pl.lit(kind),
                scenario=pl.lit(scenario),
                lifetime_change="lifetime_expected_loss_moved",
                share_reached=(moved / pl.col("amount")).fill_nan(None),
                status=pl.when(moved == 0, pl.col("amount") > 0)
                .then(pl.lit("not_reached"))
                .otherwise("status"),
            )
        )
    return pl.concat(frames)


def _scenarios(
    rows: pl.DataFrame, sources: Sources, valuation: Valuation, context: StepContext
) -> Iterator[tuple[str, str, pl.DataFrame, pl.DataFrame]]:
    """Each stress's kind and name, the rows that it reaches, and their stressed losses."""
    settings = context.settings[PortfolioSettings]
    yield "base", "base", rows, rows
    modelled = rows.filter(_SOURCE == "insurer_model")
    for name in context.settings[PdSettings].scenarios:
        yield "pd_scenario", name, modelled, valuation.losses(modelled, sources.stressed_points(name))
    rated = rows.filter(_SOURCE.is_in(["rating", "rating_step"]))
    for notches in settings.downgrade_notches:
        lower = rated.drop("curve").join(
            sources.chosen(notches).select("company_key", "curve"), on="company_key", maintain_order="left"
        )
        # The lower grade may have another source, or a luckier history, but a downgrade is never a gain.
        losses = valuation.losses(lower, sources.points)
        floored = losses.select(pl.max_horizontal(name, rated[name]) for name in LOSSES)
        yield "downgrade", f"downgrade_{notches}", rated, floored
    for lgd in settings.stress_lgds:
        harsher = rows.with_columns(pl.col("lgd").clip(lower_bound=lgd))
        yield "lgd", f"lgd_{100 * lgd:g}", rows, valuation.losses(harsher, sources.points)
