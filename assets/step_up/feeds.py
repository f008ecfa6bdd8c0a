"""The terms of step-up provisions."""

import polars as pl

from assets.bonds.feeds import BOND_ID
from assets.ratings.layouts import WITH_RATINGS
from assets.ratings.scales import DEFAULT, WITHDRAWN, notch
from assets.step_up.vocabulary import RULE, VOCABULARY
from warehouse.feed import Feed, RowRule, reference
from warehouse.table import Column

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
            pl.col("trigger_rating").is_in(["Aa", "Baa", "Ba", "Caa"]),
            "is a letter grade of three notches; give the best notch that earns a step, such as Baa1",
        ),
        RowRule(
            "step_bp",
            pl.col("step_bp").is_between(0, 1, closed="none"),
            "is under one basis point; write a step of 0.25% as 25",
        ),
    ),
    vocabulary=VOCABULARY,
    layout=WITH_RATINGS,
)
