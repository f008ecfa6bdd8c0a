"""The steps carried forward through a chain, coupon by coupon (equation 3 and Appendix B).

Each model year has one migration, at a uniformly random moment. ``waiting`` is the mass given that this
year's is still to come, and ``moved`` the mass for which it has come. Rather than add the steps to the
state, layer k holds the mass that has more than k steps, so that the layers add up to the expected steps.

A mass is a probability, by bond, layer, Moody's notch and S&P notch; what defaults leaves it. Time is cut
into stretches at each coupon date and each year's end. Over a stretch, the share of the waiting mass that
migrates is the stretch's length in years. A fixing is the moment at which the ratings set the steps: the
coupon date before, or for provisions that act at once, the migration itself.

Results are by payment, with all the bonds' payments end to end as in ``Bonds``.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.fixed_income.arrays import Floats, Integers
from models.step_up.bonds import Bonds
from models.step_up.chains import Chain
from models.step_up.ladder import YEAR_DAYS


@dataclass(frozen=True, eq=False)
class _Stretch:
    """For some bonds, a part of one year that ends at a coupon (``payment``) or else at the year's end.

    ``rows`` are the bonds. ``start`` and ``end`` are fractions of the year, shaped to multiply a mass.
    """

    rows: Integers
    year: int
    start: Floats
    end: Floats
    payment: Integers | None

    @property
    def length(self) -> Floats:
        return self.end - self.start


@dataclass(frozen=True, eq=False)
class Walk:
    """Bonds with equally many layers. A fixing turns a layer into ``gain`` * all mass + ``keep`` * itself.

    ``gain`` and ``keep`` have a mass's axes. ``held``, by bond and layer, marks the steps now in force.
    ``fit`` gives each bond's element of the chain, and ``elapsed_days`` how far its coupon period has run.

    Each method gives a figure for every payment, times the indicator that the issuer lives to make it.
    """

    chain: Chain
    bonds: Bonds
    fit: Integers
    gain: Floats
    keep: Floats
    held: Floats
    elapsed_days: Integers

    def steps_next_period(self) -> Floats:
        """The steps that the ratings on the coupon date before have fixed; none for the next coupon."""
        paid = np.zeros(len(self.bonds.days))
        waiting = self.held * self.chain.distributions[self.fit, :1]
        moved = np.zeros_like(waiting)
        for part in self._stretches():
            rows, before = part.rows, waiting[part.rows]
            after = self._move(before, part)
            after *= part.length
            after += moved[rows]
            if part.payment is None:
                waiting[rows], moved[rows] = after, 0
            else:
                paid[part.payment] = _alive(before, after, part)
                waiting[rows] = self._fix(before, rows, part.year)
                moved[rows] = self._fix(after, rows, part.year + 1, part.end)
        paid[self.bonds.first] = 0
        return paid

    def steps_at_once(self) -> Floats:
        """The steps averaged over the coupon's period, counting only the days from settlement on."""
        paid = np.zeros(len(self.bonds.days))
        waiting, moved = np.zeros((2, *self.gain.shape))  # step-years accrued in the period
        for part, before, after, arriving in self._steps_in_force():
            rows, length = part.rows, part.length
            carried = self._move(waiting[rows] + length / 2 * before, part)
            moved[rows] += length * (after + carried + length / 2 * arriving)
            waiting[rows] += length * before
            if part.payment is None:
                waiting[rows] = moved[rows]
            else:
                paid[part.payment] = _alive(waiting[rows], moved[rows], part)
                waiting[rows] = 0
            moved[rows] = 0
        period_days = np.diff(self.bonds.days, prepend=0)
        period_days[self.bonds.first] = self.bonds.days[self.bonds.first] + self.elapsed_days
        return paid * YEAR_DAYS / period_days

    def stepped_at_once(self) -> Floats:
        """For provisions of one step: whether it accrues on any day of the period from settlement on."""
        paid = np.zeros(len(self.bonds.days))
        waiting, moved = self._in_force_today(), np.zeros(self.gain.shape)
        for part, before, after, arriving in self._steps_in_force():
            rows = part.rows
            earlier = (1 - self.gain[rows]) * self._move(waiting[rows], part)
            moved[rows] += part.length * (earlier + self.gain[rows] * arriving)
            if part.payment is None:
                waiting[rows], moved[rows] = moved[rows], 0
            else:
                paid[part.payment] = _alive(waiting[rows], moved[rows], part)
                waiting[rows], moved[rows] = before, after + part.length * arriving
        return paid

    def _steps_in_force(self) -> Iterator[tuple[_Stretch, Floats, Floats, Floats]]:
        """Walk the steps in force, for provisions under which a migration changes the coupon at once.

        For each stretch it gives three masses: the waiting one and the moved one as the stretch starts, and
        what the waiting one would become, with its steps fixed anew, if all of it migrated now.
        """
        waiting, moved = self._in_force_today(), np.zeros(self.gain.shape)
        for part in self._stretches():
            rows, before, after = part.rows, waiting[part.rows], moved[part.rows]
            arriving = self._fix(self._move(before, part), rows, part.year + 1)
            yield part, before, after, arriving
            moved[rows] += part.length * arriving
            if part.payment is None:
                waiting[rows], moved[rows] = moved[rows], 0

    def _in_force_today(self) -> Floats:
        return (self.gain + self.keep * self.held) * self.chain.distributions[self.fit, :1]

    def _move(self, mass: Floats, part: _Stretch) -> Floats:
        return self.chain.move(mass, self.fit[part.rows], part.year)

    def _fix(self, mass: Floats, rows: Integers, moves: int, share: Floats | float = 1.0) -> Floats:
        """The layers after a fixing, for the ``share`` of all mass that has made so many ``moves``."""
        everything = share * self.chain.distributions[self.fit[rows], moves, None]
        fixed, kept = self.gain[rows], self.keep[rows]
        fixed *= everything
        kept *= mass
        fixed += kept
        return fixed

    def _stretches(self) -> Iterator[_Stretch]:
        """Year by year: every bond's next coupon in the year, until none has one, then the year's rest."""
        days, upcoming = self.bonds.days, self.bonds.first.copy()
        last = upcoming + self.bonds.counts - 1
        going, year = np.arange(len(last)), 0
        while len(going):
            reached = np.zeros((len(last), 1, 1, 1))
            while len(rows := going[days[upcoming[going]] <= (year + 1) * YEAR_DAYS]):
                end = ((days[upcoming[rows]] - year * YEAR_DAYS) / YEAR_DAYS).reshape(-1, 1, 1, 1)
                yield _Stretch(rows, year, reached[rows], end, upcoming[rows])
                reached[rows] = end
                upcoming[rows] += 1
                going = going[upcoming[going] <= last[going]]
            if len(going):
                yield _Stretch(going, year, reached[going], np.ones_like(reached[going]), None)
            year += 1


def _alive(waiting: Floats, moved: Floats, part: _Stretch) -> Floats:
    """Each bond's whole mass at the end of a stretch."""
    to_come, come = (mass.reshape(len(part.rows), -1).sum(axis=1) for mass in (waiting, moved))
    return (1 - part.end.ravel()) * to_come + come
