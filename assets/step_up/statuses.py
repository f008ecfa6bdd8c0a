"""Why a step-up bond may lack figures, and what the user can do about it."""

from collections.abc import Mapping

import polars as pl

from assets.bonds.kinds import UNPRICEABLE_REASONS

OK = "ok"

REMEDIES = {
    "matured": "it matures before a trade would settle",
    "defaulted": "the bond or its issuer is in default",
    "over_a_century": "it has more than a century to run",
    **UNPRICEABLE_REASONS,
    "no_curve": "its currency has no government curve within step_up.max_curve_age_days",
    "withdrawn": "the issuer's ratings are withdrawn",
    "unrated": "the ratings feed has no moodys or sp rating of the issuer",
    "matrix_by_letter_grade": "a matrix by letter grade cannot price a trigger by notch; supply one by notch",
    "matrix_incomplete": "the transition matrix needs a row for every notch from AAA to B-, and one for CCC",
    "no_matrix": "supply a moodys or sp matrix that is valid on the day, or enough ratings to estimate one",
    "coupon_off_steps": "current_coupon_pct is not coupon_pct plus a possible number of steps",
    "steps_unknown": "give current_coupon_pct with the price, or the ratings back to past coupon dates",
    "no_reference_bonds": "no fixed-coupon bond qualifies; step_up_reference_bonds says why",
    "no_spread_curve": "no spread curve matches the reference prices, and non_default_spread is 'share'",
    "reference_above_riskless": "every reference price is above its default-free value; check the curve",
    "infeasible": "the calibration cannot reach the reference prices with valid probabilities",
    "not_converged": "the calibration did not settle",
    "poor_fit": "the reference prices are missed by more than step_up.max_price_rmse; check them",
    "no_price": "it has no price on the day, so no market value",
    "unchanged_price": "its price repeats the last one, so it has no market value",
}


def first_fault(faults: Mapping[str, pl.Expr]) -> pl.Expr:
    """The name of the first condition that holds, or null."""
    return pl.coalesce(pl.when(holds).then(pl.lit(name)) for name, holds in faults.items())


def flag_list(flags: Mapping[str, pl.Expr]) -> pl.Expr:
    """The names of the conditions that hold, or null."""
    named = (pl.when(holds).then(pl.lit(name)) for name, holds in flags.items())
    return pl.concat_str(named, separator=", ", ignore_nulls=True).replace("", None)
