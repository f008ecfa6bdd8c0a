"""Risk of ruin and ruin-adjusted firm value."""

FAMILY = "ruin"
