"""Yield-implied probabilities of repayment."""

FAMILY = "repayment"
