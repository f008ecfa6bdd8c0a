"""The steps that each bond is accruing at settlement, from the rating history or the quoted coupon."""

import numpy as np
import polars as pl

from assets.bonds.terms import bond_terms
from assets.ratings.scales import notch
from assets.step_up.rating_pairs import one_agency, pairs_on
from assets.step_up.statuses import first_fault
from models.fixed_income import accrued_fraction, coupon_schedule
from models.step_up import LIVE, RULES, Provisions, replay

QUOTE_ROUNDING_PCT = 0.00501  # a coupon may be quoted to two decimals
_AT_ONCE = pl.col("takes_effect") == "at_once"
TRIGGER = notch(pl.col("trigger_rating"))


def provisions(bonds: pl.DataFrame) -> Provisions:
    columns = bonds.select(
        pl.col("rule").cast(pl.Enum(RULES)).to_physical().cast(pl.Int64),
        TRIGGER.clip(upper_bound=LIVE),
        pl.col("max_steps").fill_null(LIVE),
        pl.col("step_bp") / 100,
        "steps_down",
        _AT_ONCE,
        pl.col("min_steps").fill_null(0),
        pl.coalesce(notch(pl.col("step_down_rating")), TRIGGER - 2).clip(upper_bound=LIVE - 1),
    )
    return Provisions(*(column.to_numpy() for column in columns))


def with_steps(rows: pl.DataFrame, pairs: pl.DataFrame) -> pl.DataFrame:
    """Adds ``steps``, ``mean_steps`` and ``elapsed_days``, and with them the dirty price.

    They are null where ``steps_fault`` says why. A quoted coupon is taken as the one of the trade date.
    """
    terms, settlement = bond_terms(rows), rows["settlement"].to_numpy()
    rows = rows.with_row_index("row").with_columns(
        period_start=pl.Series(terms.period_start(terms.coupons_after(settlement))),
        accrued_years=pl.Series(accrued_fraction(terms, settlement)),
        fewest_steps=pl.Series(provisions(rows).fewest_steps),
        most_steps=pl.Series(provisions(rows).most_steps),
    )
    has_step, step_pct = pl.col("step_bp") > 0, pl.col("step_bp") / 100
    rise = pl.col("quoted_coupon_pct") - pl.col("coupon_pct")
    quoted = pl.when(has_step).then(
        (rise / step_pct).round().clip("fewest_steps", "most_steps").cast(pl.Int64)
    )
    rows = (
        rows.join(_replayed(rows.filter(has_step), pairs), on="row", how="left", maintain_order="left")
        .with_columns(pl.col("fewest", "most", "fewest_step_days", "most_step_days").fill_null(0))
        .with_columns(
            elapsed_days=(pl.col("settlement") - pl.col("period_start")).dt.total_days(),
            off_steps=(rise - quoted * step_pct).abs() > QUOTE_ROUNDING_PCT,
            coupon_disagrees=~quoted.is_between("fewest", "most"),
            is_quoted_coupon=quoted.is_not_null(),
            fewest=pl.coalesce(quoted, "fewest"),
            most=pl.coalesce(quoted, "most"),
        )
    )
    steps, by_history = pl.col("fewest"), pl.col("fewest_step_days") == pl.col("most_step_days")
    varied = _AT_ONCE & (pl.col("elapsed_days") > 0)
    assumed = varied & (~by_history | pl.col("coupon_disagrees").fill_null(False))
    unknown = (steps != pl.col("most")) | (assumed & ~pl.col("is_quoted_coupon"))
    fault = first_fault({"coupon_off_steps": pl.col("off_steps"), "steps_unknown": unknown})
    mean = pl.when(varied & ~assumed).then(pl.col("most_step_days") / pl.col("elapsed_days")).otherwise(steps)
    accrued = pl.col("accrued_years") * (pl.col("coupon_pct") + step_pct * pl.col("mean_steps"))
    return (
        _past_a_coupon(rows, pairs)
        .with_columns(
            steps_fault=fault,
            steps=pl.when(fault.is_null()).then(steps),
            mean_steps=pl.when(fault.is_null()).then(mean),
            accrued_steps_assumed=assumed & fault.is_null(),
        )
        .with_columns(
            current_coupon_pct=pl.col("coupon_pct") + step_pct * pl.col("steps"),
            accrued_interest=accrued,
            dirty_price=pl.when(pl.col("price_fault").is_null()).then(pl.col("clean_price") + accrued),
        )
        .drop("row")
    )


def _fixings(rows: pl.DataFrame, pairs: pl.DataFrame) -> pl.DataFrame:
    """The days up to ``as_of`` on which each row's steps were fixed: coupon dates, or else every action."""
    lagged, at_once = rows.filter(~_AT_ONCE), rows.filter(_AT_ONCE)
    bonds = lagged.unique("bond_id")
    schedule = coupon_schedule(bond_terms(bonds))
    coupons = pl.DataFrame({"bond_id": bonds["bond_id"][schedule.bond], "date": schedule.payment_date})
    kept = ("row", "as_of", "issuer_id", "period_start", "settlement")
    actions = at_once.select(*kept, "issue_date").join(pairs.select("issuer_id", "date"), on="issuer_id")
    every = [
        lagged.select(*kept, "bond_id").join(coupons, on="bond_id").drop("bond_id"),
        at_once.select(*kept, date="issue_date"),
        actions.filter(pl.col("date") > pl.col("issue_date")).drop("issue_date"),
    ]
    return pl.concat(every).filter(pl.col("date") <= pl.col("as_of")).sort("row", "date")


def _replayed(rows: pl.DataFrame, pairs: pl.DataFrame) -> pl.DataFrame:
    """For each row with a fixing, the range of its steps now and of its step-days in the period."""
    fixings = _fixings(rows, pairs)
    rated = pairs_on(pairs, fixings["issuer_id"], fixings["date"])
    fixed, counts = np.unique(fixings["row"].to_numpy(), return_counts=True)
    fewest, most = replay(provisions(rows).take(np.isin(rows["row"], fixed)), counts, _states(rated))
    until = pl.when(pl.col("row") == pl.col("row").shift(-1)).then(pl.col("date").shift(-1))
    held = until.otherwise("settlement") - pl.max_horizontal("date", "period_start")
    return (
        fixings.with_columns(
            rated.select(one_agency_in_history=one_agency()).to_series(),
            fewest=pl.Series(fewest),
            most=pl.Series(most),
            days=held.dt.total_days().clip(0),
        )
        .group_by("row")
        .agg(
            pl.col("fewest", "most").last(),
            (pl.col("fewest", "most") * pl.col("days")).sum().name.suffix("_step_days"),
            pl.col("one_agency_in_history").any(),
        )
    )


def _past_a_coupon(rows: pl.DataFrame, pairs: pl.DataFrame) -> pl.DataFrame:
    """Where a coupon falls between trade and settlement, today's ratings are taken to fix the next one."""
    passed = ~_AT_ONCE & (pl.col("period_start") > pl.col("as_of")) & (pl.col("step_bp") > 0)
    late = rows.filter(passed)
    states = _states(pairs_on(pairs, late["issuer_id"], late["as_of"]))
    before = late["fewest"].to_numpy(), late["most"].to_numpy()
    fewest, most = replay(provisions(late), np.ones(late.height, np.int64), states, before)
    return rows.update(late.select("row", fewest=pl.Series(fewest), most=pl.Series(most)), on="row")


def _states(rated: pl.DataFrame) -> np.ndarray:
    return rated.select("moodys_state", "sp_state").fill_null(0).to_numpy()
