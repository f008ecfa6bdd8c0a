"""The terms of step-up provisions."""

import polars as pl

from assets.bonds.feeds import BOND_ID
from assets.ratings.layouts import WITH_RATINGS
from assets.ratings.scales import DEFAULT, WITHDRAWN, notch
from assets.step_up.vocabulary import RULE, VOCABULARY
from warehouse.feed import Feed, RowRule, reference
from warehouse.table import Column

_WHOLE_GRADES = ("Aa", "Baa", "Ba", "Caa")

STEP_UP_TERMS = Feed(
    "step_up_terms",
    "How each step-up bond's coupon depends on its issuer's ratings.",
    (
        BOND_ID,
        Column("trigger_rating", "symbol", "The best rating that earns a step"),
        RULE,
        Column("step_bp", "number", "The size of one step", unit="basis points", minimum=0, maximum=2000),
        Column(
            "max_steps",
            "integer",
            "The most steps a rating earns; null for no limit",
            nullable=True,
            minimum=1,
        ),
        Column("steps_down", "boolean", "Whether an upgrade takes steps away again", default=True),
        Column(
            "takes_effect",
            "text",
            "Whether a step accrues from the next coupon date, or pro rata from the rating action",
            default="next_period",
            choices=("next_period", "at_once"),
        ),
        Column(
            "min_steps",
            "integer",
            "The fewest steps a rating earns; -2 allows two below the initial coupon. Null is 0",
            nullable=True,
            minimum=-20,
            maximum=0,
        ),
        Column(
            "step_down_rating",
            "symbol",
            "The worst rating that lowers the initial coupon; null for two notches above the trigger",
            nullable=True,
        ),
    ),
    key=("bond_id",),
    rules=(
        reference("bond_id", "bonds"),
        RowRule(
            "trigger_rating",
            notch(pl.col("trigger_rating")).is_in([WITHDRAWN, DEFAULT]),
            "is a default or a withdrawal; give the best live rating that earns a step, such as BBB+",
        ),
        RowRule(
            "trigger_rating",
            pl.col("trigger_rating").is_in(_WHOLE_GRADES),
            "is a letter grade of three notches; give the best notch that earns a step, such as Baa1",
        ),
        RowRule(
            "step_bp",
            pl.col("step_bp").is_between(0, 1, closed="none"),
            "is under one basis point; write a step of 0.25% as 25",
        ),
        RowRule(
            "min_steps",
            (pl.col("min_steps") < 0) & ~pl.col("steps_down"),
            "lets the coupon fall, but steps_down is false; correct one of them",
        ),
        RowRule(
            "step_down_rating",
            pl.col("step_down_rating").is_not_null() & (pl.col("min_steps").fill_null(0) == 0),
            "earns nothing without min_steps; give that too, such as -1 for one step down",
        ),
        RowRule(
            "step_down_rating",
            ~notch(pl.col("step_down_rating")).is_between(1, notch(pl.col("trigger_rating")), "left")
            | pl.col("step_down_rating").is_in(_WHOLE_GRADES),
            "is not a notch above trigger_rating; give the worst notch that lowers the coupon, such as A1",
        ),
    ),
    vocabulary=VOCABULARY,
    layout=WITH_RATINGS,
)
