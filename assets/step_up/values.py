"""The tables with a row for each step-up bond, from a valuation of a study."""

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from assets.step_up.books import BOOK_KEY
from assets.step_up.rating_pairs import AGENCIES, one_agency
from assets.step_up.references import can_be_called
from assets.step_up.statuses import OK, first_fault, flag_list
from assets.step_up.steps_in_force import TRIGGER
from assets.step_up.study import USABLE, Study
from models.step_up import LIVE, Valuation

_DOWNGRADES = {"moodys": (1, 0), "sp": (0, 1), "both": (1, 1)}


def figures(values: ArrayLike) -> pl.Series:
    """A column with null for whatever is not a finite number."""
    numbers = np.asarray(values, np.float64)
    return pl.Series(np.where(np.isfinite(numbers), numbers, np.nan), nan_to_null=True)


def texts(values: np.ndarray) -> pl.Series:
    return pl.Series(values.tolist(), dtype=pl.String)


def valued_bonds(study: Study, valuation: Valuation) -> pl.DataFrame:
    """Every bond of the study with its values and status, those that the model saw first and in order."""
    values = valuation.values()
    seen = study.bonds.filter(USABLE).with_columns(
        regular_value=figures(values.regular),
        triggered_value=figures(values.triggered),
        theoretical_value=figures(values.theoretical),
        model_fault=texts(valuation.status).replace(OK, None),
    )
    market_value = pl.col("dirty_price") - pl.col("regular_value")
    book_fault = pl.lit(study.books["book_fault"]).gather(pl.col("book"))
    return pl.concat([seen, study.bonds.filter(~USABLE)], how="diagonal").with_columns(
        market_value=market_value,
        npv=pl.col("theoretical_value") - market_value,
        status=pl.coalesce("bond_fault", book_fault, "fault", "model_fault", "price_fault", pl.lit(OK)),
    )


def value_rows(study: Study, valuation: Valuation, bonds: pl.DataFrame) -> pl.DataFrame:
    market = study.market
    model_free = figures(market.model_free_values()).extend_constant(None, bonds.height - len(market.bonds))
    too_dear = np.bincount(market.references.book, valuation.above_riskless, len(market.books)) > 0
    books = study.books.drop(*BOOK_KEY, "market_fault").with_columns(has_dear_reference=pl.Series(too_dear))
    flags = {
        "one_agency": one_agency(),
        "one_agency_in_history": pl.col("one_agency_in_history")
        & ~one_agency()
        & ~pl.col("is_quoted_coupon"),
        "borrowed_matrix": pl.any_horizontal(
            pl.col(f"{agency}_matrix_agency") != pl.col(f"{agency}_rater") for agency in AGENCIES
        ),
        "estimated_matrix": pl.col("sp_matrix_estimated"),
        "coupon_disagrees": pl.col("coupon_disagrees") & ~pl.col("off_steps"),
        "accrued_steps_assumed": pl.col("accrued_steps_assumed"),
        "trigger_within_ccc": TRIGGER > LIVE,
        "no_non_default_spread": pl.col("series_spread_bp").is_null()
        & (study.settings.non_default_spread == "series"),
        "reference_above_riskless": pl.col("has_dear_reference"),
        "call_ignored": can_be_called(),
        "other_bond_defaulted": (pl.col("issuer_defaulted_on") >= pl.col("issue_date"))
        & (pl.col("status") != "defaulted"),
    }
    return (
        bonds.with_columns(model_free_market_value=model_free)
        .join(books, on="book")
        .with_columns(flags=flag_list(flags))
    )


def coupon_rows(study: Study, valuation: Valuation) -> pl.DataFrame:
    coupons, payments = valuation.coupons(), study.market.bonds
    bonds = study.bonds.filter(USABLE).select("as_of", "bond_id", "settlement", "step_bp")[payments.owner]
    return bonds.with_columns(
        coupon_date=pl.Series(bonds["settlement"].to_numpy() + payments.days),
        survival_probability=figures(coupons.survival),
        step_up_probability=figures(coupons.step_up_probability * (bonds["step_bp"] > 0).to_numpy()),
        expected_step_bp=figures(coupons.expected_steps) * pl.col("step_bp"),
        theoretical_value=figures(coupons.value),
    ).drop_nulls("survival_probability")


def downgrade_rows(study: Study, valuation: Valuation, bonds: pl.DataFrame) -> pl.DataFrame:
    """Where one agency stands in for the other, its downgrade moves both chains."""
    seen = bonds.head(len(study.market.bonds)).select(
        "as_of", "bond_id", "book", "regular_value", "theoretical_value"
    )
    books = study.books.select("book", "^.*_(rater|state)$")
    changes = {}
    for name, notches in _DOWNGRADES.items():
        after = valuation.values(notches)
        changes[name] = pl.struct(
            regular_value_change=figures(after.regular) - pl.col("regular_value"),
            theoretical_value_change=figures(after.theoretical) - pl.col("theoretical_value"),
        )
    rows = seen.with_columns(**changes).drop_nulls("regular_value").join(books, on="book")
    return pl.concat(_downgrade(rows, name) for name in _DOWNGRADES)


def _downgrade(rows: pl.DataFrame, name: str) -> pl.DataFrame:
    acting = AGENCIES if name == "both" else (name,)
    fault = first_fault(
        {
            "not_rated_by_agency": pl.all_horizontal(pl.col(f"{one}_rater") != one for one in acting),
            "lowest_rating": pl.any_horizontal(pl.col(f"{one}_state") == LIVE for one in acting),
        }
    )
    change = pl.when(fault.is_null()).then(pl.when(one_agency()).then("both").otherwise(name))
    return rows.select(
        "as_of", "bond_id", change.struct.unnest(), downgraded_by=pl.lit(name), status=fault.fill_null(OK)
    ).with_columns(bond_value_change=pl.col("regular_value_change") + pl.col("theoretical_value_change"))
