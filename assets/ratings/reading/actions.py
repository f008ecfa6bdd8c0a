"""One history for each issuer and agency, from files that mix types of rating and rows of outlooks."""

import polars as pl

from assets.ratings.reading.history import DEFAULTS_RANK, OUTLOOKS_RANK, RATING_TYPE, TYPE_RANK
from assets.ratings.reading.same_day import IS_DEFAULT
from assets.ratings.scales import DEFAULT, WITHDRAWN, notch
from warehouse.contract import repeated
from warehouse.feed import Feed
from warehouse.loading.overlap import merged

_PAIR = ("issuer_id", "agency")
_RANK, _TYPE = pl.col(TYPE_RANK.name), pl.col(RATING_TYPE.name)
_RATING, _OUTLOOK = pl.col("rating"), pl.col("outlook")
_IS_LIVE = ~notch(_RATING, pl.col("agency")).is_in([WITHDRAWN, DEFAULT])


def rating_actions(rows: pl.DataFrame, feed: Feed, most: int) -> tuple[pl.DataFrame, pl.DataFrame, list[str]]:
    """The feed's rows, the values overridden between files, and notes on what was left out."""
    chosen = _of_the_best_type(rows)
    # A default given under a type of its own must not be overridden by the day's ordinary rating.
    role = pl.when(_RATING.is_null()).then(0).when(IS_DEFAULT & (_RANK == DEFAULTS_RANK)).then(2).otherwise(1)
    chosen, key = chosen.with_columns(role=role), [*feed.key, "role"]
    actions, overridden = merged(chosen, repeated(chosen, key), key, feed, most)
    days = _by_day(actions, feed) if (actions["role"] != 1).any() else actions
    complete = days.drop_nulls("rating")
    counts = {
        "are of a rating type that is not their issuer's first choice": rows.height - chosen.height,
        "give an outlook while no rating is in force": days.height - complete.height,
    }
    notes = [f"{count:,} rows {cause}, and are left out" for cause, count in counts.items() if count]
    return complete.select(feed.names), overridden, notes


def _of_the_best_type(rows: pl.DataFrame) -> pl.DataFrame:
    """Among types of one rank the oldest wins, so that a new one does not rewrite the history."""
    ranked = rows.filter(_RANK.is_not_null(), _RATING.is_not_null())
    if ranked.is_empty():
        return rows
    best = ranked.sort(_RANK, "date", _TYPE).unique(_PAIR, keep="first")
    best = best.select(*_PAIR, best_rank=_RANK, best_type=_TYPE)
    wanted = (
        _RANK.is_null()
        | pl.col("best_rank").is_null()
        | ((pl.col("best_rank") == _RANK) & (pl.col("best_type") == _TYPE))
        | (_RANK == OUTLOOKS_RANK)
        | ((_RANK == DEFAULTS_RANK) & IS_DEFAULT)
    )
    return rows.join(best, on=_PAIR, how="left").filter(wanted).select(rows.columns)


def _by_day(actions: pl.DataFrame, feed: Feed) -> pl.DataFrame:
    """Join each day's rating and outlook; a day with only an outlook repeats the rating in force."""
    is_watch = _OUTLOOK.str.starts_with("watch")
    days = (
        actions.sort(*feed.key, "role")
        .group_by(feed.key, maintain_order=True)
        .agg(
            pl.exclude("outlook", "had_earlier_rating").last(ignore_nulls=True),
            pl.coalesce(_OUTLOOK.filter(is_watch).last(), _OUTLOOK.first(ignore_nulls=True)).alias("outlook"),
            pl.col("had_earlier_rating").filter(_RATING.is_not_null()).first(),
            _OUTLOOK.filter(_RANK == OUTLOOKS_RANK).last().alias("standing"),
        )
    )
    days = days.with_columns(_RATING.forward_fill().over(_PAIR))
    # An outlook published as a type of its own stands until the next, or until the rating ends.
    ended = pl.when(~_IS_LIVE).then(pl.lit("")).otherwise("standing")
    standing = ended.forward_fill().over(_PAIR).replace("", None)
    return days.with_columns(
        rating=pl.when(_IS_LIVE | (pl.col("role") > 0)).then(_RATING), outlook=_OUTLOOK.fill_null(standing)
    )
