"""The panel as an asset of its own, upstream of the fit, the scoring and the validation."""

from datetime import date

import pytest

from assets.core import registry
from assets.core.runner import run_step
from assets.insurers import demo, shared_panel
from models.insurer_pd.simulate import simulate_insurers
from tests.support import Mill

SETTINGS = "[pd]\nhorizons = 12\nrecalibrate_months = 12\ncovariates = ['profitability', 'liquidity']\n"
FEEDS = demo.insurer_feeds(simulate_insurers(80, 60, seed=1, default_multiple=60), 2000)


def insurers(root):
    return Mill(root).append_settings(SETTINGS).write(**FEEDS)


def test_a_run_builds_the_months_panel_once(tmp_path, monkeypatch):
    built, build = [], shared_panel.build_panel
    monkeypatch.setattr(
        shared_panel, "build_panel", lambda *given, **named: built.append(given[1]) or build(*given, **named)
    )
    insurers(tmp_path).run("pd", "2004-12-31")
    assert built == [date(2004, 12, 31)]


@pytest.mark.parametrize("day", [date(2004, 12, 31), date(2005, 6, 30)])
def test_scoring_alone_publishes_the_panel_and_a_rebuilt_panel_scores_the_same(tmp_path, day):
    mill, scoring = insurers(tmp_path), registry.step_named("pd_term_structure")
    run_step(mill.load(), scoring, [day])
    assert mill.sql("SELECT DISTINCT as_of FROM insurer_panel").item() == day
    bounds = "SELECT covariate, floor, cap, median FROM {} WHERE as_of = '{}' ORDER BY 1"
    kept = mill.sql(bounds.format("insurer_panel_bounds", day))
    assert kept.height == 2 and kept.equals(mill.sql(bounds.format("pd_covariates", "2004-12-31")))
    scored = mill.contents("pd")
    shared_panel._last_built.clear()
    assert run_step(mill.load(), scoring, [day], force=True).computed == 1
    assert mill.contents("pd") == scored
