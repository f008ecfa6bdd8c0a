"""The robust model's terms: what it makes of the covariates, and of a firm's silence.

A driver is what a user knows: a covariate, or one of the four names below. A term is a column of the
model, and belongs to one driver. The firm's terms are constant over a spell, so the fast path holds.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import polars as pl

from assets.insurers.panel_tables import INSURER_PANEL_SCORES
from assets.insurers.settings import PdSettings
from models.insurer_pd import Floats, Ints, ScoreMap
from warehouse.errors import CreditmillError

OVERDUE, MOVEMENT, AGE, RECENT_LEVEL = "overdue_months", "movement", "statement_age", "recent_level"

Kind = Literal["score", "half", "change", "missing", "overdue", "stopped", "movement", "age", "common"]

_LEVEL_KINDS: tuple[Kind, ...] = ("score", "half")
_YEAR = 12


@dataclass(frozen=True)
class Term:
    """``values`` are by spell; those of the kinds "age" and "common" are by country and month."""

    driver: str
    kind: Kind
    values: Floats

    @property
    def is_shared(self) -> bool:
        return self.values.ndim == 2


@dataclass
class Terms:
    """``spell`` is by row of the panel. ``drivers`` are in the user's units, and shaped as their terms."""

    settings: PdSettings
    spell: Ints
    maps: dict[str, ScoreMap] = field(default_factory=dict)
    drivers: dict[str, Floats] = field(default_factory=dict)
    named: dict[str, Term] = field(default_factory=dict)

    def of_level(self, covariate: str, values: Floats) -> dict[str, Floats]:
        """The terms that follow from a covariate's own values: its score, and for a firm's, half of it again.

        Under a sign, the half is the risky one, so that the sign holds along the whole range.
        """
        scores = np.nan_to_num(self.maps[covariate](values))
        terms = {f"{covariate}__score": scores}
        if self.drivers[covariate].ndim == 1 and len(self.maps[covariate].values) > 2:
            low = covariate in self.settings.fit.non_positive
            half = np.minimum(scores, 0) if low else np.maximum(scores, 0)
            terms[f"{covariate}__{'lower' if low else 'upper'}_half"] = half
        return terms

    def table(self) -> pl.DataFrame:
        """insurer_panel_scores."""
        knots = [
            {"covariate": name, "value": value, "score": score}
            for name, each in self.maps.items()
            for value, score in zip(each.values, each.scores, strict=True)
        ]
        return INSURER_PANEL_SCORES.frame(knots)


def build_terms(
    rows: pl.DataFrame,
    statements: Mapping[str, Floats],
    previous: Ints,
    common: Mapping[str, Floats],
    shape: tuple[int, int],
    settings: PdSettings,
    stored: pl.DataFrame | None,
) -> Terms:
    """``statements`` has the firm covariates by statement, and ``previous`` the year before's, or −1.

    ``common`` is by country and month, of that ``shape``. Without ``stored`` maps, the sample sets its own.
    """
    if taken := {OVERDUE, MOVEMENT, AGE, RECENT_LEVEL}.intersection(statements):
        raise CreditmillError(f"the robust model has a driver called {min(taken)}; rename that column")
    statement, age = rows["statement"].to_numpy(), rows["age"].to_numpy()
    life = settings.panel.statement_life_months
    overdue = _overdue(rows, life)
    lateness = overdue * (1 + (age >= life))
    opens = np.append(True, (np.diff(statement) != 0) | (np.diff(lateness) != 0))
    serving, terms = statement[opens], Terms(settings, opens.cumsum() - 1)
    first_use = np.append(True, np.diff(serving) != 0)

    def mapped(name: str, sample: Floats) -> ScoreMap:
        knots = None if stored is None else stored.filter(covariate=name).sort("value")
        if knots is None or knots.is_empty():
            terms.maps[name] = ScoreMap.of(sample, settings.robust.score_limit)
        else:
            terms.maps[name] = ScoreMap(knots["value"].to_numpy(), knots["score"].to_numpy())
        return terms.maps[name]

    changes = []
    for name, values in statements.items():
        now = terms.drivers[name] = values[serving]
        score = mapped(name, now[first_use])
        for (term, scores), kind in zip(terms.of_level(name, now).items(), _LEVEL_KINDS, strict=False):
            terms.named[term] = Term(name, kind, scores)
        if len(score.values) > 2:
            changes.append(score(now) - score(np.append(values, np.nan)[previous[serving]]))
            terms.named[f"{name}__change"] = Term(name, "change", np.nan_to_num(changes[-1]))
        if np.isnan(now).any():
            terms.named[f"{name}__missing"] = Term(name, "missing", np.isnan(now) * 1.0)
    if changes:
        known = np.isfinite(changes).sum(axis=0)
        moved = terms.drivers[MOVEMENT] = np.nansum(np.abs(changes), axis=0) / np.where(known, known, np.nan)
        scores = np.nan_to_num(mapped(MOVEMENT, moved[first_use])(moved))
        terms.named[f"{MOVEMENT}__score"] = Term(MOVEMENT, "movement", scores)
    terms.named["statement__overdue"] = Term(OVERDUE, "overdue", (lateness[opens] > 0) * 1.0)
    terms.named["statement__stopped"] = Term(OVERDUE, "stopped", (lateness[opens] > 1) * 1.0)
    terms.drivers[AGE] = _typical_age(rows, shape)
    terms.named["statement__age"] = Term(AGE, "age", terms.drivers[AGE] / _YEAR - 0.5)
    for name, values in common.items():
        terms.drivers[name] = values
        mapped(name, values.ravel())
        [(term, scores)] = terms.of_level(name, values).items()
        terms.named[term] = Term(name, "common", scores)
    return terms


def months_overdue(terms: Terms, rows: pl.DataFrame, chosen: Ints) -> Floats:
    """For some rows, the month ends that have passed without the statement that was due."""
    flagged = terms.named["statement__overdue"].values[terms.spell[chosen]]
    return flagged * (rows["age"].to_numpy()[chosen] - _YEAR + 1).clip(min=0)


def _overdue(rows: pl.DataFrame, life: int) -> Ints:
    """By row, whether the statement has served a year and most filing firms have a later one.

    So a feed that is late for everyone makes no firm look late.
    """
    usual = rows.filter(pl.col("age") < life).group_by("month").agg(pl.col("fiscal_year").median().floor())
    month = rows["month"].to_numpy()
    by_month = np.zeros(month.max() + 1)
    by_month[usual["month"].to_numpy()] = usual["fiscal_year"].to_numpy()
    behind = rows["fiscal_year"].to_numpy() < np.maximum.accumulate(by_month)[month]
    return (behind & (rows["age"].to_numpy() >= _YEAR)).astype(np.int64)


def _typical_age(rows: pl.DataFrame, shape: tuple[int, int]) -> Floats:
    """By country and month, the mean months for which statements have served, counting at most a year's."""
    cell = rows["country_code"].to_numpy() * shape[1] + rows["month"].to_numpy()
    age = rows["age"].to_numpy()
    fresh = age < _YEAR
    total, count = (np.bincount(cell, weights, shape[0] * shape[1]) for weights in (age * fresh, fresh))
    return np.where(count > 0, total / count.clip(min=1), _YEAR - 1).reshape(shape)
