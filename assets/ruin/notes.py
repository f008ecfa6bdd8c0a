"""The few lines that tell the user what was left out or assumed."""

from collections.abc import Iterator

import polars as pl
from scipy.special import stdtr

from assets.core.results import OK
from assets.ruin.risk import RUINED
from warehouse.settings.ruin import RuinSettings


def notes(
    firms: pl.DataFrame, values: pl.DataFrame, fits: pl.DataFrame, settings: RuinSettings
) -> Iterator[str]:
    if (unassessed := firms.filter(~OK, ~RUINED)).height:
        counts = unassessed["status"].value_counts().sort("status").rows()
        yield f"firms not assessed: {', '.join(f'{count:,} {status}' for status, count in counts)}"
    if count := firms["flag_bills_inconsistent"].sum():
        yield f"firms whose bills do not square with their sales and EBIT: {count:,}; check the units"
    valued = values.filter(pl.col("value_without_ruin").is_finite())
    if count := valued.filter("tax_rate_assumed", ~pl.col("is_regulated"))["firm_id"].n_unique():
        yield f"firms with no tax_rate, valued at ruin.tax_rate = {settings.tax_rate:g}: {count:,}"
    if count := values.filter(status="no_cost_of_capital")["firm_id"].n_unique():
        yield f"firms not valued: {count:,}; set ruin.cost_of_capital, or give their groups' market values"
    freedom = fits["firms"].to_numpy() - 3
    p_values = 2 * stdtr(freedom, -fits["earnings_t_against_one"].abs().to_numpy())
    if not settings.cost_of_capital and (groups := fits.filter(p_values < settings.significance)).height:
        yield (
            f"groups whose cost of capital depends on the currency unit, as their earnings coefficient is "
            f"not 1: {groups['group'].n_unique():,}; see ruin_regressions, or set ruin.cost_of_capital"
        )
