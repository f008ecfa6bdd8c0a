"""What a user should hear about a day's inputs, although no row fails on it."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from assets.step_up.books import SPREAD_SERIES
from assets.step_up.study import Study

_ANOTHER_UNIT = 100  # no typical bond is so many times the least size of a reference


def cautions(study: Study) -> Iterator[tuple[str, date]]:
    yield from _amounts_out_of_scale(study)
    yield from _missing_spreads(study)


def _amounts_out_of_scale(study: Study) -> Iterator[tuple[str, date]]:
    """Amounts may be in any unit, and the least amount of a reference bond cannot know which."""
    least, amount = study.settings.reference_min_amount, pl.col("amount")
    if not least:
        return
    tested = study.references.filter(pl.col("is_reference").is_null())
    days = tested.group_by("as_of").agg(
        above=amount.max() < least, **{"far below": amount.median() > _ANOTHER_UNIT * least}
    )
    for side in ("above", "far below"):
        text = (
            f"step_up.reference_min_amount ({least:,.10g}) is {side} the fixed-coupon bonds' amounts; "
            "set it in their unit (the paper's is 500 million), or to 0 for no test of size"
        )
        yield from ((text, day) for day in days.filter(side)["as_of"].sort())


def _missing_spreads(study: Study) -> Iterator[tuple[str, date]]:
    if study.settings.non_default_spread != "series":
        return
    books = study.books.filter(pl.col("series_spread_bp").is_null(), pl.col("book_fault").is_null())
    for currency, day in sorted(books.select("currency", "as_of").unique().rows()):
        text = (
            f"market_series has no {SPREAD_SERIES}{currency.lower()} within step_up.max_series_age_days, so "
            "the whole spread counts as default risk; supply it, or set step_up.non_default_spread"
        )
        yield text, day
