"""The pd family through the warehouse."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from assets.core.compute import Compute
from assets.core.demo_world import SHARED_NAMES
from assets.core.runner import run_step
from assets.insurers import demo
from assets.insurers.assets import distance_to_default, pd_coefficients, pd_term_structure
from models.insurer_pd.simulate import simulate_insurers
from tests.support import Mill
from warehouse.errors import CreditmillError

DAYS = ("2003-08-31", "2003-09-30")
OWN = (
    '[pd]\nhorizons = 48\ncovariates = ["profitability", "relative_size", "north_america", "total_assets"]\n'
)


@pytest.fixture(scope="module")
def sample():
    return demo.sample()


def as_paper(sample):
    return sample.settings.replace('model = "robust"', "")


@pytest.fixture(scope="module")
def ran(sample, tmp_path_factory):
    mill = Mill(tmp_path_factory.mktemp("pd")).append_settings(as_paper(sample)).write(**sample.feeds)
    mill.run("pd", *DAYS)
    return mill


@pytest.fixture
def three_years(mill):
    """Three files, with assets in the billions."""
    feeds = demo.insurer_feeds(simulate_insurers(150, 36, default_multiple=60), 2000)
    del feeds["macro"]
    feeds["insurers"] = feeds["insurers"].with_columns(country=pl.lit("US"))
    feeds["insurer_financials"] = feeds["insurer_financials"].with_columns(pl.selectors.float() * 1000)
    return mill.write(**feeds)


def run_only(step, mill, day="2004-01-31"):
    return run_step(mill.load(), step, [date.fromisoformat(day)])


def test_the_demo_fills_the_tables_and_scores_the_shared_names(ran):
    for name in (
        "pd_stress",
        "pd_cap_curves",
        "pd_exits_by_year",
        "pd_covariate_summary",
        "distance_to_default",
    ):
        assert ran.sql(f"FROM {name}").height
    pds = dict(
        ran.sql(f"SELECT firm_id, one_year_pd FROM pd_implied_ratings WHERE as_of = '{DAYS[1]}'").rows()
    )
    shared = [pds[name.id] for name in SHARED_NAMES]
    assert shared == sorted(shared)


def test_a_pd_follows_from_the_published_panel_and_coefficients(ran):
    firm = "firm_id = 'SIM-CEDAR'"
    x = ran.sql(f"SELECT *, 1 AS intercept FROM insurer_panel WHERE {firm} AND month = as_of").row(
        0, named=True
    )
    coefficients = ran.sql(f"FROM pd_coefficients WHERE as_of = '{DAYS[1]}'")
    alive, default, other = 1, 0, 0
    for row in ran.sql(f"FROM pd_term_structure WHERE {firm} AND as_of = '{DAYS[1]}' ORDER BY 3").to_dicts():
        own = coefficients.filter(horizon_months=row["horizon_months"])
        f, g = (
            np.exp(
                sum(
                    x[name] * value
                    for name, value in own.filter(risk=risk)["covariate", "coefficient"].rows()
                )
            )
            for risk in ("default", "other_exit")
        )
        p, q = 1 - np.exp(-f / 12), np.exp(-f / 12) * (1 - np.exp(-g / 12))
        alive, default, other = alive * (1 - p - q), default + alive * p, other + alive * q
        assert_allclose(
            [row["forward_pd"], row["cumulative_pd"], row["cumulative_poe"]], [p, default, other], 1e-9
        )
    assert row["horizon_months"] == 60
    signed = coefficients.filter(pl.col("covariate").is_in(["liquidity", "profitability"]), risk="default")
    assert signed["upper_90"].max() <= 0 and (signed["lower_90"] <= signed["coefficient"]).all()


def test_contributions_history_ratings_and_counts_agree_with_the_term_structure(ran):
    found = ran.sql(
        "WITH parts AS (SELECT firm_id, sum(contribution) total, sum(change_contribution) change"
        f" FROM pd_contributions WHERE as_of = '{DAYS[1]}' GROUP BY 1)"
        " SELECT t.cumulative_pd, total, change, one_year_pd, implied_rating, now.cumulative_pd AS latest,"
        " earlier.cumulative_pd AS earlier FROM pd_term_structure t JOIN parts USING (firm_id)"
        " JOIN pd_implied_ratings USING (as_of, firm_id)"
        " JOIN pd_history now ON now.firm_id = t.firm_id AND now.month = t.as_of"
        f" JOIN pd_history earlier ON earlier.firm_id = t.firm_id AND earlier.month = '{DAYS[0]}'"
        " WHERE t.horizon_months = 12 AND t.as_of = now.as_of"
    )
    assert found.height > 200
    for name in ("total", "one_year_pd", "latest"):
        assert_allclose(found[name], found["cumulative_pd"], atol=1e-12)
    assert_allclose(found["change"], found["latest"] - found["earlier"], atol=1e-12)
    graded = found.filter(pl.col("one_year_pd").is_between(0.004, 0.02) != (pl.col("implied_rating") == "BB"))
    assert graded.is_empty()
    mean = ran.sql(
        "SELECT sum(defaults * probability) FROM pd_default_counts"
        f" WHERE as_of = '{DAYS[1]}' AND scenario = 'base' AND horizon_months = 12"
    )
    assert mean.item() == pytest.approx(found["cumulative_pd"].sum(), rel=1e-6)
    assert ran.sql("FROM pd_change_attribution").height == found.height


def test_a_stress_shifts_the_log_intensity_by_the_coefficients_of_the_firms_own_country(ran):
    slopes = dict(
        ran.sql(
            f"SELECT covariate, coefficient FROM pd_coefficients WHERE as_of = '{DAYS[1]}'"
            " AND risk = 'default' AND horizon_months = 1"
        ).rows()
    )
    found = ran.sql(
        "SELECT lower(country), ln(ln(1 - cumulative_pd) / ln(1 - base_cumulative_pd)) FROM pd_stress"
        f" JOIN insurers USING (firm_id) WHERE as_of = '{DAYS[1]}' AND scenario = 'liquidity_squeeze'"
        " AND horizon_months = 1 AND base_cumulative_pd > 1e-9"
    ).rows()
    assert len({country for country, _ in found}) > 1
    for country, shift in found:
        assert shift == pytest.approx(
            2 * slopes[f"short_rate_{country}"] - 0.5 * slopes["liquidity"], abs=1e-3
        )


def test_equities_give_financial_dtd_only_where_macro_has_none(ran, sample):
    used = dict(
        ran.sql("SELECT DISTINCT country, financial_dtd FROM insurer_panel WHERE month = as_of").rows()
    )
    firms = ran.sql(f"FROM distance_to_default WHERE as_of = '{DAYS[1]}' ORDER BY firm_id")
    assert_allclose(firms["asset_volatility"], [0.07, 0.09, 0.11], rtol=0.12)
    assert used["FR"] == firms["dtd"].median()
    assert used["US"] == sample.feeds["macro"].filter(country="US")["financial_dtd"][-1]


def test_no_look_ahead_and_one_date_equals_its_place_in_a_range(ran, sample, mill):
    day = date.fromisoformat(DAYS[0])
    cut = {
        "insurers": pl.lit(True),
        "insurer_financials": pl.col("fiscal_year") < day.year,
        "insurer_events": pl.col("event_date") <= day,
    }
    mill.append_settings(as_paper(sample))
    mill.write(
        **{
            name: rows.filter(cut.get(name, pl.col("date") <= day)).reverse()
            for name, rows in sample.feeds.items()
        }
    )
    mill.run("pd", day)
    alone = mill.contents("pd")
    assert len(alone) == 5 and alone.items() <= ran.contents("pd").items()


def test_later_filings_firms_and_liquidations_restate_nothing(three_years):
    three_years.append_settings(OWN).run("pd", "2003-05-31")
    before = three_years.contents("pd")
    three_years.write(
        "more.csv",
        insurers="firm_id,country\nnew,CA\n",
        insurer_financials="firm_id,fiscal_year,available_on,total_assets\nnew,2002,2003-06-01,5\n",
        insurer_events="firm_id,event_date,event_type,rehabilitation_date\nSIM-00001,2003,Liquidated,2001-05\n",
    )
    assert not any(outcome.computed for outcome in three_years.run("pd", "2003-05-31").values())
    three_years.run("pd", "2003-05-31", force=True)
    assert three_years.contents("pd") == before


def test_the_out_of_time_test_uses_the_calibration_of_its_cut_off(three_years):
    three_years.append_settings(OWN + "validation_cutoff = 2003-01-15\nrecalibrate_months = 12\n")
    three_years.run("pd", "2003-03-31")
    rates = three_years.sql(
        "FROM pd_default_rates WHERE sample = 'out_of_time' AND horizon_months = 12 ORDER BY month"
    )
    assert rates["month"].cast(pl.String).to_list() == ["2003-01-31", "2003-02-28", "2003-03-31"]
    published = three_years.sql(
        "SELECT avg(one_year_pd), max(calibration_as_of) FROM pd_implied_ratings"
    ).row(0)
    assert published == (pytest.approx(rates["predicted_rate"][-1], rel=1e-9), date(2002, 12, 31))
    assert three_years.sql("SELECT DISTINCT as_of FROM pd_coefficients").item() == date(2002, 12, 31)


def test_three_files_are_told_what_is_missing_and_then_give_pds(three_years):
    assert run_only(pd_coefficients, three_years).lacking == (
        "macro for short_rate, stock_return, financial_dtd (equities can give financial_dtd); "
        "or leave those covariates out of pd.covariates"
    )
    outcomes = three_years.append_settings(OWN).run("pd", "2004-01-31")
    assert "dropped as constant in the sample: north_america" in outcomes["pd_coefficients"].notes
    assert three_years.sql("SELECT max(total_assets) FROM insurer_panel").item() > 1e9
    statuses = "SELECT status, min(horizon_months), count(*) - count(cumulative_pd) FROM pd_term_structure"
    assert three_years.sql(f"{statuses} GROUP BY 1 ORDER BY 2").rows() == [
        ("ok", 1, 0),
        ("extrapolated", 25, 0),
    ]
    three_years.append_settings("[pd.scenarios]\nloss = { profitability = -0.1 }\n")
    computed = [name for name, outcome in three_years.run("pd", "2004-01-31").items() if outcome.computed]
    assert computed == ["pd_term_structure"]


def test_a_sample_without_defaults_has_no_pds_a_status_and_no_ratings(three_years):
    three_years.append_settings(OWN).write(insurer_events="firm_id,event_date,event_type\n")
    notes = three_years.run("pd", "2004-01-31")["pd_coefficients"].notes
    assert "default: the sample has no such exit, so its intensity is zero" in notes
    ratings = three_years.sql("SELECT DISTINCT one_year_pd, implied_rating, status FROM pd_implied_ratings")
    assert ratings.rows() == [(None, None, "no_defaults")]
    assert three_years.sql("SELECT count(accuracy_ratio) FROM pd_validation").item() == 0


def test_a_fit_that_has_not_converged_gives_no_figures(three_years):
    run_only(pd_term_structure, three_years.append_settings(OWN + "[pd.fit]\nmax_iterations = 1\n"))
    assert three_years.sql("SELECT DISTINCT cumulative_pd, status FROM pd_term_structure").rows() == [
        (None, "not_converged")
    ]
    assert three_years.sql("SELECT converged FROM pd_fits WHERE risk = 'default'").item() is False


def test_before_the_data_the_tables_are_empty_and_its_first_month_has_no_history(three_years):
    three_years.append_settings(OWN).run("pd", "2001-01-31", "2001-02-28")
    found = three_years.sql("SELECT DISTINCT as_of, cumulative_pd, status FROM pd_term_structure")
    assert found.rows() == [(date(2001, 2, 28), None, "no_history")]


def test_smc_stores_its_steps(three_years):
    run_only(pd_coefficients, three_years.append_settings(OWN + 'method = "smc"\n[pd.smc]\nparticles = 50\n'))
    assert three_years.sql("SELECT max(temperature) FROM pd_smc_steps GROUP BY risk").rows() == [(1,), (1,)]
    assert three_years.sql("SELECT min(smc_gain) FROM pd_fits").item() > -1


def test_an_unknown_event_type_is_rejected_until_it_has_an_outcome(mill):
    mill.write(insurer_events="firm_id,event_date,event_type\na,2001,Merged\na,2002,Bankrupt\n")
    with pytest.raises(CreditmillError, match=r"(?s)row 3.*Bankrupt.*not a known event type"):
        mill.load()
    mill.append_settings('[pd.panel.event_outcomes]\nbankrupt = "default"\n').load()
    assert mill.sql("FROM insurer_events").height == 2


def test_firms_without_a_distance_to_default_say_why(mill, sample):
    days = sample.feeds["equities"].filter(firm_id="SIM-BANK-1").tail(120)
    unlevered = days.with_columns(
        firm_id=pl.lit("unlevered"), short_term_debt=0, long_term_debt=0, other_liabilities=0
    )
    equities = pl.concat([days, days.tail(30).with_columns(firm_id=pl.lit("young")), unlevered])
    mill.append_settings('[pd.dtd]\nother_liabilities_share = "estimate"\n').write(equities=equities)
    notes = mill.run("pd", DAYS[1])["distance_to_default"].notes
    assert any("no short rate" in note for note in notes)
    found = mill.sql("SELECT status, dtd IS NULL FROM distance_to_default ORDER BY firm_id")
    assert found.rows() == [("ok", False), ("no_liabilities", True), ("too_few_days", True)]


def test_a_backfill_estimates_each_months_distance_to_default_once(mill, sample):
    solved = []

    class Counting(Compute):
        def map(self, function, items):
            solved.extend(window["date"].max().month for window in items)
            return super().map(function, items)

    mill.configure("[calendar]\nstart = 2003-05-01\n").write(equities=sample.feeds["equities"])
    days = [date(2003, 4, 30), date(2003, 6, 30), date(2003, 8, 31)]
    run_step(mill.load(), distance_to_default, days, compute=Counting())
    assert solved == [5, 6, 7, 8]
    found = mill.sql("SELECT month(as_of), month(month) FROM country_dtd ORDER BY ALL")
    assert found.rows() == [(6, 5), (6, 6), (8, 5), (8, 6), (8, 7), (8, 8)]
    together = mill.contents("pd")
    for day in days:
        run_step(mill.load(), distance_to_default, [day], force=True)
    assert mill.contents("pd") == together
