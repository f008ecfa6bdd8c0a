"""The terms of step-up provisions."""

from assets.bonds.feeds import BOND_ID
from warehouse.feed import Feed, reference
from warehouse.table import Column

STEP_UP_TERMS = Feed(
    "step_up_terms",
    "How each step-up bond's coupon depends on its issuer's ratings.",
    (
        BOND_ID,
        Column("trigger_rating", "rating", "The best rating that earns a step"),
        Column("rule", "text", "Whose ratings count", choices=("both", "each", "either", "moodys", "sp")),
        Column("step_bp", "number", "The size of one step", unit="basis points", minimum=0, maximum=2000),
        Column(
            "max_steps",
            "integer",
            "The most steps a rating earns; null for no limit",
            nullable=True,
            minimum=1,
        ),
        Column("steps_down", "boolean", "Whether an upgrade takes steps away again", default=True),
    ),
    key=("bond_id",),
    rules=(reference("bond_id", "bonds"),),
)
