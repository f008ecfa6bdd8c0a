"""Simulated markets, and small changes to them."""

from dataclasses import replace

import numpy as np

from assets.step_up.settings import StepUpSettings
from assets.step_up.study import specification

BASE = specification(StepUpSettings())
ALTERNATIVES = BASE.alternatives(0.3, 0.6, 0.5)


def changed(market, part, **fields):
    """The market with some fields of one part replaced; a scalar serves every element."""
    old = getattr(market, part)
    new = {name: np.broadcast_to(value, getattr(old, name).shape).copy() for name, value in fields.items()}
    return replace(market, **{part: replace(old, **new)})
