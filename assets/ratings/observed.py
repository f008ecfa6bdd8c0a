"""How long the ratings feed is evidence: of an agency's history, and of an outlook."""

from datetime import date

import numpy as np
import polars as pl

from assets.core.observation import Observation, Silence, observation
from assets.ratings.settings import RatingsSettings

HISTORY_END = "ratings.history_end"
_SILENCE = Silence(least=92, most=3 * 366, recent_gaps=20)
_AFTER_ONE_DAY = Silence(least=5 * 366, most=5 * 366)  # a single day's rows show no pace


def agency_observed(dates: np.ndarray, as_of: date, settings: RatingsSettings) -> Observation:
    """Each agency is judged by itself, as its files may end before another's."""
    has_pace = len(np.unique(dates[dates <= np.datetime64(as_of)])) > 1
    return observation(dates, as_of, settings.history_end, _SILENCE if has_pace else _AFTER_ONE_DAY)


def with_lapses(ratings: pl.DataFrame, settings: RatingsSettings) -> pl.DataFrame:
    """The actions, and a row without an outlook on each day on which one lapses."""
    day, outlook = pl.col("date"), pl.col("outlook")
    lapse = (
        pl.when(outlook.str.starts_with("watch"))
        .then(day.dt.offset_by(f"{settings.watch_lapse_months}mo"))
        .otherwise(day.dt.offset_by(f"{settings.outlook_lapse_months}mo"))
    )
    following = day.shift(-1, fill_value=date.max).over("issuer_id", "agency", order_by="date")
    lapses = ratings.filter(outlook.is_not_null() & (lapse < following))
    return pl.concat([ratings, lapses.with_columns(date=lapse, outlook=pl.lit(None, pl.String))])
