"""The tables on each book's calibration, curves and reference bonds."""

import numpy as np
import polars as pl

from assets.step_up.books import BOOK_KEY
from assets.step_up.rating_pairs import AGENCIES
from assets.step_up.statuses import OK, first_fault
from assets.step_up.study import USABLE, Study
from assets.step_up.values import figures, texts
from models.step_up import YEAR_DAYS, Valuation


def calibration_rows(study: Study, valuation: Valuation) -> pl.DataFrame:
    fits, status = valuation.fits, pl.col("status")
    books = study.books.with_columns(model_fault=texts(valuation.book_status).replace(OK, "no_bond_to_value"))
    uses_series = study.settings.non_default_spread == "series"
    frames = []
    for n, agency in enumerate(AGENCIES):
        fitted = _fitted(study, valuation).with_columns(
            alpha_short=figures(fits.alpha[:, n, 0]),
            alpha_long=figures(fits.alpha[:, n, 1]),
            short_years=pl.Series(fits.short_years),
            long_years=pl.Series(fits.long_years),
            price_rmse=figures(fits.price_rmse[:, n]),
            reference_bonds=pl.Series(np.bincount(fits.member_fit)),
            status=texts(fits.status[:, n]),
        )
        frames.append(
            books.join(fitted.drop(BOOK_KEY), on="book", how="left").with_columns(
                pl.when(status == OK).then(pl.col("alpha_short", "alpha_long")),
                pl.col("reference_bonds").fill_null(0),
                agency=pl.lit(agency),
                rating_agency=f"{agency}_rater",
                matrix_agency=f"{agency}_matrix_agency",
                non_default_spread_bp=pl.when(uses_series).then("series_spread_bp"),
                status=pl.coalesce("book_fault", status, "model_fault"),
            )
        )
    return pl.concat(frames)


def default_curve_rows(study: Study, valuation: Valuation) -> pl.DataFrame:
    years, good = study.settings.curve_years, np.flatnonzero(valuation.fits.joint_status == OK)
    return _fitted(study, valuation)[np.repeat(good, years)].with_columns(
        horizon_years=pl.Series(np.tile(np.arange(1, years + 1), len(good))),
        cumulative_pd=figures(np.clip(1 - valuation.survival(years)[good, 1:], 0, 1).ravel()),
    )


def spread_curve_rows(study: Study) -> pl.DataFrame:
    tenors = pl.DataFrame({"tenor_years": np.arange(1, study.settings.curve_years + 1)})
    rows = study.books.select("book", *BOOK_KEY).join(tenors, how="cross")
    spreads = study.market.spread_curves.at(
        rows["tenor_years"].to_numpy() * YEAR_DAYS, rows["book"].to_numpy()
    )
    return rows.with_columns(spread_bp=figures(1e4 * spreads)).drop_nulls("spread_bp")


def reference_rows(study: Study, valuation: Valuation) -> pl.DataFrame:
    references, fits = study.market.references, valuation.fits
    of_fit = np.full(len(references), "not_a_neighbour", dtype=object)
    of_fit[fits.members] = fits.joint_status[fits.member_fit]
    seen = study.references.filter(USABLE).with_columns(
        model_price=figures(valuation.reference_prices()),
        spread_bp=figures(1e4 * study.market.spread_curves.at(references.maturity_days, references.book)),
        fault=pl.coalesce(
            study.books["book_fault"].gather(references.book),
            first_fault({"reference_above_riskless": pl.lit(pl.Series(valuation.above_riskless))}),
            texts(valuation.book_status[references.book]).replace(OK, None),
            texts(of_fit),
        ),
    )
    return pl.concat([seen, study.references.filter(~USABLE)], how="diagonal").rename({"fault": "status"})


def _fitted(study: Study, valuation: Valuation) -> pl.DataFrame:
    """The book of each fit, and its one bond where it is a step-up bond's neighbour."""
    fits, neighbour = valuation.fits, pl.lit(None, pl.String)
    if study.settings.fitting == "cheapest_neighbour":
        neighbour = pl.lit(study.references.filter(USABLE)["bond_id"].gather(fits.members))
    return study.books.select("book", *BOOK_KEY)[fits.book].with_columns(neighbour_bond_id=neighbour)
