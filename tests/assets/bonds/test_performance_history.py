"""Mortality and repayment through the warehouse, on the demo's bonds."""

from datetime import date

import polars as pl
import pytest

from assets.bonds.demo import sample
from assets.core import registry
from assets.core.demo_world import SHARED_NAMES, Sample
from assets.core.workspace import open_workspace
from assets.mortality import demo as mortality
from assets.ratings import demo as ratings
from assets.repayment import demo as repayment
from tests.support import Mill

FAMILIES = ("mortality", "repayment")
TABLES = [table for step in registry.steps() if step.family in FAMILIES for table in step.tables]
EARLY, MIDDLE, LATE = date(1970, 1, 31), date(2002, 11, 30), date(2003, 9, 30)


@pytest.fixture(scope="module")
def demo_bonds():
    settings = mortality.sample().settings + repayment.sample().settings
    return Sample(sample().feeds | {"ratings": ratings.sample().feeds["ratings"]}, settings)


def published(mill, day):
    snapshot = open_workspace(mill.root).store.snapshot()
    return {table.name: snapshot.read(table, [day]) for table in TABLES}


def run(root, settings, feeds, *days):
    mill = Mill(root, f"[calendar]\nstart = 1950-01-01\n{settings}").write(**feeds)
    for family in FAMILIES:
        mill.run(family, *days)
    return mill


@pytest.fixture(scope="module")
def whole(tmp_path_factory, demo_bonds):
    return run(tmp_path_factory.mktemp("whole"), demo_bonds.settings, demo_bonds.feeds, EARLY, MIDDLE, LATE)


def test_one_date_on_shuffled_data_cut_there_equals_that_date_of_a_range(whole, demo_bonds, tmp_path):
    cut = {
        name: rows.filter(pl.col("issue_date" if name == "bonds" else "date") <= MIDDLE).sample(
            fraction=1, shuffle=True, seed=1
        )
        for name, rows in demo_bonds.feeds.items()
    }
    alone = run(tmp_path, demo_bonds.settings, cut, MIDDLE)
    expected = published(whole, MIDDLE)
    for name, rows in published(alone, MIDDLE).items():
        assert rows.height, name
        assert rows.equals(expected[name]), name


def test_a_date_before_the_data_has_only_what_the_settings_give(whole):
    filled = [name for name, rows in published(whole, EARLY).items() if rows.height]
    assert sorted(filled) == ["required_yields", "return_scenarios"]


def test_the_published_par_is_conserved(whole):
    gap = whole.sql(
        "SELECT max(abs(issued - outstanding - defaulted - called - sunk - matured)) FROM new_issues"
    )
    assert gap.item() < 1e-9
    assert (
        min(
            whole.sql(
                "SELECT sum(outstanding), sum(defaulted), sum(called), sum(sunk), sum(matured)"
                " FROM new_issues"
            ).row(0)
        )
        > 0
    )


def test_the_shared_names_are_priced_in_the_order_of_their_ratings(whole):
    query = (
        f"FROM market_repayment_probabilities WHERE as_of = '{LATE}' AND status = 'ok'"
        " ORDER BY annual_default_probability"
    )
    names = [name.id for name in SHARED_NAMES]
    assert [issuer for issuer in whole.sql(query)["issuer_id"] if issuer in names] == names


def test_implied_probabilities_stand_beside_realised_mortality(whole):
    where = f"WHERE as_of = '{LATE}' AND original_rating = 'BB'"
    found = whole.sql(f"FROM implied_against_realised {where} AND year = 5").row(0, named=True)
    assert (
        found["realised_default_rate"]
        == whole.sql(
            f"SELECT cumulative_rate FROM mortality_rates {where} AND year = 5 AND basis = 'par'"
        ).item()
    )
    for name, table in (("issue", "repayment_probabilities"), ("market", "market_repayment_probabilities")):
        yearly = whole.sql(
            f"SELECT weighted_avg(annual_default_probability, amount) FROM {table} {where}"
        ).item()
        assert found[f"{name}_implied_default_probability"] == pytest.approx(1 - (1 - yearly) ** 5)
