"""Figures printed in Altman, "Measuring Corporate Bond Mortality and Performance"."""

import numpy as np
import pytest

from models.mortality import cumulative_mortality
from tests.bond_samples import bonds, events
from tests.support import Mill

# Table 1: the year, par outstanding, par in default, and the rate in percent.
TABLE_1 = """
1989 201000 8100.00 4.035   1988 159223 3944.20 2.477   1987 136952 7485.50 5.466   1986 92985 3155.76 3.394
1985 59078 992.10 1.679     1984 41700 344.16 0.825     1983 28233 301.08 1.066     1982 18536 577.34 3.115
1981 17362 27.00 0.156      1980 15126 224.11 1.482     1979 10675 20.00 0.187      1978 9401 118.90 1.265
1977 8479 380.57 4.488      1976 8015 29.51 0.368       1975 7720 204.10 2.644      1974 11101 122.82 1.106
1973 8082 49.07 0.607       1972 7106 193.25 2.720      1971 6643 82.00 1.234       1970 6996 796.71 11.388
"""
YEARLY = {
    "AAA": [0.00, 0.00, 0.00, 0.00, 0.00, 0.15, 0.05, 0.00, 0.00, 0.00],
    "AA": [0.00, 0.00, 1.39, 0.33, 0.20, 0.00, 0.27, 0.00, 0.11, 0.13],
    "A": [0.00, 0.39, 0.32, 0.00, 0.00, 0.11, 0.11, 0.07, 0.13, 0.00],
    "BBB": [0.03, 0.20, 0.12, 0.26, 0.39, 0.00, 0.14, 0.00, 0.21, 0.80],
    "BB": [0.00, 0.50, 0.57, 0.26, 0.53, 2.79, 3.03, 0.00, 0.00, 3.48],
    "B": [1.40, 0.65, 2.73, 3.70, 3.59, 3.86, 6.30, 3.31, 6.84, 3.70],
    "CCC": [1.97, 1.88, 4.37, 16.35, 2.06, 0.00, 0.00, 0.00, 0.00, 0.00],
}
CUMULATIVE = {
    "AAA": [0.00, 0.00, 0.00, 0.00, 0.00, 0.15, 0.21, 0.21, 0.21, 0.21],
    "AA": [0.00, 0.00, 1.39, 1.72, 1.92, 1.92, 2.18, 2.18, 2.29, 2.42],
    "A": [0.00, 0.39, 0.71, 0.71, 0.71, 0.82, 0.93, 1.00, 1.13, 1.13],
    "BBB": [0.03, 0.23, 0.35, 0.61, 1.00, 1.00, 1.14, 1.14, 1.34, 2.13],
    "BB": [0.00, 0.50, 1.07, 1.34, 1.86, 4.59, 7.48, 7.48, 7.48, 10.70],
    "B": [1.40, 2.04, 4.72, 8.24, 11.54, 14.95, 20.31, 22.95, 28.22, 30.88],
    "CCC": [1.97, 3.81, 8.01, 23.05, 24.64, 24.64, 24.64, 24.64, 24.64, 24.64],
}
TABLE_6 = {
    "AAA": [45, 100, 165, 246, 343, 447, 578, 747, 954, 1201],
    "AA": [76, 169, 254, 373, 529, 725, 924, 1215, 1554, 1949],
    "A": [105, 222, 369, 558, 786, 1051, 1370, 1775, 2259, 2853],
    "BBB": [171, 367, 614, 901, 1229, 1671, 2190, 2856, 3641, 4493],
    "BB": [313, 666, 1097, 1653, 2289, 2714, 3164, 4316, 5639, 6233],
    "B": [370, 849, 1225, 1583, 2077, 2589, 2838, 3515, 3421, 4215],
    "CCC": [572, 1421, 2312, 1899, 3083],
}
SPREADS_PCT = {"AAA": 0.47, "AA": 0.81, "A": 1.09, "BBB": 1.76, "BB": 2.99, "B": 4.08, "CCC": 7.08}


def test_table_1(mill):
    table = np.array(TABLE_1.split(), float).reshape(-1, 4)
    terms = bonds(
        *(
            {"issue_date": f"{year:.0f}-02-01", "maturity_date": f"{year + 1:.0f}-02-01", "amount": par}
            for year, par, _, _ in table
        )
    )
    defaults = events(*((f"b{n}", f"{row[0]:.0f}-10-01", "default", row[2]) for n, row in enumerate(table)))
    mill.write(bonds=terms, bond_events=defaults).run("mortality", "1989-12-31")
    rates = mill.sql("FROM altman_annual_default_rates")["default_rate_pct"].to_list()
    assert rates == [4.030, *table[1:, 3]]  # 1989 is printed as 4.035, which its amounts do not give
    averages = mill.sql(
        "SELECT 100 * average_default_rate FROM annual_default_rates"
        " WHERE population = 'high_yield' AND calendar_year IN (1970, 1978, 1983) ORDER BY calendar_year"
    )
    assert averages.to_series().to_list() == pytest.approx([2.485, 2.095, 2.706], abs=0.001)


@pytest.mark.parametrize("grade", YEARLY)
def test_table_3_cumulative_rows_follow_from_the_yearly_rows(grade):
    assert 100 * cumulative_mortality(np.array(YEARLY[grade]) / 100) == pytest.approx(
        CUMULATIVE[grade], abs=0.02
    )


@pytest.fixture(scope="module")
def ledger(tmp_path_factory):
    """Issues of 1971-88 that die at Table 3's yearly rates, and are called and sunk besides."""
    terms, happenings = [], []
    for grade, rates in YEARLY.items():
        for issued in range(1971, 1989):
            name, left = f"b{len(terms)}", 100.0 * (issued - 1965)
            dates = {"issue_date": f"{issued}-03-15", "maturity_date": f"{issued + 20}-03-15"}
            terms.append(dates | {"original_rating": grade, "amount": left, "coupons_per_year": 2})
            for age, rate in enumerate(rates):
                shares = {"call": 0.04 * (age > 2), "default": rate / 100, "sinking_fund": 0.03}
                happenings += [
                    (name, f"{issued + age}-{month:02}-01", kind, left * share)
                    for month, (kind, share) in zip((5, 8, 11), shares.items(), strict=True)
                    if share
                ]
                left *= 1 - sum(shares.values())
    mill = Mill(tmp_path_factory.mktemp("altman")).write(bonds=bonds(*terms), bond_events=events(*happenings))
    mill.run("mortality", "1988-12-31")
    return mill


@pytest.mark.parametrize("grade", YEARLY)
def test_table_3_from_a_ledger_with_calls_and_sinking_funds(ledger, grade):
    rates = ledger.sql(f"FROM mortality_rates WHERE original_rating = '{grade}' AND year <= 10 ORDER BY year")
    assert (100 * rates["cumulative_rate"]).to_list() == pytest.approx(CUMULATIVE[grade], abs=0.02)
    assert rates["unadjusted_cumulative_rate"][-1] < rates["cumulative_rate"][-1]
    printed = ledger.sql(
        "SELECT COLUMNS('year_') FROM altman_mortality"
        f" WHERE original_rating = '{grade}' AND measure = 'yearly'"
    )
    assert list(printed.row(0)) == YEARLY[grade]


def test_table_6_at_a_flat_government_rate(ledger):
    found = ledger.sql("FROM altman_return_spreads")
    for grade, printed in TABLE_6.items():
        half, spreads = (10 + SPREADS_PCT[grade]) / 200, found[f"{grade.lower()}_bp"].to_numpy()
        wealth = np.cumprod((1 + half) ** 2 - np.array(YEARLY[grade]) / 100 * (0.6 + half))
        assert spreads == pytest.approx(1e4 * (wealth - 1.05 ** (2 * np.arange(1, 11))), abs=0.5)
        assert spreads[: len(printed)] == pytest.approx(printed, rel=0.25)
    assert found["bb_bp"][-1] == 6423
    assert found["bb_bp"][1] < found["b_bp"][1]
    assert (found["bb_bp"] > found["b_bp"])[4:].all()


def test_single_b_overtakes_bb_again_at_a_spread_of_five_and_a_half(mill):
    """Section 5.3, as a scenario that needs no feed."""
    rates = ", ".join(f"{grade} = {[rate / 100 for rate in YEARLY[grade]]}" for grade in ("BB", "B"))
    mill.configure(
        f"[mortality.scenarios.late_1989]\nspreads_pct = {{ B = 5.5 }}\nmarginal_rates = {{ {rates} }}"
    )
    mill.run("mortality", "2000-12-31")
    found = mill.sql("FROM altman_return_spreads WHERE scenario = 'late_1989'")
    assert (found["b_bp"] > found["bb_bp"]).to_list() == [True] * 10
