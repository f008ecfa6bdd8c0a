"""The ruin family through the warehouse, on firms with awkward reports."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from scipy import stats

from assets.ruin import series
from assets.ruin.assets import ruin_risk
from models.ruin.simulate import Business, simulate_reports
from tests.support import Mill
from warehouse.errors import CreditmillError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

DAY = "2020-02-29"
ENDS = pl.date_range(date(2010, 3, 1), date(2019, 12, 1), "3mo", eager=True).dt.month_end()
ROW, EBIT, SALES = pl.int_range(pl.len()), pl.col("ebit"), pl.col("sales")
BILLS_HEADER = (
    "firm_id,date,customer_class,usage_from,mean_usage,bills_per_quarter,price_per_unit,"
    "variable_cost_per_unit,charge_per_bill\n"
)


def reports(**business):
    (sales,), (ebit,) = simulate_reports(np.random.default_rng(4), Business(**business))
    columns = {"quarter_end": ENDS, "sales": sales, "ebit": ebit, "interest_expense": 4.0, "reserves": 60.0}
    return pl.DataFrame(columns)


def feed(**firms):
    return pl.concat(
        [rows.with_columns(firm_id=pl.lit(name)) for name, rows in firms.items()], how="diagonal_relaxed"
    )


def bills(firm, day="2019-06-30", count=1):
    """Profits of 1 + 5 − 2 = 4 and 1 + 10 + 5 − 8 = 8 at home, and 30 − 12 = 18 at works."""
    bands = [
        f"home,0,50,{3 * count},0.1,0.04,1",
        f"home,100,200,{count},0.05,0.04,1",
        f"works,0,300,{count},0.1,0.04,0",
    ]
    return "".join(f"{firm},{day},{band}\n" for band in bands)


def every_table(mill, day=DAY):
    query = "SELECT * FROM {} WHERE as_of = '{}' ORDER BY ALL"
    return {table.name: mill.sql(query.format(table.name, day)).rows() for table in ruin_risk.tables}


PLAIN = reports()
WEEKS = [12, 12, 12, 16] * 4 + [12, 12, 12, 17] + [13] * 20
FIRMS = {
    "plain": PLAIN,
    "seasonal": reports(seasonal_swing=30),
    "trending": reports(sales_trend=1),
    "fiscal_weeks": PLAIN.with_columns(
        quarter_end=pl.Series([date(2010, 1, 2) + timedelta(weeks=int(n)) for n in np.cumsum(WEEKS)])
        - timedelta(7)
    ),
    "long_history": pl.concat(
        [PLAIN.with_columns(pl.col("quarter_end").dt.offset_by("-10y"), ebit=-1e3), PLAIN]
    ),
    "repeated": pl.concat([PLAIN, PLAIN[5].with_columns(pl.col("quarter_end") + timedelta(3))]),
    "gaps": reports(seasonal_swing=30).filter(~ROW.is_in([3, 17, 18, 38])),
    "one_off": PLAIN.with_columns(ebit=EBIT - 150 * (ROW == 20)),
    "no_sales": PLAIN.with_columns(sales=SALES * (ROW != 9)),
    "flat_sales": PLAIN.with_columns(sales=100.0),
    "constant": PLAIN.with_columns(sales=100.0, ebit=10.1),
    "dormant": PLAIN.with_columns(sales=100.0, ebit=0.0),
    "every_other_year": PLAIN.filter(ROW // 4 % 2 == 1),
    "billed": PLAIN,
    "loss_making": PLAIN.with_columns(ebit=EBIT - 12),
    "overborrowed": PLAIN.with_columns(interest_expense=4 + 10 * (ROW > 35)),
    "no_reserves": PLAIN.with_columns(reserves=0.0),
    "overdrawn": PLAIN.tail(3).with_columns(reserves=-1.0),
    "short": PLAIN.tail(19),
    "just_enough": PLAIN.tail(20),
    "gone": PLAIN.head(30).with_columns(reserves=-1.0),
    "half_yearly": PLAIN.filter(ROW % 2 == 1),
    "wrong_sign": PLAIN.with_columns(interest_expense=-4.0),
    "utility": PLAIN.tail(4),
    "utility_in_other_units": PLAIN,
    "utility_with_old_bills": PLAIN,
}
BILLS = (
    BILLS_HEADER
    + bills("utility")
    + bills("billed")
    + bills("utility", "2018-06-30", 2)
    + bills("utility", "2020-01-31", 2)
    + bills("utility_in_other_units", count=1000)
    + bills("utility_with_old_bills", "2015-06-30")
)


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    mill = Mill(tmp_path_factory.mktemp("ruin"), "[ruin]\ncost_of_capital = 0.1\n")
    mill.write(firm_quarters=feed(**FIRMS), customer_bills=BILLS).run("ruin", DAY)
    return mill


def rows(mill, table, firm, where="true"):
    return mill.sql(f"SELECT * FROM {table} WHERE firm_id = '{firm}' AND {where} ORDER BY ALL")


def test_each_firm_gets_a_value_or_a_status(done):
    expected = dict.fromkeys(FIRMS, ("ok", None)) | {
        "repeated": ("ok", "short_period"),
        "gaps": ("ok", "missing_quarters"),
        "one_off": ("ok", "one_off"),
        "no_sales": ("ok", "non_positive_sales"),
        "flat_sales": ("ok", "no_fixed_cost"),
        "constant": ("ok", "no_fixed_cost"),
        "dormant": ("ok", "no_fixed_cost"),
        "every_other_year": ("ok", "missing_quarters"),
        "overdrawn": ("ruined_now", None),
        "short": ("short_history", None),
        "gone": ("stale_reports", None),
        "half_yearly": ("irregular_reports", "missing_quarters"),
        "wrong_sign": ("negative_interest", None),
        "utility_in_other_units": ("ok", "bills_inconsistent"),
        "utility_with_old_bills": ("ok", "bills_unused"),
    }
    found = done.sql("SELECT firm_id, status, flags FROM ruin_firms").rows()
    assert {firm: (status, flags) for firm, status, flags in found} == expected
    risk = done.sql("SELECT * FROM ruin_risk")
    assert risk.height == 2 * len(FIRMS)
    by_method = {
        ("loss_making", "vinso"): "certain_ruin",
        ("overborrowed", "vinso"): "certain_ruin",
        ("dormant", "vinso"): "certain_ruin",
        ("dormant", "refined"): "no_variation",
        ("every_other_year", "refined"): "irregular_reports",
        ("utility", "refined"): "bills_only",
    }
    for row in risk.iter_rows(named=True):
        assert row["status"] == by_method.get((row["firm_id"], row["method"]), expected[row["firm_id"]][0])
        if row["status"] in ("ok", "bills_only"):
            assert row["ruin_probability"] == pytest.approx(stats.norm.cdf(-row["safety_index"]))
        else:
            certain = 1 if row["status"] in ("certain_ruin", "ruined_now") else None
            assert (row["safety_index"], row["ruin_probability"], row["ever_ruin_probability"]) == (
                None,
                certain,
                certain,
            )


def test_the_index_follows_from_the_reports_by_hand(done):
    (firm,) = rows(done, "ruin_firms", "plain").to_dicts()
    _, published = rows(done, "ruin_risk", "plain")["safety_index"]
    ebit = PLAIN["ebit"].to_numpy()
    drift, alpha_1, variance, third = ebit.mean() - 4, ebit.mean() + 30, ebit.var(), stats.moment(ebit, 3)

    def index(alpha_2, alpha_3):
        return ((12 * 60 * alpha_2 + 2 * alpha_3) * drift / (3 * alpha_2**2 + 2 * alpha_3 * drift)) ** 0.5

    assert (firm["fixed_cost_per_quarter"], firm["drift_per_quarter"]) == pytest.approx((30, drift))
    assert published == pytest.approx(
        index(variance + alpha_1**2, third + 3 * alpha_1 * variance + alpha_1**3)
    )
    assert firm["current_earnings_per_quarter"] == pytest.approx(ebit[-4:].mean())


def test_bills_do_not_displace_a_forecast(done):
    billed, plain = (rows(done, "ruin_risk", firm)["safety_index"] for firm in ("billed", "plain"))
    assert (billed == plain).to_list() == [True, False]


@pytest.mark.parametrize("firm", ["fiscal_weeks", "long_history", "repeated", "utility_with_old_bills"])
def test_what_is_left_out_changes_nothing(done, firm):
    assert (
        rows(done, "ruin_risk", firm).drop("firm_id").equals(rows(done, "ruin_risk", "plain").drop("firm_id"))
    )


def test_seasons_are_not_risk_and_an_old_loss_fades(done):
    scale = dict(done.sql("SELECT firm_id, forecast_scale FROM ruin_firms").rows())
    assert scale["seasonal"] == pytest.approx(scale["plain"])
    assert scale["plain"] < scale["one_off"] < 1.5 * scale["plain"]
    assert rows(done, "ruin_risk", "no_reserves")["ruin_probability"][1] > 0.25
    assert rows(done, "ruin_series_fits", "gaps")["has_quarter_effects"].all()
    assert rows(done, "ruin_series_fits", "trending")["trend_per_quarter"][0] == pytest.approx(0.4, rel=0.2)


def test_the_utility_route_pools_the_classes_by_their_bills(done):
    moments = [np.mean(np.array([4, 4, 4, 8, 18]) ** power) for power in (1, 2, 3)]
    refined, published = rows(done, "ruin_moments", "utility").select(pl.nth(3, 4, 5, 6)).rows()
    assert published == pytest.approx((5, *moments))
    assert refined == pytest.approx((5, *moments[:2], -moments[2]))
    (firm,) = rows(done, "ruin_firms", "utility").to_dicts()
    assert (firm["route"], firm["drift_per_quarter"]) == (
        "customer_bills",
        pytest.approx(PLAIN["ebit"][-4:].mean() - 4),
    )


def test_a_firm_that_earns_less_than_its_interest_may_last_for_years(done):
    curve = rows(done, "ruin_survival", "overborrowed", "method = 'refined'")
    by_horizon = dict(curve.select("horizon_months", "cumulative_ruin_probability").rows())
    assert by_horizon[12] < 0.1 < 0.5 < by_horizon[120]
    assert set(rows(done, "ruin_survival", "overdrawn")["survival_probability"]) == {0}


def test_a_firm_that_pays_its_interest_capacity_has_the_stated_risk(mill):
    rich = PLAIN.with_columns(reserves=3000.0)
    mill.write(firm_quarters=feed(rich=rich, poor=PLAIN.with_columns(reserves=1.0))).run("ruin", DAY)
    poor = rows(mill, "ruin_interest_capacity", "poor")
    assert set(poor["status", "interest_capacity_per_year"].rows()) == {("beyond_reach", None)}
    refined, vinso = rows(mill, "ruin_interest_capacity", "rich", "target_ruin_probability = 0.01").to_dicts()
    assert refined["interest_headroom_per_year"] == pytest.approx(refined["interest_capacity_per_year"] - 16)
    assert refined["one_year_headroom_per_year"] == pytest.approx(refined["one_year_capacity_per_year"] - 16)
    capacities = {
        ("refined", "ruin_probability"): refined["interest_capacity_per_year"],
        ("refined", "one_year_ruin_probability"): refined["one_year_capacity_per_year"],
        ("vinso", "ruin_probability"): vinso["interest_capacity_per_year"],
    }
    firms = {"".join(key): rich.with_columns(interest_expense=each / 4) for key, each in capacities.items()}
    mill.write(firm_quarters=feed(**firms)).run("ruin", DAY)
    for method, column in capacities:
        paying = rows(mill, "ruin_risk", method + column, f"method = '{method}'")
        assert paying[column].item() == pytest.approx(0.01)


def test_a_horizon_is_rounded_up_to_a_quarter_and_ends_with_the_forecast(mill):
    mill.configure("[ruin]\nhorizons_months = [1, 3, 24, 25]\nforecast_years = 2\n")
    mill.write(firm_quarters=feed(firm=PLAIN)).run("ruin", DAY)
    curve = rows(mill, "ruin_survival", "firm", "method = 'refined'")
    assert curve["status"].to_list() == [*["ok"] * 4, "beyond_forecast"]
    month, quarter, year, last, beyond = curve["cumulative_ruin_probability"]
    risk = rows(mill, "ruin_risk", "firm").row(0, named=True)
    assert 0 < month == quarter < year == risk["one_year_ruin_probability"]
    assert (last, beyond) == (risk["ever_ruin_probability"], None)


def test_values_follow_equations_12_and_14(mill):
    taxed = PLAIN.with_columns(tax_rate=0.3, market_value_debt=100.0)
    firms = feed(
        taxed=taxed,
        regulated=taxed.with_columns(is_regulated=pl.when(ROW < 39).then(True)),
        unknown_debt=taxed.drop("market_value_debt"),
        losing=taxed.with_columns(ebit=EBIT - 20),
    )
    mill.write(firm_quarters=firms).run("ruin", DAY)
    assert set(rows(mill, "ruin_values", "taxed").select("status", "value_at_riskiest").rows()) == {
        ("no_cost_of_capital", None)
    }
    mill.configure("[ruin]\ncost_of_capital = 0.1\n").run("ruin", DAY)
    earnings, survival = 4 * PLAIN["ebit"].mean(), 1 - rows(mill, "ruin_risk", "taxed")["ruin_probability"][1]
    query = "SELECT firm_id, status, value_at_riskiest FROM ruin_values WHERE method = 'vinso' ORDER BY 1"
    assert mill.sql(query).rows() == [
        ("losing", "non_positive_earnings", None),
        ("regulated", "ok", pytest.approx(earnings * survival / 0.1)),
        ("taxed", "ok", pytest.approx(30 + 0.7 * earnings * survival / 0.1)),
        ("unknown_debt", "no_debt_value", None),
    ]


def test_a_report_is_known_after_the_lag(mill):
    mill.write(firm_quarters=feed(firm=PLAIN)).run("ruin", "2010-03-31", "2020-01-31", DAY)
    query = "SELECT quarter_end::TEXT FROM ruin_firms ORDER BY as_of"
    assert mill.sql(query).rows() == [("2019-09-30",), ("2019-12-31",)]
    mill.configure("[ruin]\nreporting_lag_days = 31\n").run("ruin", "2020-01-31")
    assert mill.sql(query).rows() == [("2019-12-31",), ("2019-12-31",)]


def test_no_look_ahead_and_a_range_equals_its_dates(tmp_path):
    day, firms = "2018-08-31", feed(**FIRMS)
    whole = Mill(tmp_path / "whole").write(
        firm_quarters=firms, customer_bills=BILLS + bills("plain", "2018-06-30")
    )
    whole.run("ruin", "2018-07-31", day, DAY)
    known = bills("plain", "2018-06-30") + bills("utility_with_old_bills", "2015-06-30")
    cut = firms.filter(pl.col("quarter_end") <= date(2018, 7, 17)).reverse()
    alone = Mill(tmp_path / "cut").write(firm_quarters=cut, customer_bills=BILLS_HEADER + known)
    alone.run("ruin", day)
    assert all(every_table(whole, day).values())
    assert every_table(whole, day) == every_table(alone, day)


def test_chunks_do_not_change_the_results(done, mill, monkeypatch):
    monkeypatch.setattr(series, "_FIRMS_PER_CHUNK", 1)
    mill.configure("[ruin]\ncost_of_capital = 0.1\n").write(firm_quarters=feed(**FIRMS), customer_bills=BILLS)
    mill.run("ruin", DAY)
    assert every_table(mill) == every_table(done)


@pytest.mark.parametrize(
    ("bands", "problem"),
    [
        ("firm,2019-06-30,home,10,50,1,1,0,0\n", "add a band from 0"),
        (
            "firm,2019-06-30,home,0,150,1,1,0,0\nfirm,2019-06-30,home,100,200,1,1,0,0\n",
            "beyond the next band",
        ),
        ("firm,2019-06-30,home,0,50,1,1,0,0\nfirm,2019-06-30,home,100,20,1,1,0,0\n", "below usage_from"),
        (bills("stranger"), "not in the firm_quarters feed"),
    ],
)
def test_bad_bills_are_rejected(mill, bands, problem):
    with pytest.raises(CreditmillError, match=problem):
        mill.write(firm_quarters=feed(firm=PLAIN), customer_bills=BILLS_HEADER + bands).load()


@pytest.mark.parametrize(("unit", "doubted"), [(1, False), (1e6, True)])
def test_a_cost_of_capital_that_the_unit_has_moved_is_noted(mill, unit, doubted):
    """Each size comes twice, valued above and below a power of 0.9, which is not significantly below 1."""
    sizes, errors = np.repeat([0.02, 0.03, 0.04, 0.05], 2), np.tile([0.8, 1.25], 4)
    firms = {
        str(number): PLAIN.with_columns(
            pl.col("sales", "ebit", "interest_expense") * size * unit,
            reserves=size * unit * (40, 20, 30, 50)[number // 2],
            market_value_equity=10 * (40 * size) ** 0.9 * error * unit,
            market_value_debt=0.0,
        )
        for number, (size, error) in enumerate(zip(sizes, errors, strict=True))
    }
    mill.append_settings("[ruin]\nnegligible_ruin_probability = 0\n").write(firm_quarters=feed(**firms))
    notes = " ".join(mill.run("ruin", DAY)["ruin_risk"].notes)
    fit = mill.sql("FROM ruin_regressions WHERE method = 'vinso'")
    assert fit["earnings_coefficient"].item() == pytest.approx(0.9)
    assert "earnings coefficient is not 1" not in notes
    assert ("restricted_cost_of_capital" in notes) == doubted
