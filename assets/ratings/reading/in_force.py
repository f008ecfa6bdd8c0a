"""An issuer's rating on each day: that of its best type in force, from the actions up to that day.

The actions are walked once, in order of date, so no later one can change an earlier result.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple

from assets.ratings.reading.types import INSTRUMENT_RANK, OUTLOOKS_RANK
from assets.ratings.scales import DEFAULT, NOTCHES, WITHDRAWN

_HANDOVER = timedelta(31)  # a type assigned this shortly before another ends has replaced it
_ONE_DEFAULT = timedelta(90)  # types that default this close together mark the same default
_NEAR_DEFAULT = NOTCHES["CC"]  # agencies leave these grades on debt that has defaulted


class Action(NamedTuple):
    """A file's row. ``type`` is None where the file has no types, and ``notch`` where it gives an outlook."""

    row: int
    day: date
    type: str | None
    rank: int | None
    notch: int | None
    ends_type: bool | None


class Served(NamedTuple):
    """The row that gives the issuer's rating from ``day``. It may be an earlier day's, of a lesser type."""

    row: int
    day: date
    is_type_switch: bool = False
    is_withdrawal: bool = False


class _Standing(NamedTuple):
    """A type in force; the least is the best. ``change`` is its last, in notches down, and 0 if it is new."""

    rank: int
    is_default: bool
    since: date
    type: str
    notch: int
    action: Action
    changed_on: date
    change: int


_UNTYPED = "#untyped"


def served_rows(actions: Iterable[Action]) -> Iterator[Served]:
    """Of one issuer and agency's actions in order of date, the rows that make its history."""
    issuer = _Issuer()
    for day, group in groupby(actions, lambda action: action.day):
        own = list(group)
        ratings = [action for action in own if action.notch is not None]
        if ratings and (served := issuer.after(day, ratings)):
            yield served
        yield from (Served(a.row, day) for a in own if a.notch is None and issuer.is_served_by(a.type))


@dataclass
class _Issuer:
    in_force: dict[str, _Standing] = field(default_factory=dict)
    serving: _Standing | None = None  # None while unrated or in default
    in_default: bool = False
    defaulted_on: date = date.min
    last_rated_on: dict[str, date] = field(default_factory=dict)
    defaulted_types: set[str] = field(default_factory=set)

    def is_served_by(self, type: str | None) -> bool:
        return type is None or self.serving is None or self.serving.type in (type, _UNTYPED)

    def after(self, day: date, actions: list[Action]) -> Served | None:
        """Apply a day's ratings. None if they leave the issuer's rating as it was."""
        default, recovers = None, False
        for action in actions:
            type = self._type_of(action)
            if action.notch == DEFAULT and self._is_new_default(action, type):
                default = action
            recovers |= self.in_default and self._ends_default(action, type)
            self._apply(action, type, is_old_default=not (default or self.in_default))
        previous, best = self.serving, min(self.in_force.values(), default=None)
        self.serving = None
        if default:
            self.in_default, self.defaulted_on = True, day
            return Served(default.row, day)
        if best is None:
            self.in_default = False
            return Served(actions[-1].row, day, is_withdrawal=actions[-1].notch != WITHDRAWN)
        acted = best.action.day == day
        if self.in_default:
            if best.is_default or not recovers:
                return Served(best.action.row, day) if acted and best.is_default else None
            self.in_default = False
            self.in_force = {type: each for type, each in self.in_force.items() if not each.is_default}
        self.serving = best
        if previous and best.notch == previous.notch and not acted:
            return None
        return Served(best.action.row, day, bool(previous and self._is_mere_switch(previous, best, day)))

    def _type_of(self, action: Action) -> str:
        """A row without a type is the issuer's own rating, so it acts on whichever type is best."""
        if action.type is not None:
            return action.type
        return min(self.in_force.values()).type if self.in_force else _UNTYPED

    def _is_new_default(self, action: Action, type: str) -> bool:
        if self.in_default:
            return False
        lags = (
            action.day - self.defaulted_on <= _ONE_DEFAULT
            and self.last_rated_on.get(type, date.min) < self.defaulted_on
        )
        is_known = lags or type in self.defaulted_types
        return not is_known or not (self.serving or action.ends_type)

    def _ends_default(self, action: Action, type: str) -> bool:
        """Other types often stand unchanged through a default, or are cut: that is no recovery."""
        if action.notch is None or action.notch in (DEFAULT, WITHDRAWN):
            return False
        if action.type is None or type in self.defaulted_types or not self.in_force:
            return True
        old = self.in_force.get(type)
        is_better = old is None or action.notch < old.notch
        is_lifted = not any(each.is_default for each in self.in_force.values())
        is_long_after = action.day - self.defaulted_on > _ONE_DEFAULT
        return action.notch < _NEAR_DEFAULT and (is_better or is_lifted or is_long_after)

    def _apply(self, action: Action, type: str, *, is_old_default: bool) -> None:
        notch, day, old = action.notch or WITHDRAWN, action.day, self.in_force.pop(type, None)
        self.in_force.pop(_UNTYPED, None)
        if notch == WITHDRAWN:
            if action.type is None:
                self.in_force.clear()
            return
        if notch == DEFAULT:
            self.defaulted_types.add(type)
            if action.ends_type or is_old_default:
                return
        else:
            self.defaulted_types.discard(type)
            self.last_rated_on[type] = day
        changed_on, change = (
            (old.changed_on, old.change)
            if old and old.notch == notch
            else (day, notch - old.notch if old else 0)
        )
        rank = old.rank if old else OUTLOOKS_RANK if action.rank is None else action.rank
        self.in_force[type] = _Standing(
            rank, notch == DEFAULT, old.since if old else day, type, notch, action, changed_on, change
        )

    def _is_mere_switch(self, previous: _Standing, best: _Standing, day: date) -> bool:
        """Whether the rating differs only because another type serves, and the credit has not moved."""
        step = best.notch - previous.notch
        if best.type == previous.type or not step:
            return False
        if passed_over := self.in_force.get(previous.type):
            return (passed_over.notch - previous.notch) * step <= 0
        if best.changed_on <= previous.changed_on or day - best.changed_on > _HANDOVER:
            return True
        if best.change:
            return best.change * step < 0
        # One bond that follows another says nothing: had the credit moved, so would the old bond's rating.
        return previous.type != _UNTYPED and max(best.rank, previous.rank) >= INSTRUMENT_RANK
