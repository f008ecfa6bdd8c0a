"""Fitting the risk adjustment to reference bond prices (sections 5.1 and 5.2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models.fixed_income.arrays import Floats, Integers
from models.step_up.bonds import Bonds
from models.step_up.ladder import model_year, outlook_rows
from models.step_up.least_squares import solve
from models.step_up.market import Market
from models.step_up.migration import Migration
from models.step_up.pricing import Pricer, dirty_values
from models.step_up.specification import Specification

OK = "ok"


@dataclass(frozen=True, eq=False)
class Fits:
    """One element a fit: a set of one book's reference bonds, to which each agency's chain is calibrated.

    ``members`` indexes the market's references, and ``member_fit`` gives the fit of each. ``alpha`` is by
    fit, agency, and short or long; ``price_rmse`` and ``status`` are by fit and agency.
    """

    book: Integers
    members: Integers
    member_fit: Integers
    short_years: Integers
    long_years: Integers
    alpha: Floats
    price_rmse: Floats
    status: NDArray[np.str_]

    @property
    def joint_status(self) -> NDArray[np.str_]:
        return np.where(self.status[:, 0] == OK, self.status[:, 1], self.status[:, 0])


def calibrate(
    market: Market, specification: Specification, pricer: Pricer, members: Integers, member_fit: Integers
) -> Fits:
    """Least squares on dirty prices. Fits are numbered from 0, and each has a member."""
    bonds = market.references.take(members)
    _, first, sizes = np.unique(member_fit, return_index=True, return_counts=True)
    book = bonds.book[first]
    short, long = horizons(bonds, member_fit, specification)
    chains = migration(market, specification, book, market.books.notch[book], short, long)
    last_year = model_year(bonds.maturity_days)[0] + 1
    weights = pricer.weights(bonds, bonds.years)
    bond, chain = np.repeat(np.arange(len(bonds)), 2), np.c_[2 * member_fit, 2 * member_fit + 1].ravel()

    def moments(going: Integers, alpha: Floats) -> Floats:
        place = np.full(2 * len(book), -1)
        place[going] = np.arange(len(going))
        fitted, owner = bond[place[chain] >= 0], place[chain][place[chain] >= 0]
        years = last_year[fitted].max(initial=1)
        survival = chains.take(going).survival(alpha, years)
        errors = dirty_values(weights[fitted, None, : years + 1], survival[owner])
        errors[:, 0] -= bonds.dirty_price[fitted]
        sums = np.zeros((len(going), 3, 3))
        np.add.at(sums, owner, errors[:, :, None] * errors[:, None])
        return sums

    start = np.full((2 * len(book), 2), chains.adjustment.start)
    found = solve(moments, start, *chains.limits(), chains.adjustment.stride)
    alpha = found.parameters.reshape(-1, 2, 2)
    alpha[short == long, :, 1] = alpha[short == long, :, 0]
    rmse = np.sqrt(found.sum_of_squares.reshape(-1, 2) / sizes[:, None])
    faults = [found.at_limit, ~found.converged, rmse.ravel() > specification.max_price_rmse]
    status = np.select(faults, ["infeasible", "not_converged", "poor_fit"], OK).reshape(-1, 2)
    return Fits(book, members, member_fit, short, long, alpha, rmse, status)


def horizons(bonds: Bonds, fit: Integers, specification: Specification) -> tuple[Integers, Integers]:
    """T1 and T2: each fit's two shortest maturities in whole years. Equation 12 has T2 follow T1 at once."""
    years, never = model_year(bonds.maturity_days)[0] + 1, np.iinfo(np.int64).max
    short, long = np.full((2, fit.max(initial=-1) + 1), never)
    np.minimum.at(short, fit, years)
    np.minimum.at(long, fit, np.where(years > short[fit], years, never))
    second = short + 1 if specification.fitting == "piecewise_constant" else long
    return short, np.where(long == never, short, second)


def migration(
    market: Market,
    specification: Specification,
    book: Integers,
    notch: Integers,
    short_years: Integers,
    long_years: Integers,
) -> Migration:
    """Some books' chains from these notches: each one's for Moody's, then its for S&P."""
    matrices = market.smoothed_matrices if specification.smooth_matrix else market.matrices
    matrix, outlook = matrices[market.books.matrix[book].ravel()], market.books.outlook[book].ravel()
    weights = np.array([0, specification.outlook_weight, specification.watch_weight])
    first_row = outlook_rows(matrix, notch.ravel(), np.sign(outlook) * weights[np.abs(outlook)])
    years = np.repeat(short_years, 2), np.repeat(long_years, 2)
    return Migration(specification.adjustment, matrix, notch.ravel(), first_row, *years)
