"""The ``[ratings]`` settings."""

from pydantic import Field

from warehouse.settings.section import Section


class RatingsSettings(Section):
    """Transition matrices estimated from the rating history."""

    window_years: int | None = Field(None, ge=1, le=200)
    """Use only this many years before the as-of date. Without it, the whole history is used."""
    confidence: float = Field(0.95, ge=0.5, lt=1)
    """The confidence level of the intervals."""
    min_issuer_years: float = Field(10, gt=0, allow_inf_nan=False)
    """A rating with less exposure is flagged as sparse. For pricing it is pooled with its neighbours."""
    max_sparse_notches: int = Field(8, ge=0, le=16)
    """An agency with more sparse notches than this, of the 17, has no estimated matrix for pricing."""
