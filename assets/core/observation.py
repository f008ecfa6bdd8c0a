"""Where a history's evidence ends. Time after a feed has plainly stopped is not survival."""

import calendar
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from assets.core.alerts import listed

_YEAR = 366
_MEAN_GAPS = 5  # a steady stream is silent for so many mean gaps less than 1% of the time
_LONGEST_GAPS = 2  # real streams come in bursts


@dataclass(frozen=True)
class Silence:
    """The limits, in days, of the silence that shows a feed to have stopped, whatever its usual gaps."""

    least: float
    most: float = np.inf
    recent_gaps: int | None = None
    """How many of the last gaps between its dates show what is usual; all of them if None."""


@dataclass(frozen=True)
class Observation:
    """``last_row`` is set where the end was inferred. ``gaps`` are the long silences before the end."""

    until: date
    last_row: date | None = None
    gaps: tuple[tuple[date, date], ...] = ()

    def warnings(self, setting: str) -> Iterator[str]:
        if self.last_row:
            yield (
                f"the history seems to have stopped on {self.last_row}, so observation ends on {self.until}; "
                f"bring it up to date, or set {setting} to the last day that it covers"
            )
        if spans := listed([f"between {start} and {end}" for start, end in self.gaps]):
            yield f"the history has no row {spans}; that time counts as survival, so check for missing files"


def observation(dates: np.ndarray, as_of: date, stated_end: date | None, silence: Silence) -> Observation:
    """From the dates of a feed's rows. A feed that has stopped is observed to the end of its last month."""
    until = min(as_of, stated_end or as_of)
    days = np.unique(dates[dates <= np.datetime64(until)]).astype("datetime64[D]")
    if not len(days):
        return Observation(until)
    gaps = np.diff(days).astype(np.int64)
    long = np.flatnonzero(gaps > np.clip(10 * np.median(gaps), _YEAR, 5 * _YEAR)) if len(gaps) else ()
    spans = tuple((days[n].item(), days[n + 1].item()) for n in reversed(long))
    usual = gaps[-silence.recent_gaps :] if silence.recent_gaps else gaps
    limit = max(_MEAN_GAPS * usual.mean(), _LONGEST_GAPS * usual.max()) if len(usual) else np.inf
    last: date = days[-1].item()
    if stated_end or (as_of - last).days <= np.clip(limit, silence.least, silence.most):
        return Observation(until, None, spans)
    return Observation(last.replace(day=calendar.monthrange(last.year, last.month)[1]), last, spans)
