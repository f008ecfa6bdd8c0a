"""Asset keys are public, so the graph is pinned."""

import dagster as dg
import pytest
import yaml

from assets.core import registry
from orchestration.definitions import defs
from tests.support import REPOSITORY

INSURERS = "insurers insurer_financials insurer_events macro distance_to_default"
CURVES = "yield_curves svensson_curves"
STEP_UP_FEEDS = (
    f"bonds step_up_terms bond_prices bond_events ratings transition_matrices market_series {CURVES}"
)
FEEDS = {
    **dict.fromkeys(["insurers", "macro", "equities", "firm_quarters", "ratings", "transition_matrices"], ""),
    **dict.fromkeys(["bonds", "yield_curves", "svensson_curves", "market_series"], ""),
    **dict.fromkeys(["bond_prices", "bond_events", "step_up_terms"], "bonds"),
    **dict.fromkeys(["insurer_financials", "insurer_events"], "insurers"),
    "customer_bills": "firm_quarters",
}
MONTHLY = {
    "distance_to_default": "equities macro",
    "pd_coefficients": INSURERS,
    "pd_term_structure": f"{INSURERS} pd_coefficients",
    "pd_validation": f"{INSURERS} pd_coefficients",
    "mortality_rates": "bonds bond_events ratings",
    "return_spreads": f"bonds mortality_rates {CURVES}",
    "rating_migration": "ratings",
    "repayment_probabilities": f"bonds market_series {CURVES}",
    "market_repayment_probabilities": f"bonds bond_prices bond_events {CURVES}",
    "realised_repayment": f"bonds bond_events {CURVES}",
    "ruin_risk": "firm_quarters customer_bills",
}
DAILY = {"step_up_values": STEP_UP_FEEDS, "step_up_robustness": STEP_UP_FEEDS}


@pytest.fixture
def definitions(mill, monkeypatch):
    monkeypatch.setenv("CREDITMILL_WORKSPACE", str(mill.configure("[calendar]\nstart = 2020-02-15\n").root))
    return defs()


def test_the_asset_graph(definitions):
    dg.Definitions.validate_loadable(definitions)
    specs = definitions.resolve_all_asset_specs()
    found = {
        spec.key.to_user_string(): {dep.asset_key.to_user_string() for dep in spec.deps} for spec in specs
    }
    expected = FEEDS | MONTHLY | DAILY | {"morning_report": " ".join([*MONTHLY, *DAILY])}
    assert found == {name: set(parents.split()) for name, parents in expected.items()}
    assert all(spec.description for spec in specs)


def test_partitions_start_with_the_calendar(definitions):
    for names, first in ((MONTHLY, "2020-02-01"), (DAILY, "2020-02-15")):
        for name in names:
            asset = definitions.resolve_assets_def(name)
            assert asset.partitions_def.get_first_partition_key() == first
            assert asset.backfill_policy == dg.BackfillPolicy.single_run()
            assert {key.name for key in asset.check_keys} == {"contract", "row_count", "jumps"}


def test_every_result_table_has_one_asset_and_its_schema_there(definitions):
    published = [table.name for step in registry.steps() for table in step.tables]
    assert sorted(published) == sorted(table.name for table in registry.results())
    for step in registry.steps():
        schema = definitions.resolve_assets_def(step.name).get_asset_spec().metadata["dagster/column_schema"]
        assert [column.name for column in schema.columns] == step.tables[0].names


def test_workspace_yaml_names_these_definitions():
    location = yaml.safe_load((REPOSITORY / "workspace.yaml").read_text())["load_from"][0]
    assert location["python_module"]["module_name"] == "orchestration.definitions"
