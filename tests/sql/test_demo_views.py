"""The views and the manual's recipes, on the demo."""

import re

import pytest

from assets.core.demo_world import SHARED_NAMES
from tests.support import REPOSITORY

RECIPES = re.findall(
    r"^### (.+?)\n.*?```sql\n(.*?)```", (REPOSITORY / "docs/sql-recipes.md").read_text("utf-8"), re.M | re.S
)


def test_every_query_of_the_page_is_found():
    assert len(RECIPES) == (REPOSITORY / "docs/sql-recipes.md").read_text("utf-8").count("```sql") > 0


@pytest.mark.parametrize("query", [pytest.param(query, id=title) for title, query in RECIPES])
def test_a_recipe_returns_rows_with_something_in_every_column(demo, query):
    rows = demo.sql(query)
    assert rows.height
    assert [column.name for column in rows if not column.count()] == []


@pytest.mark.parametrize(
    ("view", "table"),
    [
        ("latest_pd", "pd_implied_ratings"),
        ("latest_step_up", "step_up_values"),
        ("latest_mortality", "mortality_rates"),
        ("latest_repayment", "repayment_probabilities"),
        ("latest_ruin", "ruin_risk"),
    ],
)
def test_a_latest_view_has_each_row_of_the_last_partition_once(demo, view, table):
    rows, last = demo.sql(f"FROM {view}"), demo.sql(f"FROM {table} QUALIFY as_of = max(as_of) OVER ()")
    assert rows["as_of"].to_list() == last["as_of"].to_list()
    assert "name" not in rows.columns or rows["name"].null_count() == 0


def test_side_by_side_holds_each_models_own_figure(demo):
    id = SHARED_NAMES[2].id
    sources = {
        "insurer_real_world_pd": "cumulative_pd FROM pd_term_structure WHERE horizon_months = 12 AND firm_id",
        "step_up_market_implied_pd": "cumulative_pd FROM step_up_default_curves "
        "WHERE horizon_years = 1 AND issuer_id",
        "repayment_market_implied_pd": "annual_default_probability "
        "FROM market_repayment_probabilities WHERE issuer_id",
    } | {
        f"ruin_{method}_real_world_pd": "cumulative_ruin_probability FROM ruin_survival "
        f"WHERE horizon_months = 12 AND method = '{method}' AND firm_id"
        for method in ("refined", "vinso")
    }
    row = demo.sql(f"FROM default_probabilities_side_by_side WHERE id = '{id}'").row(0, named=True)
    assert (row["name"], row["families"]) == (SHARED_NAMES[2].name, 5)
    assert [column for column, value in row.items() if value is None] == ["mortality_real_world_pd"]
    assert "mortality 2003-09-30 too_little_data" in row["dates_and_statuses"]
    for column, source in sources.items():
        own = demo.sql(f"SELECT {source} = '{id}' QUALIFY as_of = max(as_of) OVER ()").to_series()
        assert row[column] == pytest.approx(own.mean(), rel=1e-12), column


def test_the_watch_list_has_every_ruinous_firm_and_distressed_bond(demo):
    risky = demo.sql(
        "SELECT firm_id FROM ruin_risk "
        "WHERE method = 'refined' AND as_of = '2003-09-30' AND one_year_ruin_probability >= 0.05 "
        "UNION SELECT bond_id FROM market_repayment_probabilities "
        "WHERE as_of = '2003-09-30' AND annual_default_probability >= 0.1 ORDER BY 1"
    )
    watched = demo.sql("SELECT coalesce(bond_id, id) FROM watch_list WHERE family IN ('ruin', 'repayment')")
    assert sorted(watched.to_series()) == risky.to_series().to_list() != []
