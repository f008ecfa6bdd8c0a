import pytest

from orchestration.demo import world
from orchestration.demo.ruin import sample
from tests.support import Mill


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    part = sample()
    mill = Mill(tmp_path_factory.mktemp("demo"), part.settings).write(**part.feeds)
    mill.run("ruin", world.AS_OF)
    return mill


def test_the_regressions_recover_what_the_market_was_simulated_with(demo):
    fits = demo.sql("SELECT * FROM ruin_regressions WHERE method = 'vinso'").rows_by_key(
        "group", named=True, unique=True
    )
    risky, utilities = fits["risky"], fits["utilities"]
    assert (risky["firms"], risky["risk_regressor"]) == (20, "log_survival")
    assert (risky["earnings_coefficient"], risky["risk_coefficient"]) == pytest.approx((1, 1), abs=0.15)
    assert risky["cost_of_capital"] == pytest.approx(0.12, rel=0.05)
    assert utilities["risk_regressor"] == "log_safety_index"
    assert utilities["restricted_cost_of_capital"] == pytest.approx(0.0667, rel=0.03)
    ratios = demo.sql(
        "SELECT market_to_model FROM ruin_valuation WHERE method = 'vinso' AND firm_id LIKE '%RISK%'"
    )
    assert ratios.to_series().to_list() == pytest.approx([1] * 20, abs=0.1)


@pytest.mark.parametrize("method", ["vinso", "refined"])
def test_the_ranking_follows_the_ratings_and_ends_with_the_utilities(demo, method):
    ranking = demo.sql(f"SELECT * FROM ruin_ranking WHERE method = '{method}' ORDER BY risk_rank NULLS LAST")
    shared = [name.id for name in reversed(world.SHARED_NAMES)]
    assert [firm for firm in ranking["firm_id"] if firm in shared] == shared
    assert ranking["risk_rank"].to_list() == [*range(1, ranking.height), None]
    assert ranking["status"].gather([0, -1]).to_list() == ["certain_ruin", "short_history"]
    assert set(ranking["route"][-17:-1]) == {"customer_bills"}
