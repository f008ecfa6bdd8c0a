"""What the three ways from real-world to risk-neutral transition probabilities have in common."""

from typing import Protocol

from models.fixed_income.arrays import Floats, Integers


class Adjustment(Protocol):
    """``rows`` is (cases, rows, states) with default last; ``own`` gives each row's diagonal column."""

    @property
    def start(self) -> float:
        """A feasible theta from which to search."""

    @property
    def stride(self) -> float:
        """The most that a search should move theta at once."""

    def adjust(self, rows: Floats, own: Integers, theta: Floats) -> tuple[Floats, Floats]:
        """The risk-neutral rows for each case's theta, and their derivative in theta."""

    def limits(self, rows: Floats, own: Integers) -> tuple[Floats, Floats]:
        """Each case's least and greatest feasible theta."""
