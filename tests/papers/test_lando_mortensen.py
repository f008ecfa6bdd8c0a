"""Lando and Mortensen, "On the pricing of step-up bonds in the European telecom sector"."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from scipy.optimize import brentq

from assets.bonds.terms import bond_terms
from assets.ratings.scales import SP_SYMBOLS
from assets.step_up import telecoms
from assets.step_up.demo import context_on
from assets.step_up.settings import StepUpSettings
from models.fixed_income import accrued_interest, coupon_schedule
from models.step_up import RULES, Provisions
from models.step_up.jarrow_lando_turnbull import JarrowLandoTurnbull
from models.step_up.kijima_komoribayashi import KijimaKomoribayashi
from models.step_up.smoothing import smooth_default_column
from models.step_up.utility import Utility
from tests.support import real_data

BAA_ROW = np.array([[[0.05, 0.26, 5.45, 88.55, 4.72, 0.72, 0.09, 0.16]]]) / 100
BAA = np.array([[3]])
SPREADS = np.array([50, 80, 120, 180, 300, 450, 900, 1733]) / 1e4
TABLE_3 = {
    "a = 1": (
        Utility.of(SPREADS, 1, 5),
        3.64,
        [0.04, 0.22, 4.88, 86.57, 5.50, 1.04, 0.25, 1.50],
        [0.81, 0.85, 0.90, 0.98, 1.16, 1.45, 2.79, 9.38],
    ),
    "a = 0.5": (
        Utility.of(SPREADS, 0.5, 5),
        8.51,
        [0.04, 0.21, 4.80, 86.42, 5.65, 1.10, 0.28, 1.50],
        [0.78, 0.82, 0.88, 0.98, 1.20, 1.53, 3.08, 9.38],
    ),
    "a = 0.01": (
        Utility.of(SPREADS, 0.01, 5),
        479.48,
        [0.04, 0.21, 4.72, 86.30, 5.78, 1.16, 0.30, 1.50],
        [0.75, 0.80, 0.87, 0.97, 1.23, 1.61, 3.31, 9.38],
    ),
    "JLT": (
        JarrowLandoTurnbull(),
        9.38,
        [0.47, 2.44, 51.09, -7.34, 44.25, 6.75, 0.84, 1.50],
        [9.38, 9.38, 9.38, -0.08, 9.38, 9.38, 9.38, 9.38],
    ),
    "KK": (
        KijimaKomoribayashi(),
        0.99,
        [0.05, 0.26, 5.38, 87.36, 4.66, 0.71, 0.09, 1.50],
        [0.99, 0.99, 0.99, 0.99, 0.99, 0.99, 0.99, 9.38],
    ),
}
PRINTED_DIGIT = 0.005 + 1e-9

# In hundredths of a percent: historical, then smoothed.
TABLE_C1 = {
    "moodys": (
        [0, 0, 0, 8, 0, 2, 0, 8, 7, 46, 68, 72, 249, 404, 875, 1372, 2960],
        [0.18, 0.33, 1, 1, 2, 4, 7, 12, 22, 39, 71, 129, 234, 424, 770, 1397, 2960],
    ),
    "sp": (
        [0, 0, 0, 3, 6, 4, 5, 19, 31, 35, 52, 117, 193, 361, 1040, 1351, 2826],
        [0.23, 0.42, 1, 1, 2, 4, 8, 14, 24, 43, 78, 139, 248, 444, 793, 1417, 2826],
    ),
}


@pytest.mark.parametrize("row", TABLE_3)
def test_table_3(row):
    method, printed_theta, probabilities, ratios = TABLE_3[row]

    def adjusted(theta):
        return method.adjust(BAA_ROW, BAA, np.array([theta]))[0].ravel()

    theta = brentq(lambda theta: adjusted(theta)[-1] - 0.015, 0, 1000)
    low, high = method.limits(BAA_ROW, BAA)
    assert theta == pytest.approx(printed_theta, abs=PRINTED_DIGIT)
    assert 100 * adjusted(theta) == pytest.approx(probabilities, abs=PRINTED_DIGIT)
    assert adjusted(theta) / BAA_ROW.ravel() == pytest.approx(ratios, abs=PRINTED_DIGIT)
    assert (low < theta < high) == (row != "JLT")


@pytest.mark.parametrize("agency", TABLE_C1)
def test_table_c1(agency):
    historical, smoothed = np.array(TABLE_C1[agency]) / 1e4
    ours = smooth_default_column(historical)
    assert ours == pytest.approx(smoothed, abs=1e-4)
    assert ours[:2] == pytest.approx(smoothed[:2], abs=1e-6)


def test_one_formula_gives_both_functions_of_appendix_b():
    def fix(trigger, most, steps, first, second):
        terms = Provisions(
            *(np.array([value]) for value in (RULES.index("both"), trigger, most, 1, True, False))
        )
        return np.clip(steps, *terms.bounds(first, second)).item()

    for better in range(1, 18):
        for worse in range(better, 18):
            for steps in range(2):
                assert fix(8, 1, steps, better, worse) == steps * (worse >= 8) + (1 - steps) * (better >= 8)
            for steps in range(10):
                level = better if better >= steps + 8 else min(steps + 8, worse)
                assert fix(9, 17, steps, worse, better) == max(level - 8, 0)


def _matrices_with_the_papers_defaults():
    """S&P's 1981-2016 moves between live ratings, with each agency's default column of Table C1."""
    cells = pl.read_csv(real_data("euro-telecom/inbox/transition_matrices/sp.csv"))
    live, ratings = cells.filter(pl.col("to_rating") != "D"), [*SP_SYMBOLS[:16], "CCC"]
    for agency, (historical, _) in TABLE_C1.items():
        defaults = pl.DataFrame({"from_rating": ratings, "default": np.array(historical) / 1e4})
        share = pl.col("probability") / pl.col("probability").sum().over("from_rating")
        moves = live.join(defaults, on="from_rating").with_columns(
            probability=share * (1 - pl.col("default"))
        )
        ends = defaults.with_columns(to_rating=pl.lit("D"), probability="default")
        yield pl.concat([moves, ends], how="diagonal").drop("default").with_columns(agency=pl.lit(agency))


@pytest.mark.parametrize(("path_dependence", "printed"), [("true", 0.732), ("false", 0.599)])
def test_the_ft_2005_provision_at_the_end_of_the_sample(mill, path_dependence, printed):
    """The paper's prices and matrices are not public: a flat 2.6% and a 60 bp spread stand in for them."""
    day = date(2003, 10, 7)
    bonds = telecoms.bonds_with_terms().filter(issuer_id="FT").with_columns(currency=pl.lit("EUR"))
    provisions = ["trigger_rating", "rule", "step_bp", "max_steps"]
    terms = bond_terms(context_on({"bonds": bonds.drop(provisions)}, [day], StepUpSettings()).frames["bonds"])
    due = coupon_schedule(terms, day)
    years = (due.payment_date - np.datetime64(day)).astype(int) / 365
    clean = due.total(due.amount * np.exp(-0.032 * years)) - accrued_interest(terms, day)
    mill.append_settings(f"[step_up]\npath_dependence = {path_dependence}").write(
        bonds=bonds.drop(provisions),
        step_up_terms=bonds.drop_nulls("rule").select("bond_id", *provisions),
        bond_prices=bonds.select("bond_id", date=day, clean_price=clean),
        ratings=telecoms.rating_actions(),
        transition_matrices=pl.concat(_matrices_with_the_papers_defaults()),
        yield_curves=f"currency,date,tenor_years,rate_pct,compounding\nEUR,{day},1,2.6,continuous\n",
    ).run("step-up", day)
    row = mill.sql("FROM step_up_values WHERE bond_id = 'FT-5.0-2005'").row(0, named=True)
    assert (row["steps"], row["moodys_rating"], row["moodys_outlook"]) == (2, "Baa3", "positive")
    assert row["theoretical_value"] + row["triggered_value"] == pytest.approx(printed, abs=0.02)
