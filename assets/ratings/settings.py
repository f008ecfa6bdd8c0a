"""The ``[ratings]`` settings, and those of ``[reading]`` that concern ratings."""

from datetime import date

from pydantic import Field, field_validator

from warehouse.settings.section import Section

_RATING_TYPES = {
    "sp": ("LT Local Issuer Credit", "LT Foreign Issuer Credit"),
    "moodys": (
        "Senior Unsecured Debt",
        "Issuer Rating",
        "LT Issuer Rating",
        "LT Corp Family Rating",
        "Long Term Rating",
    ),
    "fitch": ("LT Issuer Default Rating", "LT LC Issuer Default", "LT FC Issuer Default"),
    "any": (
        "LT Issuer Default Rating",
        "LT Local Issuer Credit",
        "LT Foreign Issuer Credit",
        "LT Issuer Credit",
        "LT Issuer Rating",
        "Issuer Rating",
        "Senior Unsecured Debt",
        "Foreign Currency LT Debt",
        "Local Currency LT Debt",
        "Foreign",
        "Local",
    ),
}


class RatingsSettings(Section):
    """Transition matrices estimated from the rating history."""

    toml_table = "ratings"

    window_years: int | None = Field(None, ge=1, le=200)
    """Use only this many years before observation ends. Without it, the whole history is used."""
    history_end: date | None = None
    """The last day that the ratings cover. Without it, an agency's history ends where it plainly stops."""
    watch_lapse_months: int = Field(18, ge=1, le=1200)
    """A watch or review lapses this long after the last action that gave it."""
    outlook_lapse_months: int = Field(36, ge=1, le=1200)
    """The same for any other outlook."""
    confidence: float = Field(0.95, ge=0.5, lt=1)
    """The confidence level of the intervals."""
    min_issuer_years: float = Field(10, gt=0, allow_inf_nan=False)
    """A rating with less exposure is flagged as sparse. For pricing it is pooled with its neighbours."""
    max_sparse_notches: int = Field(8, ge=0, le=16)
    """An agency with more sparse notches than this, of the 17, has no estimated matrix for pricing."""


class RatingTypeSettings(Section):
    """Which types of rating are read."""

    toml_table = "reading"

    rating_types: dict[str, tuple[str, ...]] = _RATING_TYPES
    """Agencies, each with its long-term rating types, best first. Those of "any" follow an agency's own."""

    @field_validator("rating_types")
    @classmethod
    def _over_the_defaults(cls, given: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
        return _RATING_TYPES | given
