"""Bond mortality, losses and return spreads."""

FAMILY = "mortality"
