"""The model's columns in the user's words: what drives a PD, and what a scenario shifts."""

from collections.abc import Mapping

import numpy as np

from assets.insurers.macro import expanded
from assets.insurers.panel import InsurerPanel
from assets.insurers.terms import OVERDUE, RECENT_LEVEL, months_overdue
from models.insurer_pd import Floats, Ints


def driver_of(panel: InsurerPanel, name: str) -> str:
    """Under the paper's model each column is a driver. A term's name begins with its covariate's."""
    if panel.terms is None:
        return name
    return panel.terms.named[name].driver if name in panel.terms.named else name.rsplit("__", 1)[0]


def driver_values(panel: InsurerPanel, driver: str, rows: Ints, column: Floats) -> Floats:
    """A driver in its own units for some rows, given one of its columns of the model."""
    if panel.terms is None:
        return column
    if driver == RECENT_LEVEL:
        return np.exp(column)
    if driver == OVERDUE:
        return months_overdue(panel.terms, panel.rows, rows)
    if driver not in panel.terms.drivers:
        return np.full(len(rows), np.nan)
    return panel.at(panel.terms.drivers[driver], rows)


def shifted(
    panel: InsurerPanel, names: list[str], rows: Ints, covariates: Floats, shifts: Mapping[str, float]
) -> Floats:
    """``covariates``, by row and then the intercept and ``names``, under a scenario.

    A shift of the short rate moves each firm's own country's. Terms of change stay as they were.
    """
    moved, country = covariates.copy(), panel.index("country_code")[rows]
    for name, shift in shifts.items():
        if panel.terms is None:
            columns = expanded(name, panel.countries)
            for n, column in enumerate(columns):
                if column in names:
                    moved[:, 1 + names.index(column)] += shift * ((country == n) | (len(columns) == 1))
        elif name in panel.terms.drivers:
            values = panel.at(panel.terms.drivers[name], rows) + shift
            for term, scores in panel.terms.of_level(name, values).items():
                if term in names:
                    moved[:, 1 + names.index(term)] = scores
    return moved
