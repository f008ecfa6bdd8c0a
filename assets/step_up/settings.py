"""The ``[step_up]`` settings."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from warehouse.settings.section import Section

_Fraction = Annotated[float, Field(ge=0, le=1)]
_Recovery = Annotated[float, Field(ge=0, lt=1)]
_Years = Annotated[float, Field(gt=0, le=100)]
_Spread = Annotated[float, Field(ge=0, le=10_000)]


class StepUpSettings(Section):
    """Step-up provision values. The defaults are Lando and Mortensen's base case."""

    toml_table = "step_up"

    calibration: Literal["utility", "kk", "jlt"] = "utility"
    """The risk adjustment: utility-based, Kijima and Komoribayashi's, or Jarrow, Lando and Turnbull's."""
    fitting: Literal["piecewise_linear", "piecewise_constant", "cheapest_neighbour"] = "piecewise_linear"
    """How the risk adjustment varies with the horizon, and which reference bonds it is fitted to."""
    smooth_matrix: bool = True
    """Whether the transition matrices are smoothed."""
    recovery: _Recovery = 0.44
    """The fraction recovered on default."""
    recovery_of: Literal["face", "treasury"] = "face"
    """What that is a fraction of: face value, or a riskless bond with the same regular payments."""
    adaptation: _Fraction = 0.8
    """The probability that the two agencies end a year on the same rating by one following the other."""
    path_dependence: bool = True
    """Whether future steps depend on earlier ones, as the terms say. False gives a lower bound."""
    outlook_weight: _Fraction = 0.3
    """The weight of the neighbouring rating's row under a positive or negative outlook."""
    watch_weight: _Fraction = 0.53
    """The same under a watch or review."""

    wealth_share: float = Field(0.5, ge=0.001, le=1)
    """The utility adjustment's a: the share of wealth held in the risky bond."""
    utility_maturity_years: float = Field(5, ge=2, le=30)
    """The utility adjustment's T: the maturity of that bond."""
    grade_spreads_bp: tuple[_Spread, ...] = Field(
        (50, 80, 120, 180, 300, 450, 900, 1733), min_length=8, max_length=8
    )
    """The utility adjustment's spreads for AAA, AA, A, BBB, BB, B, CCC and default."""

    non_default_spread: Literal["series", "none", "share"] = "series"
    """The part of yields not due to default: the series non_default_spread_bp_<currency>, none, or a
    share of the issuer's own spread."""
    non_default_shares: tuple[_Fraction, _Fraction] = (0.8, 0.7)
    """That share at short and at long maturities."""
    non_default_share_years: tuple[_Years, _Years] = (4, 10)
    """The maturities between which the share moves from the one to the other."""
    max_series_age_days: int = Field(35, ge=0, le=400)
    """How old the latest non-default spread may be."""
    max_curve_age_days: int = Field(5, ge=0, le=400)
    """How old the latest government curve may be."""

    reference_min_amount: float = Field(500, ge=0)
    """The least amount of a reference bond, in the bonds feed's unit. The paper's is 500 million."""
    reference_min_years: float = Field(0.5, ge=0, le=100)
    """A reference bond has more than this time to maturity."""
    reference_issued_after: date | None = None
    """A reference bond was issued after this day. The paper's is 1998-01-01."""
    reference_same_seniority: bool = True
    """Whether a reference bond must have the step-up bond's seniority, where both are given."""
    reference_non_callable: bool = True
    """Whether callable bonds are left out of the reference bonds."""
    drop_unchanged_prices: bool = True
    """Whether a price that repeats the bond's previous one counts as missing."""
    previous_price_days: int = Field(5, ge=1, le=40)
    """How far back that previous price is looked for."""
    issuance_days: int = Field(7, ge=0, le=40)
    """A bond is priced at issuance if its first price comes within this many days of its issue."""
    max_price_rmse: float = Field(3, gt=0, le=1000)
    """The largest root mean square error of the reference prices, per 100, at which values are given."""

    recovery_low: _Recovery = 0.3
    """The recovery of face value in the robustness check of that name."""
    recovery_high: _Recovery = 0.6
    """The recovery of face value in the robustness check of that name."""
    recovery_treasury: _Recovery = 0.5
    """The recovery of Treasury in the robustness check of that name."""
    curve_years: int = Field(10, ge=1, le=100)
    """The longest horizon of the published default and spread curves."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        spreads = self.grade_spreads_bp
        if list(spreads) != sorted(spreads) or spreads[-1] == spreads[-2]:
            raise ValueError("grade_spreads_bp must rise from AAA to default")
        if self.non_default_share_years[0] >= self.non_default_share_years[1]:
            raise ValueError("non_default_share_years must give the shorter maturity first")
        return self
