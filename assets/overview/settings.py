"""The ``[overview]`` settings. The views read them, so a change needs no run."""

from pydantic import Field, field_validator

from assets.ratings.scales import DEFAULT, NOTCHES, WITHDRAWN
from warehouse.settings.section import Section


class OverviewSettings(Section):
    """The limits of the watch list, of movers, and of the PDs that are shown across models."""

    toml_table = "overview"

    high_pd: float = Field(0.02, gt=0, le=1)
    """A one-year PD from this level is watched."""
    doubled_pd: float = Field(0.001, gt=0, le=1)
    """A PD that has doubled in a month is watched from this level."""
    high_ruin_probability: float = Field(0.05, gt=0, le=1)
    """A refined probability of ruin within a year from this level is watched."""
    distressed_pd: float = Field(0.1, gt=0, le=1)
    """A bond priced for an annual default probability from this level is watched."""
    step_up_npv: float = Field(1, gt=0, le=100)
    """A step-up provision this far from its model value, per 100, is watched."""
    low_rating: str = "CCC+"
    """A rating of this notch or worse is watched."""
    event_months: int = Field(12, ge=1, le=1200)
    """How long a default, or a withdrawal after a downgrade, is watched; and how long before a withdrawal a
    downgrade counts."""

    min_probability_change: float = Field(0.0001, ge=0, le=1)
    """The least change of a probability that makes a mover."""
    min_relative_change: float = Field(0.01, ge=0, le=100)
    """That change must also be this share of the earlier probability."""
    min_value_change: float = Field(0.01, ge=0, le=100)
    """The least change of a step-up provision's value, per 100, that makes a mover."""

    max_result_age_days: int = Field(62, ge=0, le=100_000)
    """A result that is this much older than the last day run is stale."""
    max_evidence_age_months: int = Field(12, ge=0, le=1200)
    """A figure is stale when its history ended, or its bond's yield was set, this long before its date."""
    max_interval_ratio: float = Field(10, gt=1, le=1e12)
    """A default rate whose upper confidence bound is more times itself rests on too little data."""
    min_issuers: float = Field(10, ge=0, le=1e9)
    """So does a mortality rate from fewer effective issuers."""

    @field_validator("low_rating")
    @classmethod
    def _a_rating(cls, symbol: str) -> str:
        if NOTCHES.get(symbol, WITHDRAWN) in (WITHDRAWN, DEFAULT):
            raise ValueError("is not a long-term rating; write one such as CCC+ or B3")
        return symbol
