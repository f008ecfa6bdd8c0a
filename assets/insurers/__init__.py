"""Insurers: their feeds, the monthly panel and default probabilities."""

FAMILY = "pd"
