import polars as pl
import pytest

from assets.core import demo_world as world
from assets.ruin.demo import sample
from tests.support import Mill

LATEST = "as_of = '2003-09-30'"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    part = sample()
    mill = Mill(tmp_path_factory.mktemp("demo"), part.settings).write(**part.feeds)
    mill.run("ruin", "2003-08-31", world.AS_OF)
    return mill


def test_the_regressions_recover_what_the_market_was_simulated_with(demo):
    fits = demo.sql(f"SELECT * FROM ruin_regressions WHERE {LATEST} AND method = 'vinso'").rows_by_key(
        "group", named=True, unique=True
    )
    risky, utilities = fits["risky"], fits["utilities"]
    assert (risky["firms"], risky["risk_regressor"]) == (20, "log_survival")
    assert (risky["earnings_coefficient"], risky["risk_coefficient"]) == pytest.approx((1, 1), abs=0.15)
    assert risky["cost_of_capital"] == pytest.approx(0.12, rel=0.05)
    assert utilities["risk_regressor"] == "log_safety_index"
    assert utilities["restricted_cost_of_capital"] == pytest.approx(0.0667, rel=0.03)
    ratios = demo.sql(
        f"SELECT market_to_model FROM ruin_valuation WHERE {LATEST} "
        "AND method = 'vinso' AND firm_id LIKE '%RISK%'"
    )
    assert ratios.to_series().to_list() == pytest.approx([1] * 20, abs=0.1)


@pytest.mark.parametrize("method", ["vinso", "refined"])
def test_the_ranking_follows_the_ratings_and_the_one_year_probability(demo, method):
    ranking = demo.sql(
        f"FROM ruin_ranking WHERE {LATEST} AND method = '{method}' ORDER BY risk_rank NULLS LAST"
    )
    shared = [name.id for name in reversed(world.SHARED_NAMES)]
    assert [firm for firm in ranking["firm_id"] if firm in shared] == shared
    assert ranking["risk_rank"].to_list() == [*range(1, ranking.height), None]
    assert ranking["one_year_ruin_probability"].drop_nulls().is_sorted(descending=True)
    assert ranking["status"][-1] == "short_history"
    assert ("no forecast" in ranking["basis"][0]) == (method == "vinso")
    watched = demo.sql("SELECT id, value FROM watch_list WHERE family = 'ruin'")
    risky = ranking.filter(pl.col("one_year_ruin_probability") >= 0.05)
    assert (set(watched.rows()) == set(risky["firm_id", "one_year_ruin_probability"].rows())) == (
        method == "refined"
    )


def test_the_retailers_move_in_september_led_by_the_one_with_a_loss(demo):
    movers = demo.sql("SELECT id, change FROM movers WHERE family = 'ruin' ORDER BY mover_rank")
    assert set(movers["id"]) <= {f"SIM-RISK-{number:02}" for number in range(3, 21, 4)}
    assert movers["id"][0] == "SIM-RISK-07"
    assert movers["change"][0] > 0.05
    assert (
        demo.sql("FROM firm_quarters WHERE firm_id = 'SIM-RISK-07' AND quarter_end = '2003-07-31'")[
            "ebit"
        ].item()
        < 0
    )
