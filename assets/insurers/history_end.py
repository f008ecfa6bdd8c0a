"""Where the evidence ends. Time after the feeds have stopped is not survival."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import polars as pl

from assets.core.alerts import listed
from assets.insurers.months import last_day, month_number, month_of
from assets.insurers.settings import PdSettings
from assets.insurers.statements import first_month
from warehouse.settings import Settings

_RECENT_MONTHS = 24
_MISSED_EVENTS = 20  # so many are not absent by chance


def history_end(
    financials: pl.DataFrame, events: pl.DataFrame, settings: Settings, as_of: date
) -> tuple[int, str | None]:
    """The last month in which outcomes were observed, with a warning if that had to be inferred."""
    chosen, last = settings[PdSettings], month_number(as_of)
    if chosen.history_end:
        return min(month_number(chosen.history_end), last), None
    dated = events.filter(pl.col("event_date") <= as_of).select(month_of(pl.col("event_date"))).to_numpy()
    filed = financials.select(first_month(settings)).to_numpy()
    last_event = int(dated.max(initial=0))
    end, stopped = max(last_event, int(filed[filed <= last].max(initial=0))), "no statement or event"
    pace = (dated > last_event - _RECENT_MONTHS).sum() / _RECENT_MONTHS
    quiet = last - last_event
    if last_event < end and quiet >= chosen.panel.quiet_months and pace * quiet >= _MISSED_EVENTS:
        end, stopped = last_event, "no event, where there used to be many,"
    if not end or last - end < chosen.panel.quiet_months:
        return last, None
    return end, (
        f"the insurer feeds have {stopped} after {last_day(end)}, so later months do not count as survival; "
        "bring the feeds up to date, or state the day to which they are complete in pd.history_end"
    )


def history_gaps(
    financials: pl.DataFrame, events: pl.DataFrame, settings: Settings, end: int
) -> Iterator[str]:
    """Warnings of long silences inside the history, which lasts to the month ``end``."""
    dated = np.sort(events.select(month_of(pl.col("event_date"))).to_series().to_numpy())
    dated, spans = dated[dated <= end], []
    for n in np.flatnonzero(np.diff(dated) >= settings[PdSettings].panel.quiet_months):
        before, after = int(dated[n]), int(dated[n + 1])
        pace = min(
            (dated[: n + 1] > before - _RECENT_MONTHS).sum(), (dated[n + 1 :] < after + _RECENT_MONTHS).sum()
        )
        if pace / _RECENT_MONTHS * (after - before) >= _MISSED_EVENTS:
            spans.append(f"between {last_day(before):%Y-%m} and {last_day(after):%Y-%m}")
    if spans:
        yield (
            f"insurer_events has no row {listed(spans)}, and many on either side; that time counts as "
            "survival, so check for missing files"
        )
    years = financials.filter(first_month(settings) <= end)["fiscal_year"].unique().to_list()
    if years and (lacking := [str(year) for year in range(min(years), max(years)) if year not in years]):
        yield f"insurer_financials has no statement for {listed(lacking)}; check for missing files"
