"""One history for each issuer and agency, from files that mix types of rating and rows of outlooks."""

from itertools import groupby

import polars as pl

from assets.ratings.reading.in_force import Action, Served, served_rows
from assets.ratings.reading.types import ENDS_TYPE, OUTLOOKS_RANK, RATING_TYPE, TYPE_RANK
from assets.ratings.scales import DEFAULT, WITHDRAWN, notch
from warehouse.contract import repeated
from warehouse.feed import Feed
from warehouse.loading.overlap import merged, name_order

_PAIR = ("issuer_id", "agency")
_RANK, _TYPE = pl.col(TYPE_RANK.name), pl.col(RATING_TYPE.name)
_RATING, _OUTLOOK = pl.col("rating"), pl.col("outlook")
_NOTCH = notch(_RATING, pl.col("agency"))
_IS_LIVE = ~_NOTCH.is_in([WITHDRAWN, DEFAULT])
_SERVED = pl.Schema(zip(Served._fields, (pl.Int64, pl.Date, pl.Boolean, pl.Boolean), strict=True))


def rating_actions(rows: pl.DataFrame, feed: Feed, most: int) -> tuple[pl.DataFrame, pl.DataFrame, list[str]]:
    """The feed's rows, the values overridden between files, and notes on what was left out."""
    rows, key = (
        rows.with_columns(has_rating=_RATING.is_not_null()),
        [*feed.key, RATING_TYPE.name, "has_rating"],
    )
    actions, overridden = merged(rows, repeated(rows, key), key, feed, most)
    chosen = _of_the_best_type(actions)
    days = chosen if chosen["has_rating"].all() else _by_day(chosen, feed)
    complete = days.drop_nulls("rating")
    passed_over = actions.join(chosen, on=["source_file", "source_row"], how="anti").height
    counts = {
        "rows are of a rating type that was not their issuer's best in force, and are left out": passed_over,
        "rows give an outlook while no rating is in force, and are left out": days.height - complete.height,
        "ratings differ from the last only by their type, and are no moves": complete["is_type_switch"].sum(),
    }
    notes = [f"{count:,} {what}" for what, count in counts.items() if count]
    return complete.select(feed.names), overridden, notes


def _of_the_best_type(actions: pl.DataFrame) -> pl.DataFrame:
    """Outlooks of their own type, and the history of an issuer with one type, stand as they are."""
    of_a_type = _RANK.ne_missing(OUTLOOKS_RANK)
    has_choice = (_TYPE.filter(of_a_type).n_unique() > 1) | pl.col(ENDS_TYPE.name).any()
    is_mixed = actions.select(of_a_type & has_choice.over(_PAIR)).to_series()
    if not is_mixed.any():
        return actions
    files = pl.Enum(sorted(actions["source_file"].unique(), key=name_order))
    mixed = actions.filter(is_mixed).sort(*_PAIR, "date", pl.col("source_file").cast(files), "source_row")
    walked = mixed.select(
        pl.struct(_PAIR).rle_id(),
        pl.int_range(pl.len()),
        "date",
        _TYPE,
        _RANK,
        _NOTCH.alias("notch"),
        ENDS_TYPE.name,
    )
    by_issuer = groupby(walked.iter_rows(), lambda row: row[0])
    found = [served for _, own in by_issuer for served in served_rows(Action(*row[1:]) for row in own)]
    served = pl.DataFrame(found, _SERVED, orient="row")
    # Whichever type serves, any that had an earlier rating shows that the issuer had one.
    earlier = pl.col("had_earlier_rating").filter(_IS_LIVE).max().over(*_PAIR, "date")
    chosen = mixed.with_columns(pl.coalesce(earlier, "had_earlier_rating"))[served["row"]].with_columns(
        date=served["day"],
        rating=pl.when(served["is_withdrawal"]).then(pl.lit("WR")).otherwise(_RATING),
        outlook=pl.when(pl.col("date") == served["day"]).then(_OUTLOOK),
        is_type_switch=pl.when(served["is_type_switch"])
        .then(True)
        .when(pl.col("date") == served["day"])
        .then("is_type_switch"),
    )
    return pl.concat([actions.filter(~is_mixed), chosen])


def _by_day(actions: pl.DataFrame, feed: Feed) -> pl.DataFrame:
    """Join each day's rating and outlook; a day with only an outlook repeats the rating in force."""
    is_watch = _OUTLOOK.str.starts_with("watch")
    days = (
        actions.sort(*feed.key, "has_rating", "source_file", "source_row")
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
        rating=pl.when(_IS_LIVE | pl.col("has_rating")).then(_RATING), outlook=_OUTLOOK.fill_null(standing)
    )
