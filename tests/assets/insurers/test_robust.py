"""The robust model: what should not move it, what should, and that it still explains itself."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from assets.insurers import demo
from models.insurer_pd import ScoreMap, has_helped, recent_level
from tests.assets.insurers.samples import AS_OF, FEEDS, one_year, scored, with_shells

THREE_FILES = {name: rows for name, rows in FEEDS.items() if name != "macro"}
SLUMP = {"slump": {"profitability": -0.05}}


@pytest.fixture(scope="module")
def found():
    return scored(THREE_FILES, model="robust", scenarios=SLUMP)


def with_own(values):
    x = pl.col("profit_before_tax") / pl.col("total_assets")
    feeds = THREE_FILES | {"insurer_financials": FEEDS["insurer_financials"].with_columns(own=values(x))}
    return one_year(scored(feeds, model="robust", covariates=["own", "liquidity"]))


@pytest.mark.parametrize(
    "transform", [lambda x: (40 * x).exp(), lambda x: x**3, lambda x: 1e9 * x - 5, lambda x: x.rank()]
)
def test_an_increasing_transform_of_a_covariate_hardly_moves_a_pd(transform):
    plain = with_own(lambda x: x)
    assert plain.max() > 10 * plain.min()
    assert_allclose(with_own(transform), plain, rtol=0.03)


@pytest.mark.parametrize("seed", range(3))
def test_a_few_absurd_statements_hardly_move_the_other_firms(found, seed):
    statements = FEEDS["insurer_financials"]
    chosen = np.random.default_rng(seed).choice(statements.height, 3, replace=False)
    absurd = statements["profit_before_tax"].clone().scatter(chosen, [-1e15, 1e15, -1e18])
    after = scored(THREE_FILES | {"insurer_financials": statements.with_columns(absurd)}, model="robust")
    others = ~found["pd_implied_ratings"]["firm_id"].is_in(statements["firm_id"][chosen].implode())
    moves = np.abs(np.log(one_year(after) / one_year(found)))[others.to_numpy()]
    assert moves.max() < 0.15 and moves.mean() < 0.03


def test_a_shell_company_in_the_demo_swamps_the_papers_model_with_a_warning_and_leaves_robust_alone():
    clean = demo.sample().feeds
    feeds = clean, with_shells(clean, 1, [1995, 1996])
    options = {"as_of": date(2003, 9, 30), "covariates": ["liquidity", "profitability", "relative_size"]}
    before, after = (scored(each, **options) for each in feeds)
    assert "swamped" not in before["notes"] and "outliers have swamped profitability:" in after["notes"]
    swamping = np.abs(np.log(one_year(after) / one_year(before)))
    before, after = (scored(each, model="robust", **options) for each in feeds)
    # It still counts as what it is: one weak firm that survived, beside 42 that did not.
    moves = np.abs(np.log(one_year(after) / one_year(before)))
    assert np.median(moves) < 0.1 and np.median(moves) < np.median(swamping) / 4


def test_a_pd_follows_from_the_published_terms_level_and_coefficients(found):
    firm = found["pd_implied_ratings"].sort("one_year_pd")["firm_id"][-1]
    level = found["pd_contributions"].filter(firm_id=firm, covariate="recent_level")["value"].item()
    x = found["insurer_panel"].filter(firm_id=firm, month=AS_OF).row(0, named=True)
    x |= {"intercept": 1, "recent_level": np.log(level)}
    for horizon in (1, 24):
        slopes = found["pd_coefficients"].filter(risk="default", horizon_months=horizon)
        intensity = np.exp(sum(x[name] * slope for name, slope in slopes["covariate", "coefficient"].rows()))
        published = found["pd_term_structure"].filter(firm_id=firm, horizon_months=horizon)["forward_pd"]
        assert published.item() == pytest.approx(1 - np.exp(-intensity / 12))


def test_drivers_add_up_and_are_in_the_users_units(found):
    drivers = found["pd_contributions"]
    totals = drivers.group_by("firm_id").agg(pl.col("contribution").sum()).sort("firm_id")
    assert_allclose(totals["contribution"], one_year(found), atol=1e-12)
    assert not drivers["covariate"].str.contains("__").any()
    shown = drivers.filter(covariate="profitability").join(found["pd_implied_ratings"], on="firm_id")
    shown = shown.join(FEEDS["insurer_financials"], on=["firm_id", "fiscal_year"])
    assert_allclose(shown["value"], shown["profit_before_tax"] / shown["total_assets"])


def test_a_scenario_in_the_users_units_raises_every_pd_that_is_not_at_the_limit(found):
    stress = found["pd_stress"].filter(horizon_months=1)
    ratio = stress["cumulative_pd"] / stress["base_cumulative_pd"]
    assert ratio.min() >= 1 - 1e-12 and ratio.median() > 1.1


def test_common_covariates_are_dropped_by_name_unless_kept_and_a_firm_has_one_short_rate():
    kept = scored(FEEDS, model="robust", robust={"keep_common": ["short_rate"]})
    assert "not shown to help in earlier years" in kept["notes"] and "stock_return" in kept["notes"]
    rates = kept["pd_contributions"].filter(pl.col("covariate").str.starts_with("short_rate"))
    rates = rates.join(FEEDS["insurers"], on="firm_id").join(FEEDS["macro"].filter(date=AS_OF), on="country")
    assert rates["covariate"].unique().to_list() == ["short_rate"] and rates["country"].n_unique() == 3
    assert_allclose(rates["value"], rates["short_rate_pct"])


def test_unset_covariates_leave_out_a_macro_series_with_a_gap():
    macro = FEEDS["macro"].filter(pl.col("date").dt.year() != 2004)
    assert "left out, as macro does not cover" in scored(FEEDS | {"macro": macro}, model="robust")["notes"]


def test_a_firm_that_stops_filing_keeps_a_pd_but_no_rating_until_the_bound(found):
    silent = found["pd_implied_ratings"].filter(status="stale_statement")
    assert silent.height and silent["one_year_pd"].min() > 0 and silent["implied_rating"].is_null().all()
    assert silent["fiscal_year"].is_between(2003, 2005).all()
    bounded = scored(THREE_FILES, model="robust", robust={"silent_months": 24})["pd_implied_ratings"]
    assert bounded.height == found["pd_implied_ratings"].height - silent.height


def test_a_statement_is_overdue_only_when_most_firms_have_filed(found):
    assert found["insurer_panel"].filter(month=AS_OF, fiscal_year=2006)["statement__overdue"].min() == 1
    late = scored(THREE_FILES, date(2009, 4, 30), model="robust")["insurer_panel"]
    assert late.filter(month=date(2009, 4, 30), fiscal_year=2007)["statement__overdue"].max() == 0


@pytest.mark.parametrize("method", ["per_horizon", "smc"])
def test_the_other_methods_agree_with_the_curves(found, method):
    other = scored(THREE_FILES, model="robust", method=method, smc={"particles": 50, "moves": 1}, horizons=12)
    assert np.corrcoef(np.log(one_year(other)), np.log(one_year(found)))[0, 1] > 0.9
    assert one_year(other).sum() == pytest.approx(one_year(found).sum(), rel=0.25)


def test_scores_are_standard_normal_within_their_limit_and_ties_share_one():
    sample = np.random.default_rng(0).normal(size=20_000)
    assert_allclose(ScoreMap.of(np.exp(sample), 2)(np.exp(sample)), sample.clip(-2, 2), atol=0.04)
    dummy = ScoreMap.of(np.repeat([0, 1.0, np.nan], [50, 50, 9]), 2)
    assert_allclose(dummy(np.array([0, 1, np.nan])), [-0.6745, 0.6745, np.nan], atol=1e-4)


def test_the_recent_level_by_hand():
    level = recent_level(np.array([10.0, 0, 1]), np.array([2.0, 2, 3]), months=2, credibility=5)
    assert_allclose(np.exp(level), [15 / 7, 15 / 9, 6 / 10])


def test_a_common_covariate_passes_when_it_is_real_and_seldom_on_shared_shocks_alone():
    random, expected = np.random.default_rng(0), np.full((25, 1), 40.0)

    def passes(slope):
        scores, shocks = random.normal(size=(2, 25, 1))
        return has_helped(
            scores, random.poisson(expected * np.exp(slope * scores + 0.3 * shocks)), expected, 0.1
        )

    assert np.mean([passes(0.6) for _ in range(40)]) > 0.7
    assert np.mean([passes(0) for _ in range(40)]) < 0.1
