"""The ``[backtest]`` settings."""

from typing import Annotated

from pydantic import Field

from warehouse.settings.section import Section


class BacktestSettings(Section):
    """Forecasts against what happened next."""

    toml_table = "backtest"

    years: int = Field(30, ge=1, le=100)
    """The most Decembers from which PDs are tested, counting back from the latest with an ended window."""
    horizons_months: tuple[Annotated[int, Field(ge=1, le=360)], ...] = Field((12, 36), min_length=1)
    """The horizons of the PDs tested. Those beyond `pd.horizons` are left out."""
    correlation: float = Field(0.05, ge=0, le=0.5)
    """The asset correlation ρ of the test of the level. The higher, the more a year may stray by chance."""
    significance: float = Field(0.05, gt=0, lt=0.5)
    """The chance that a right model fails a two-sided test. Intervals cover 1 less this."""
