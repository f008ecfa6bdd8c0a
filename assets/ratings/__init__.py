"""Ratings: their feeds and transition matrices estimated from them."""

FAMILY = "ratings"
