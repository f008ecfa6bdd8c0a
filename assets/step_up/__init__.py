"""Step-up provision values."""

FAMILY = "step-up"
