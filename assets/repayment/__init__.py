"""Yield-implied probabilities of repayment."""
