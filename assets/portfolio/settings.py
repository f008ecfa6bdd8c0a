"""The ``[portfolio]`` settings."""

from typing import Annotated, Any, Literal, get_args

from pydantic import Field, field_validator

from warehouse.settings.section import Section

PdSource = Literal["defaulted", "supplied", "insurer_model", "rating", "rating_step", "unrated"]
PD_SOURCES: tuple[PdSource, ...] = get_args(PdSource)
_Pd = Annotated[float, Field(gt=0, lt=1)]


class PortfolioSettings(Section):
    """Expected loss and the loss distribution of what is held or owed."""

    toml_table = "portfolio"

    pd_sources: tuple[PdSource, ...] = PD_SOURCES
    """The sources of default curves, best first. If left out, `defaulted` is first and `unrated` last."""
    step_pds: tuple[_Pd, ...] = Field(
        (0.00002, 0.0001, 0.0005, 0.0024, 0.012, 0.042, 0.042), min_length=7, max_length=7
    )
    """The yearly PDs of credit quality steps 0 to 6, from Article 199."""
    unrated_pd: _Pd = 0.042
    """The yearly PD of a counterparty that has no other source."""
    runoff_lgd: float = Field(0.5, ge=0, le=1)
    """The loss given default of a run-off, and of an amount with no term, where the row gives none."""
    bond_lgd: float = Field(0.6, ge=0, le=1)
    """The same for a bond, and for any amount with a maturity."""
    perpetual_years: int = Field(50, ge=1, le=100)
    """The term of a bond without a maturity."""
    discounting: Literal["flat", "government"] = "flat"
    """Discount at `discount_rate_pct`, or on the government curve of each exposure's currency."""
    discount_rate_pct: float = Field(0, ge=-10, le=100)
    """The flat rate, compounded annually. It also serves a currency that has no curve."""
    max_curve_age_days: int = Field(31, ge=0, le=3660)
    """The oldest government curve that discounts."""
    max_exposure_age_days: int = Field(95, ge=0, le=100_000)
    """An older list of a portfolio still serves, with a status and a warning."""
    max_supplied_age_days: int = Field(400, ge=0, le=100_000)
    """The same for a supplied curve."""
    downgrade_notches: tuple[Annotated[int, Field(ge=1, le=20)], ...] = (1, 3)
    """A stress for each: every rating falls by so many notches, short of default."""
    stress_lgds: tuple[Annotated[float, Field(gt=0, le=1)], ...] = (0.8,)
    """A stress for each: every loss given default is at least this."""
    correlations: tuple[Annotated[float, Field(ge=0, le=0.95)], ...] = Field((0.12, 0.24), min_length=1)
    """The asset correlations ρ of the loss distribution. They are assumptions, not estimates."""
    confidences: tuple[Annotated[float, Field(ge=0.5, le=0.9999)], ...] = Field((0.99, 0.995), min_length=1)
    """The levels of value at risk and expected shortfall."""

    @field_validator("pd_sources", "downgrade_notches", "stress_lgds", "correlations", "confidences")
    @classmethod
    def _distinct(cls, values: tuple[Any, ...]) -> tuple[Any, ...]:
        if len(set(values)) < len(values):
            raise ValueError("has a value twice; remove one")
        return values

    def source_order(self) -> list[str]:
        order: list[str] = [*self.pd_sources]
        return ["defaulted"] * ("defaulted" not in order) + order + ["unrated"] * ("unrated" not in order)
