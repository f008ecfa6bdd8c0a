"""A market's step-up provisions, valued on chains calibrated to its reference bonds (section 5)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from models.fixed_income.arrays import Floats, Integers
from models.step_up.bonds import Bonds
from models.step_up.calibration import OK, Fits, calibrate, migration
from models.step_up.chains import JointChain, OwnChain
from models.step_up.future_steps import FutureSteps
from models.step_up.ladder import LIVE
from models.step_up.market import Market
from models.step_up.migration import Migration
from models.step_up.neighbours import neighbours
from models.step_up.pricing import Pricer, dirty_values, survival_on
from models.step_up.specification import Specification


@dataclass(frozen=True, eq=False)
class Values:
    """One element a bond, NaN where it has no fit. ``triggered`` is part of ``regular``."""

    regular: Floats
    triggered: Floats
    theoretical: Floats


@dataclass(frozen=True, eq=False)
class Coupons:
    """One element a payment of the market's bonds, NaN where the bond has no fit."""

    survival: Floats
    step_up_probability: Floats
    expected_steps: Floats
    value: Floats


@dataclass(frozen=True, eq=False)
class Valuation:
    """A market under one specification. Each result is computed when it is first asked for."""

    market: Market
    specification: Specification
    _same_fits: "Valuation | None" = None

    def under(self, specification: Specification) -> "Valuation":
        """The same market under other assumptions. Adaptation alone calls for no new calibration."""
        same = replace(specification, adaptation=self.specification.adaptation) == self.specification
        return Valuation(self.market, specification, self if same else None)

    @cached_property
    def above_riskless(self) -> NDArray[np.bool_]:
        """The references that cost more than they would without default risk. They are left out."""
        references = self.market.references
        return references.dirty_price > self._pricer.riskless_values(references)

    @cached_property
    def book_status(self) -> NDArray[np.str_]:
        """Why a book has nothing to calibrate to."""
        books, owner = self.market.books, self.market.references.book
        faults = {
            "unrated": ~books.rated,
            "no_reference_bonds": np.bincount(owner, minlength=len(books)) == 0,
            "no_spread_curve": self._lacks_discount,
            "reference_above_riskless": np.bincount(owner, ~self.above_riskless, len(books)) == 0,
        }
        return np.select(list(faults.values()), list(faults), OK)

    @cached_property
    def fits(self) -> Fits:
        if self._same_fits:
            return self._same_fits.fits
        if self.specification.fitting == "cheapest_neighbour":
            members = np.unique(self._neighbours[self._neighbours >= 0])
            member_fit = np.arange(len(members))
        else:
            members = self._usable
            member_fit = np.unique(self.market.references.book[members], return_inverse=True)[1]
        return calibrate(self.market, self.specification, self._pricer, members, member_fit)

    @cached_property
    def status(self) -> NDArray[np.str_]:
        """'ok', or why each bond has no values."""
        of_fit = np.append(self.fits.joint_status, OK)[self._fit]
        return np.where(self._fit >= 0, of_fit, self.book_status[self.market.bonds.book])

    def survival(self, years: int) -> Floats:
        """Each fit's survival to 0, 1, ... ``years`` years: the mean of its two chains'."""
        every = np.arange(len(self.fits.book))
        survival = self._migration(every).survival(self.fits.alpha.reshape(-1, 2), years)[:, 0]
        return (survival[0::2] + survival[1::2]) / 2

    def reference_prices(self) -> Floats:
        """Each reference's dirty model price; NaN where it is in no fit that succeeded."""
        fits, prices = self.fits, np.full(len(self.market.references), np.nan)
        good = (fits.joint_status == OK)[fits.member_fit]
        bonds = self.market.references.take(fits.members[good])
        survival = self.survival(bonds.years)[fits.member_fit[good]]
        prices[fits.members[good]] = dirty_values(self._pricer.weights(bonds, bonds.years), survival)
        return prices

    def values(self, downgrade: tuple[int, int] = (0, 0)) -> Values:
        """The values, or what they would be with Moody's and S&P so many notches lower and theta held."""
        future = self._future(downgrade) if any(downgrade) else self._as_rated
        bonds, survival = future.bonds, _mean_survival(future)
        received = self._pricer.share_received(survival_on(survival, future.fit, bonds.days[bonds.first]))
        discounted = self.market.triggered_amounts[self._valued] * self._pricer.discounts(bonds)[bonds.first]
        figures = np.full((3, len(self.market.bonds)), np.nan)
        figures[:, self._valued] = (
            dirty_values(self._weights, survival[future.fit]) + discounted * received,
            discounted * received,
            bonds.total(self._step_values * future.expected[0]),
        )
        return Values(*figures)

    def coupons(self) -> Coupons:
        future = self._as_rated
        bonds, (paid, steps), stepped_up = future.bonds, future.expected, future.stepped_up()
        steps = steps.copy()
        fixed = future.standing.fixed_steps(future.provisions, bonds.days[bonds.first])
        steps[bonds.first] += fixed
        stepped_up[bonds.first[fixed > 0]] = 1
        survival = survival_on(_mean_survival(future), future.fit[bonds.owner], bonds.days)
        figures = np.full((4, len(self.market.bonds.days)), np.nan)
        figures[:, self.market.bonds.payments_of(self._valued)] = (
            np.clip(survival, 0, 1),
            np.clip(stepped_up, 0, 1),
            steps,
            self._step_values * paid,
        )
        return Coupons(*figures)

    @cached_property
    def _pricer(self) -> Pricer:
        return Pricer.of(self.market, self.specification)

    @property
    def _lacks_discount(self) -> NDArray[np.bool_]:
        return (self.specification.non_default_spread == "share") & (self.market.spread_curves.curve < 0)

    @cached_property
    def _usable(self) -> Integers:
        return np.flatnonzero((self.book_status == OK)[self.market.references.book] & ~self.above_riskless)

    @cached_property
    def _neighbours(self) -> Integers:
        found = neighbours(self.market.references.take(self._usable), self.market.bonds)
        return np.append(self._usable, -1)[found]

    @cached_property
    def _fit(self) -> Integers:
        """Each bond's fit, or -1. Of two neighbours, the cheaper implies the higher default probability."""
        fits, bonds = self.fits, self.market.bonds
        if self.specification.fitting != "cheapest_neighbour":
            found = np.searchsorted(fits.book, bonds.book)
            return np.where(self.book_status[bonds.book] == OK, found, -1)
        either = np.where(self._neighbours >= 0, np.searchsorted(fits.members, self._neighbours), -1)
        survival = np.append(self.survival(2)[:, -1], np.inf)
        return either[np.arange(len(bonds)), survival[either].argmin(axis=1)]

    @cached_property
    def _valued(self) -> Integers:
        return np.flatnonzero(self.status == OK)

    @cached_property
    def _bonds(self) -> Bonds:
        return self.market.bonds.take(self._valued)

    @cached_property
    def _weights(self) -> Floats:
        return self._pricer.weights(self._bonds, self._bonds.years)

    @cached_property
    def _step_values(self) -> Floats:
        """What one step on each payment is worth if it is sure to be paid."""
        step_pct = self.market.provisions.step_pct[self._valued][self._bonds.owner]
        return step_pct * self._bonds.accruals * self._pricer.discounts(self._bonds)

    @cached_property
    def _as_rated(self) -> FutureSteps:
        return self._future((0, 0))

    def _migration(self, fit: Integers, downgrade: tuple[int, int] = (0, 0)) -> Migration:
        fits = self.fits
        notch = np.minimum(self.market.books.notch[fits.book[fit]] + downgrade, LIVE)
        years = fits.short_years[fit], fits.long_years[fit]
        return migration(self.market, self.specification, fits.book[fit], notch, *years)

    def _future(self, downgrade: tuple[int, int]) -> FutureSteps:
        used, fit = np.unique(self._fit[self._valued], return_inverse=True)
        chains = self._migration(used, downgrade)
        moves = chains.matrices(self.fits.alpha[used].reshape(-1, 2), self._bonds.years)
        moodys, sp, notch = moves[0::2], moves[1::2], chains.notch.reshape(-1, 2)
        joint = JointChain(moodys, sp, notch, self.specification.adaptation)
        return FutureSteps(
            (OwnChain(moodys, notch[:, 0]), OwnChain(sp, notch[:, 1]), joint),
            self._bonds,
            fit,
            self.market.provisions.take(self._valued),
            self.market.standing.take(self._valued),
            self.specification.path_dependence,
        )


def _mean_survival(future: FutureSteps) -> Floats:
    return (future.chains[0].survival + future.chains[1].survival) / 2
