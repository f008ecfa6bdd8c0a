"""Default probabilities into money: expected loss over any term, and the tail of one year's loss."""

from models.portfolio.book import Book
from models.portfolio.curves import matrix_pds, monthly_pds
from models.portfolio.expected_loss import FIXED_TERM, Terms, present_values, short_form, unit_losses
from models.portfolio.tail import Tail, loss_tail

__all__ = [
    "FIXED_TERM",
    "Book",
    "Tail",
    "Terms",
    "loss_tail",
    "matrix_pds",
    "monthly_pds",
    "present_values",
    "short_form",
    "unit_losses",
]
