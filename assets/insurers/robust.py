"""Calibrate the robust model: a stated prior on every term, and common covariates only on their record."""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from assets.insurers.panel import InsurerPanel
from assets.insurers.settings import PdSettings
from assets.insurers.terms import Term, Terms
from models.insurer_pd import Fit, Floats, Options, Panel, Prior, Risk, calibrate, has_helped, recent_level
from models.insurer_pd.panel import DT

_YEAR = 12
_USUAL_COVARIATES = 5
_COVARIATE_KINDS = ("score", "half", "change", "missing")
_OTHER_EXIT_KINDS = ("score", "missing", "overdue", "stopped")
_OTHER_EXIT_RATE, _OTHER_EXIT_LEVEL_SD = 0.02, 3.0  # about the paper's rate, and wide


def robust_fits(
    panel: InsurerPanel, terms: Terms, base: Options, **arguments: Any
) -> tuple[list[str], dict[Risk, Fit]]:
    """The terms used, and each risk's fit on the intercept and those. ``arguments`` go to ``calibrate``."""
    names = [name for name, term in terms.named.items() if _is_used(term)]
    factored = panel.observed(panel.factored(names))
    default = calibrate(factored, Risk.DEFAULT, _options(terms, names, base, Risk.DEFAULT), **arguments)
    if proven := _proven(panel, terms, factored, default.coefficients):
        names += proven
        factored = panel.observed(panel.factored(names))
        default = calibrate(factored, Risk.DEFAULT, _options(terms, names, base, Risk.DEFAULT), **arguments)
    few = [name for name in names if terms.named[name].kind in _OTHER_EXIT_KINDS]
    columns = np.array([0, *(1 + names.index(name) for name in few)])
    options = _options(terms, few, base, Risk.OTHER_EXIT)
    other = calibrate(factored.narrowed(columns), Risk.OTHER_EXIT, options, **arguments)
    return names, {Risk.DEFAULT: default, Risk.OTHER_EXIT: other.widened(columns, factored.width)}


def level_by_month(
    panel: InsurerPanel, factored: Panel, coefficients: Floats, settings: PdSettings
) -> Floats:
    """The recent level at each of ``factored``'s months, from the first month's default ``coefficients``.

    A default counts in the month in which it became known, and the level stands still after the history ends.
    """
    chances = -np.expm1(-np.exp(np.minimum(factored.linear(coefficients), 50)) * DT)
    expected = np.bincount(factored.month + 1, chances, factored.months + 1)[:-1].astype(float)
    failing = factored.firm[factored.exit_month[factored.firm] == factored.month + 1]
    failed = failing[factored.outcome[failing] == Risk.DEFAULT]
    known = panel.firms["known_month"].to_numpy()[failed] - panel.months.start
    defaults = np.bincount(known, minlength=factored.months)[: factored.months]
    rules = settings.robust
    level = recent_level(defaults.astype(float), expected, rules.level_months, rules.level_credibility)
    return level[np.minimum(np.arange(factored.months), panel.observed_months - 1)]


def level_weights(settings: PdSettings) -> Floats:
    """By horizon, the share of the recent level that is expected to last."""
    return settings.robust.level_persistence ** (np.arange(settings.horizons) * DT)


def _is_used(term: Term) -> bool:
    """Lateness stays in even where no firm has been late: the prior then says what it means."""
    return term.kind in ("overdue", "stopped") or (term.kind != "common" and bool(np.ptp(term.values)))


def _options(terms: Terms, names: list[str], base: Options, risk: Risk) -> Options:
    settings, used = terms.settings, [terms.named[name] for name in names]
    rules = settings.robust
    # More covariates are not expected to explain more, so beyond the usual number they share the variance.
    covariates = sum(term.kind == "score" for term in used)
    share = np.sqrt(_USUAL_COVARIATES / max(covariates, _USUAL_COVARIATES))
    spreads = [getattr(rules.prior_sds, t.kind) * (share if t.kind in _COVARIATE_KINDS else 1) for t in used]
    if risk == Risk.OTHER_EXIT:
        prior = Prior((np.log(_OTHER_EXIT_RATE), *[0.0] * len(used)), (_OTHER_EXIT_LEVEL_SD, *spreads))
    else:
        means = [
            rules.prior_overdue
            if term.kind == "overdue"
            else rules.prior_slopes.get(term.driver, 0) * (term.kind == "score")
            for term in used
        ]
        prior = Prior(
            (np.log(rules.prior_default_rate), *means), (rules.prior_sds.level, *spreads), _fading(settings)
        )
    signed = dict.fromkeys(settings.fit.non_positive, -1) | dict.fromkeys(settings.fit.non_negative, 1)
    signs = {
        column: signed[term.driver]
        for column, term in enumerate(used, 1)
        if term.driver in signed and term.kind in ("score", "half", "common")
    }
    options = replace(base, prior=prior, signs=signs)
    if settings.method == "smc":
        return options
    return replace(options, min_decay_years=rules.decay_years, max_decay_years=rules.decay_years)


def _fading(settings: PdSettings) -> tuple[float, ...]:
    """How the prior's slopes fade: along the Nelson-Siegel curve that starts level, 2·L1 − e^−u."""
    u = np.arange(settings.horizons) * DT / settings.robust.decay_years
    return tuple(2 * scipy.special.exprel(-u) - np.exp(-u))


def _proven(panel: InsurerPanel, terms: Terms, factored: Panel, coefficients: Floats) -> list[str]:
    """The common terms that the settings keep, or that have helped to forecast earlier years' defaults."""
    settings = terms.settings
    common = {
        name: term for name, term in terms.named.items() if term.kind == "common" and np.ptp(term.values)
    }
    kept = [name for name, term in common.items() if term.driver in settings.robust.keep_common]
    origins = np.arange(factored.months - 1 - _YEAR, -1, -_YEAR)[::-1]
    if len(kept) == len(common) or not len(origins) or np.isnan(coefficients[:_YEAR]).any():
        return kept
    rows = np.flatnonzero(np.isin(factored.month, origins))
    month, firm, span = factored.month[rows], factored.firm[rows], min(_YEAR, settings.horizons)
    level = level_by_month(panel, factored, coefficients[0], settings)
    logs = factored.covariates(rows) @ coefficients[:span].T + np.outer(
        level[month], level_weights(settings)[:span]
    )
    chances = -np.expm1(-np.exp(logs).sum(axis=1) * DT)
    failed = (factored.outcome[firm] == Risk.DEFAULT) & (factored.exit_month[firm] <= month + span)
    defaults, expected = (
        np.bincount(factored.cell[rows], each, len(factored.common))
        .reshape(-1, factored.months)[:, origins]
        .T.astype(float)
        for each in (failed, chances)
    )
    spread = settings.robust.prior_sds.common
    return [
        name
        for name, term in common.items()
        if name in kept or has_helped(term.values[:, origins].T, defaults, expected, spread)
    ]
