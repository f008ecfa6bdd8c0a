"""The chosen model against the other, against the base rate, and against the agencies' ratings."""

from collections.abc import Callable, Iterator

import polars as pl

from assets.backtest.pd_outcomes import Row, defaulted_firms, estimate, placements
from assets.backtest.settings import BacktestSettings
from assets.insurers.feeds import INSURERS
from assets.insurers.settings import PdSettings
from assets.names.companies import companies
from assets.names.feeds import NAMES
from assets.ratings import scales
from assets.ratings.feeds import RATINGS
from models.backtest import log_loss
from warehouse.settings import Settings
from warehouse.table import Table

_CASE = ["year", "firm", "horizon_months"]
_FEWEST_DEFAULTS = 10  # below this, the normal law of DeLong's test is no guide


def comparisons(cases: pl.DataFrame, ratings: pl.DataFrame, settings: Settings) -> Iterator[Row]:
    """pd_backtest_comparisons."""
    model, scored = settings[PdSettings].model, cases.drop_nulls("cumulative_pd")
    own = scored.filter(model=model).drop("model", "status")
    others = scored.filter(pl.col("model") != model).select(
        *_CASE, rival="model", rival_score="cumulative_pd"
    )
    for rivals, has_pds in ((others, True), (_notches(own, ratings), False)):
        both = own.drop("firm_id").join(rivals, on=_CASE, maintain_order="left_right")
        for (rival, horizon), pairs in both.partition_by("rival", "horizon_months", as_dict=True).items():
            outcomes = pairs["defaulted"].to_numpy()
            yield {
                "model": model,
                "rival": rival,
                "horizon_months": horizon,
                "firms": pairs.height,
                "realised_defaults": int(outcomes.sum()),
                "log_loss": log_loss(pairs["cumulative_pd"].to_numpy(), outcomes),
                "rival_log_loss": log_loss(pairs["rival_score"].to_numpy(), outcomes) if has_pds else None,
                **_rankings(pairs, settings[BacktestSettings].significance),
            }


def insurers_ratings(rows_of: Callable[[Table], pl.DataFrame]) -> pl.DataFrame:
    """The rating actions of the companies that are insurers too, each with its ``firm_id``."""
    if rows_of(RATINGS).is_empty():
        return RATINGS.empty().with_columns(firm_id="issuer_id")
    ids = companies(lambda feed: rows_of(feed) if feed in (NAMES, INSURERS, RATINGS) else feed.empty())
    firms = ids.filter(feed=INSURERS.name).select("company_key", firm_id="feed_id")
    issuers = ids.filter(feed=RATINGS.name).select("company_key", issuer_id="feed_id")
    return rows_of(RATINGS).join(issuers.join(firms, on="company_key"), on="issuer_id")


def _notches(cases: pl.DataFrame, ratings: pl.DataFrame) -> pl.DataFrame:
    """Each agency's rating at the origin, unless withdrawn or a default."""
    actions = ratings.select(
        "agency", "date", "firm_id", notch=scales.notch(pl.col("rating"), pl.col("agency"))
    )
    return (
        cases.select(*_CASE, "origin", "firm_id")
        .join(actions.select("firm_id", "agency").unique(), on="firm_id")
        .sort("origin", "firm_id", "agency", "horizon_months")
        .join_asof(
            actions.sort("date", "notch"),
            left_on="origin",
            right_on="date",
            by=["firm_id", "agency"],
            check_sortedness=False,
        )
        .filter(~pl.col("notch").is_in([scales.WITHDRAWN, scales.DEFAULT]))
        .select(*_CASE, rival="rating:" + pl.col("agency"), rival_score=pl.col("notch").cast(pl.Float64))
    )


def _rankings(pairs: pl.DataFrame, significance: float) -> Row:
    ours, theirs = placements(pairs, "cumulative_pd"), placements(pairs, "rival_score")
    lower, upper = estimate(ours - theirs, pairs).interval(significance)
    verdict = "better" if lower > 0 else "worse" if upper < 0 else "no_clear_difference"
    return {
        "accuracy_ratio": ours.accuracy_ratio,
        "rival_accuracy_ratio": theirs.accuracy_ratio,
        "difference_lower": lower,
        "difference_upper": upper,
        "verdict": verdict if defaulted_firms(pairs) >= _FEWEST_DEFAULTS else "too_few_defaults",
    }
