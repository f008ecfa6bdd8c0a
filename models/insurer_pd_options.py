"""What a calibration is asked to do, and what it reports of each fit.

It stands outside ``insurer_pd`` so that the settings can take their defaults from it without importing scipy.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

Mapper = Callable[[Callable, Iterable], Iterable]
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class SmcOptions:
    particles: int = 1000
    seed: int = 2022
    widening: float = 1.5
    ess_share: float = 0.4
    moves: int = 2
    max_steps: int = 100


@dataclass(frozen=True)
class Prior:
    """Independent normal laws of the coefficients at each horizon, by column and in its own units.

    With ``fading``, the slopes' means are multiplied by its entry for each horizon.
    """

    means: tuple[float, ...]
    standard_deviations: tuple[float, ...]
    fading: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Options:
    """``signs`` holds, by column, the sign (−1 or 1) that a default coefficient's curve must keep.

    A ``prior`` takes the place of ``prior_sd`` and covers the intercept too, so a fit then needs no event.
    Equal bounds on the decay times fix them, which makes the fit concave.
    """

    method: Literal["nelson_siegel", "per_horizon", "smc"] = "nelson_siegel"
    horizons: int = 120
    prior_sd: float = 2.5
    signs: Mapping[int, int] = field(default_factory=dict)
    min_decay_years: float = 1 / 12
    max_decay_years: float = 20
    decay_starts: int = 4
    max_iterations: int = 60
    min_origin_months: int = 12
    smc: SmcOptions = SmcOptions()
    prior: Prior | None = None


@dataclass(frozen=True)
class Diagnostics:
    """One maximisation, over one horizon or over all."""

    first_horizon_months: int
    last_horizon_months: int
    observations: int
    events: int
    status: str
    iterations: int = 0
    log_likelihood: float | None = None
    penalised_log_likelihood: float | None = None
    remaining_gain: float | None = None
    smc_gain: float | None = None
