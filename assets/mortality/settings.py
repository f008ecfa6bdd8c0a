"""The ``[mortality]`` settings."""

import datetime as dt
from typing import Annotated, Literal

from pydantic import Field, field_validator

from assets.bonds.grades import ALTMAN_SPREADS_PCT, Letter
from warehouse.settings.section import Section

Cut = Literal["sector", "seniority", "issue_year"]
_Spread = Annotated[float, Field(ge=-10, le=100)]
_Fraction = Annotated[float, Field(ge=0, le=1)]


class Scenario(Section):
    """Assumptions for return spreads. Whatever is left out is as in `return_spreads`."""

    government_yield_pct: float | None = Field(None, ge=-10, le=100)
    """A flat government yield, compounded semi-annually."""
    spreads_pct: dict[Letter, _Spread] = Field(default={})
    """The yield spread of each rating, such as `{ B = 5.5 }`."""
    marginal_rates: dict[Letter, Annotated[tuple[_Fraction, ...], Field(min_length=1)]] = Field(default={})
    """Each rating's yearly mortality from year 1, as fractions, such as `{ B = [0.014, 0.0065] }`."""
    mortality_multiple: float = Field(1, ge=0, le=1000)
    """Multiplies every yearly mortality rate, up to a rate of 1."""
    recovery_price: float | None = Field(None, ge=0, le=100)
    """The price after every default, per 100 of par."""


class MortalitySettings(Section):
    """Bond mortality."""

    toml_table = "mortality"

    recovery_price: float = Field(40, ge=0, le=100)
    """The price after a default that has none, per 100 of par."""
    history_start: dt.date | None = None
    """Where the history of events begins. Years of life that began earlier are left out."""
    history_end: dt.date | None = None
    """The last day that the history of events covers. Without it, that is where the feed plainly stops."""
    confidence: float = Field(0.95, gt=0, lt=1)
    """The level of the intervals around the rates."""
    horizon_years: int = Field(10, ge=1, le=100)
    """The years of the return spreads and of recoveries by age. Rates go on while there is exposure."""
    cuts: tuple[Cut, ...] = ("sector", "seniority", "issue_year")
    """What `mortality_cuts` divides each rating by."""
    curve_max_age_days: int = Field(31, ge=0)
    """How old the government curve at a bond's issue may be."""
    government_yield_pct: float = Field(10, ge=-10, le=100)
    """The flat government yield for return spreads, where no issue of a rating has a curve."""
    spreads_pct: dict[Letter, _Spread] = ALTMAN_SPREADS_PCT
    """The yield spreads that go with it. Entries replace the defaults one by one."""
    scenarios: dict[str, Scenario] = Field(default={})
    """Named assumptions for `return_scenarios`, each a table `[mortality.scenarios.NAME]`."""

    @field_validator("spreads_pct")
    @classmethod
    def _with_defaults(cls, given: dict[Letter, float]) -> dict[Letter, float]:
        return ALTMAN_SPREADS_PCT | given
