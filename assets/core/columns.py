"""Kinds of column that result tables share."""

from warehouse.table import Column


def count(name: str, description: str) -> Column:
    return Column(name, "integer", description, minimum=0)


def figure(name: str, description: str, unit: str = "") -> Column:
    """A number that is null where it cannot be computed. The end of its name gives its unit, if it can."""
    units = {"bp": "basis points", "pct": "percent", "years": "years", "price": "per 100"}
    return Column(name, "number", description, unit=units.get(name.split("_")[-1], unit), nullable=True)


def fraction(name: str, description: str) -> Column:
    return figure(name, description, "fraction")


def probability(name: str, description: str) -> Column:
    return fraction(name, description).but(minimum=0, maximum=1)
