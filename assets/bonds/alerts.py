"""The warning on stale prices."""

import polars as pl

from assets.bonds.feeds import BOND_PRICES, BONDS
from assets.bonds.settings import PriceAlertSettings
from assets.core.alerts import Alert, AlertContext, listed


def _stale_prices(context: AlertContext) -> str | None:
    """Trading days are the days on which any bond has a price, so holidays raise no warning."""
    limit, as_of = context.settings[PriceAlertSettings].stale_price_days, context.days[-1]
    snapshot = context.after
    parts = (
        snapshot.read_files(BOND_PRICES, file, ["date"])
        for file in snapshot.files(BOND_PRICES).iter_slices(1)
    )
    dates = pl.concat([BOND_PRICES.empty()["date"], *(part["date"].unique() for part in parts)])
    days = dates.filter(dates <= as_of).unique().sort()
    if len(days) <= limit:
        return None
    # A bond last quoted long ago was called or sold; it is not reported for ever.
    lately = pl.col("date").is_between(days.tail(3 * limit)[0], as_of)
    recent = snapshot.read(BOND_PRICES, columns=["bond_id", "date", "clean_price"], where=lately).sort("date")
    moved = pl.col("clean_price").ne_missing(pl.col("clean_price").shift())
    live = context.after.read(BONDS).filter((pl.col("maturity_date") > as_of).fill_null(True))
    stale = (
        recent.group_by("bond_id")
        .agg(pl.col("date").filter(moved).max())
        .filter(pl.col("date") < days[-limit])
        .join(live, on="bond_id", how="semi")
    )
    return listed([f"{bond} has had no new price since {day}" for bond, day in stale.sort("bond_id").rows()])


STALE_PRICES = Alert(
    BOND_PRICES.name, "stale_prices", "Every live bond's price has moved lately.", _stale_prices
)
