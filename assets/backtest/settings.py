"""The ``[backtest]`` settings."""

from typing import Annotated

from pydantic import Field

from warehouse.settings.section import Section


class BacktestSettings(Section):
    """Forecasts against what happened next."""

    toml_table = "backtest"

    years: int = Field(30, ge=1, le=100)
    """The most years from which forecasts are tested, counting back from the latest with an ended window."""
    horizons_months: tuple[Annotated[int, Field(ge=1, le=360)], ...] = Field((12, 36), min_length=1)
    """The horizons of the PDs tested. Those beyond `pd.horizons` are left out."""
    correlation: float = Field(0.05, ge=0, le=0.5)
    """The asset correlation ρ of the test of the level. The higher, the more a year may stray by chance."""
    significance: float = Field(0.05, gt=0, lt=0.5)
    """The chance that a right model fails a two-sided test. Intervals cover 1 less this."""
    ruin_most_below_1: float = Field(0.025, ge=0.01, le=1)
    """Forecasts of earnings hold if at most this share of outcomes is below their 1% quantile."""
    ruin_least_within_90: float = Field(0.85, ge=0, le=0.9)
    """And if at least this share is within their 90% interval."""
    ruin_most_within_90: float = Field(0.95, ge=0.9, le=1)
    """And if at most this share is."""
