"""Bond arithmetic for many bonds at once: schedules, accrued interest, curves and yields."""

from models.fixed_income.compounding import (
    COMPOUNDING,
    CONTINUOUS,
    convert_rate,
    from_continuous,
    to_continuous,
)
from models.fixed_income.curves import Curves, SvenssonCurves, ZeroCurves
from models.fixed_income.dates import settlement_date
from models.fixed_income.day_counts import accrued_fraction, accrued_interest, year_fraction
from models.fixed_income.par_curves import ParCurves
from models.fixed_income.redemption import Payments, worst_redemption
from models.fixed_income.schedule import Schedule, coupon_schedule
from models.fixed_income.terms import DAY_COUNTS, BondTerms
from models.fixed_income.yields import continuous_yield, yield_to_maturity

__all__ = [
    "COMPOUNDING",
    "CONTINUOUS",
    "DAY_COUNTS",
    "BondTerms",
    "Curves",
    "ParCurves",
    "Payments",
    "Schedule",
    "SvenssonCurves",
    "ZeroCurves",
    "accrued_fraction",
    "accrued_interest",
    "continuous_yield",
    "convert_rate",
    "coupon_schedule",
    "from_continuous",
    "settlement_date",
    "to_continuous",
    "worst_redemption",
    "year_fraction",
    "yield_to_maturity",
]
