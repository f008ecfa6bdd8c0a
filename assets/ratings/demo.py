"""Simulated rating histories from two agencies that mostly agree."""

from datetime import date

import numpy as np
import polars as pl

from assets.core.demo_world import AS_OF, CALENDAR_START, SHARED_NAMES, Sample
from assets.ratings.scales import MOODYS_SYMBOLS, SP_SYMBOLS
from models.migration import WITHDRAWN, History
from models.migration.simulate import ladder_generator, simulate_history

_ISSUERS = 400
_SHARED_FROM = date(2001, 1, 1)
_SYMBOLS = {"sp": (*SP_SYMBOLS[:17], "D", "NR"), "moodys": (*MOODYS_SYMBOLS[:17], "D", "WR")}


def sample() -> Sample:
    random = np.random.default_rng(17)
    history = simulate_history(ladder_generator(), _ISSUERS, CALENDAR_START, AS_OF, seed=17)
    split = random.choice([-1, 0, 1], _ISSUERS, p=[0.2, 0.6, 0.2])[history.issuer]
    moodys = np.where(history.rated, np.clip(history.state + split, 0, history.grades - 1), history.state)
    frames = [_actions(history, "sp", history.state, random), _actions(history, "moodys", moodys, random)]
    shared = pl.DataFrame(
        {
            "issuer_id": name.id,
            "agency": agency,
            "date": _SHARED_FROM,
            "rating": symbols[SP_SYMBOLS.index(name.rating)],
            "outlook": "stable",
            "issuer_name": name.name,
        }
        for name in SHARED_NAMES
        for agency, symbols in _SYMBOLS.items()
    )
    return Sample({"ratings": pl.concat([*frames, shared]).sort("issuer_id", "agency", "date")})


def _actions(history: History, agency: str, state: np.ndarray, random: np.random.Generator) -> pl.DataFrame:
    """Half the outlooks point the way of the issuer's next move, and the rest are stable."""
    following = np.roll(state, -1)
    telling = (
        (history.until <= np.datetime64(AS_OF)) & (following != WITHDRAWN) & (random.random(len(state)) < 0.5)
    )
    outlook = np.array(["stable", "negative", "positive"])[np.sign(following - state) * telling]
    number = pl.Series(history.issuer + 1).cast(pl.String).str.zfill(3)
    return pl.DataFrame(
        {
            "issuer_id": "SIM-R" + number,
            "agency": agency,
            "date": history.date,
            "rating": np.array(_SYMBOLS[agency])[state],
            "outlook": pl.Series(outlook).set(pl.Series(~history.rated), None),
            "issuer_name": "Issuer " + number + " (simulated)",
        }
    )
