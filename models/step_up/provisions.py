"""Step-up provisions: the steps that ratings earn under each rule (section 3.1 and Appendix B)."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from models.fixed_income.arrays import Floats, Integers
from models.step_up.ladder import LIVE

RULES = ("both", "each", "either", "moodys", "sp")
BOTH, EACH, EITHER, MOODYS, SP = range(len(RULES))


@dataclass(frozen=True, eq=False)
class Provisions:
    """One element a bond. ``rule`` indexes ``RULES``; ``max_steps`` caps what one rating earns.

    Steps are negative below the initial coupon (footnote 5): one at the notch ``lower_trigger``, and one more
    for each notch better, as far as ``min_steps``. Both are None where no coupon can fall so low.
    """

    rule: Integers
    trigger: Integers
    max_steps: Integers
    step_pct: Floats
    steps_down: NDArray[np.bool_]
    at_once: NDArray[np.bool_]
    min_steps: Integers | None = None
    lower_trigger: Integers | None = None

    def take(self, bonds: Any) -> Self:
        each = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(self, **{name: values[bonds] for name, values in each.items() if values is not None})

    @cached_property
    def fewest_steps(self) -> Integers:
        return self.bounds(0, 0)[0]

    @cached_property
    def most_steps(self) -> Integers:
        return self.bounds(LIVE, LIVE)[0]

    @property
    def path_dependent(self) -> NDArray[np.bool_]:
        return (self.rule == BOTH) | ~self.steps_down

    def bounds(self, moodys: Integers | int, sp: Integers | int) -> tuple[Integers, Integers]:
        """Two notches raise the steps to a floor and cut them to a ceiling; between the two they stay.

        With the better rating's steps as floor and the worse one's as ceiling, this is each f of Appendix B.
        """
        by_moodys, by_sp = self._earned(moodys), self._earned(sp)
        better, worse = np.minimum(by_moodys, by_sp), np.maximum(by_moodys, by_sp)
        by_rule = {BOTH: better, EACH: by_moodys + by_sp, EITHER: worse, MOODYS: by_moodys}
        floor = np.select([self.rule == rule for rule in by_rule], list(by_rule.values()), by_sp)
        return floor, np.where(self.steps_down, np.where(self.rule == BOTH, worse, floor), 2 * LIVE)

    def _earned(self, notch: Integers | int) -> Integers:
        """Notch 0 stands for the best that any rating could do."""
        above = np.clip(notch - self.trigger + 1, 0, self.max_steps)
        if self.min_steps is None or self.lower_trigger is None:
            return above
        return above + np.clip(np.maximum(notch, 1) - self.lower_trigger - 1, self.min_steps, 0)


@dataclass(frozen=True, eq=False)
class Standing:
    """Where each provision stands at settlement.

    ``steps`` accrue now, and the coupon period began ``elapsed_days`` ago. ``mean_steps`` is their average
    over those days, which differs only where steps take effect at once.
    """

    steps: Integers
    mean_steps: Floats
    elapsed_days: Integers

    def take(self, bonds: Any) -> Self:
        return type(self)(self.steps[bonds], self.mean_steps[bonds], self.elapsed_days[bonds])

    def fixed_steps(self, provisions: Provisions, days_to_coupon: Integers) -> Floats:
        """The steps that the next coupon pays whatever the ratings do from now on."""
        share = self.elapsed_days / (self.elapsed_days + days_to_coupon)
        return np.where(provisions.at_once, self.mean_steps * share, self.steps)
