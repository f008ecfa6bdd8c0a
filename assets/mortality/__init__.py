"""Bond mortality, losses and return spreads."""
