"""The few lines that tell the user what was left out or assumed."""

from collections.abc import Iterator

import polars as pl
import scipy

from assets.core.results import OK
from assets.ruin.risk import RUINED
from assets.ruin.settings import RuinSettings

_WITHHELD = {
    "implausible_cost_of_capital": "check the units of the market values, or set ruin.cost_of_capital",
    "implausible_earnings": "their expected earnings and their market value do not square",
}


def notes(
    firms: pl.DataFrame, values: pl.DataFrame, fits: pl.DataFrame, settings: RuinSettings
) -> Iterator[str]:
    if (unassessed := firms.filter(~OK, ~RUINED)).height:
        counts = unassessed["status"].value_counts().sort("status").rows()
        yield f"firms not assessed: {', '.join(f'{count:,} {status}' for status, count in counts)}"
    if count := firms["flag_bills_inconsistent"].sum():
        yield f"firms whose bills do not square with their sales and EBIT: {count:,}; check the units"
    if count := firms.filter(OK, "has_doubtful_reserves").height:
        yield f"firms whose reserves have moved a hundredfold: {count:,}; check their last reports' units"
    valued = values.filter(pl.col("value_without_ruin").is_finite())
    if count := valued.filter("tax_rate_assumed", ~pl.col("is_regulated"))["firm_id"].n_unique():
        yield f"firms with no tax_rate, valued at ruin.tax_rate = {settings.tax_rate:g}: {count:,}"
    if count := values.filter(status="no_cost_of_capital")["firm_id"].n_unique():
        yield f"firms not valued: {count:,}; set ruin.cost_of_capital, or give their groups' market values"
    for reason, remedy in _WITHHELD.items():
        if count := values.filter(status=reason)["firm_id"].n_unique():
            yield f"firms with a value withheld as {reason}: {count:,}; {remedy}"
    if not settings.cost_of_capital:
        yield from _doubts_about_rates(fits, settings)


def _doubts_about_rates(fits: pl.DataFrame, settings: RuinSettings) -> Iterator[str]:
    """With large amounts, even an insignificant error in the earnings coefficient moves the constant far."""
    freedom = fits["firms"].to_numpy() - 3
    p_values = 2 * scipy.special.stdtr(freedom, -fits["earnings_t_against_one"].abs().to_numpy())
    tolerance = settings.cost_of_capital_tolerance
    ratio = pl.col("cost_of_capital") / pl.col("restricted_cost_of_capital")
    doubts = {
        "depends on the currency unit, as their earnings coefficient is not 1": pl.lit(
            pl.Series(p_values < settings.significance)
        ),
        f"is over {tolerance:g} times above or below restricted_cost_of_capital": ~ratio.is_between(
            1 / tolerance, tolerance
        ),
    }
    for doubt, holds in doubts.items():
        if count := fits.filter(holds)["group"].n_unique():
            yield (
                f"groups whose cost of capital by the paper's regression {doubt}: {count:,}; "
                "no value rests on it"
            )
