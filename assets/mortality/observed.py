"""How long the bond events are evidence that the other bonds survived."""

from dataclasses import replace
from datetime import date

import polars as pl

from assets.bonds.feeds import BOND_EVENTS, BONDS
from assets.core.observation import Observation, Silence, observation
from assets.core.step import StepContext
from assets.mortality.settings import MortalitySettings

HISTORY_END = "mortality.history_end"
_A_STREAM = 10  # days with an event; fewer show no pace that could stop
_QUIET_DAYS = 3 * 366  # too short to prove that a sparse feed has stopped, but worth a word


def events_observed(
    bonds: pl.DataFrame, events: pl.DataFrame, as_of: date, stated: date | None
) -> Observation:
    """A few events have stopped only when the issues have too. An empty feed says that there were none."""
    days = events["date"]
    if days.is_empty() or days.n_unique() >= _A_STREAM:
        return observation(days.to_numpy(), as_of, stated, Silence(least=366))
    any_row = pl.concat([days, bonds["issue_date"]]).to_numpy()
    return replace(observation(any_row, as_of, stated, Silence(least=8 * 366)), gaps=())


def events_end(context: StepContext) -> date:
    """The last day that a step's bond events cover. The user is told if that had to be inferred."""
    stated = context.settings[MortalitySettings].history_end
    observed = events_observed(context[BONDS], context[BOND_EVENTS], context.as_of, stated)
    for warning in observed.warnings(HISTORY_END):
        context.note(f"{BOND_EVENTS.name}: {warning}")
    last = context[BOND_EVENTS].select(pl.col("date").max()).item()
    if last and not stated and (observed.until - last).days > _QUIET_DAYS:
        context.note(
            f"{BOND_EVENTS.name}: there is no event after {last}, and that time counts as survival; "
            f"set {HISTORY_END} to the last day that the feed covers"
        )
    return observed.until
