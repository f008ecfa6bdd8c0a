"""The asset graph. What a release's graph held is pinned by ``tests/promises``."""

import dagster as dg
import pytest
import yaml

from assets.core import registry
from assets.core.workspace import open_workspace
from orchestration.definitions import defs
from tests.support import REPOSITORY


@pytest.fixture
def definitions(mill, monkeypatch):
    monkeypatch.setenv("CREDITMILL_WORKSPACE", str(mill.configure("[calendar]\nstart = 2020-02-15\n").root))
    return defs()


def parents_in(definitions):
    specs = definitions.resolve_all_asset_specs()
    return {
        spec.key.to_user_string(): {dep.asset_key.to_user_string() for dep in spec.deps} for spec in specs
    }


def test_the_graph_shows_how_data_flows(definitions):
    dg.Definitions.validate_loadable(definitions)
    parents = parents_in(definitions)
    assert parents["insurer_panel"] >= {
        "insurers",
        "insurer_financials",
        "insurer_events",
        "distance_to_default",
    }
    assert parents["pd_coefficients"] == {"insurer_panel", *parents["insurer_panel"]}
    assert (
        parents["pd_term_structure"]
        == parents["pd_validation"]
        == {"pd_coefficients", *parents["pd_coefficients"]}
    )
    assert parents["pd_implied_ratings"] == {"pd_term_structure"}
    assert parents["bond_prices"] == {"bonds"}
    assert parents["transition_by_letter"] == {"rating_migration"}
    assert parents["morning_report"] == {step.name for step in registry.steps()}
    assert "latest_pd" in parents and "movers" in parents["watch_list"]


def test_every_table_and_view_is_in_the_graph_with_its_columns(definitions, mill):
    specs = {spec.key.to_user_string(): spec for spec in definitions.resolve_all_asset_specs()}
    del specs["morning_report"]
    with open_workspace(mill.root).store.connect() as connection:
        names = [name for (name,) in connection.sql("SHOW TABLES").fetchall()]
        stored = {name: set(connection.sql(f"FROM {name}").columns) - {"published_at"} for name in names}
    shown = {
        name: {c.name for c in spec.metadata["dagster/column_schema"].columns} for name, spec in specs.items()
    }
    assert shown == stored
    assert all(spec.description for spec in specs.values())
    running = {key.to_user_string() for key in definitions.resolve_asset_graph().executable_asset_keys}
    assert running == {each.name for each in (*registry.feeds(), *registry.steps())} | {"morning_report"}


def test_partitions_start_with_the_calendar(definitions):
    for step in registry.steps():
        asset = definitions.resolve_assets_def(step.name)
        assert asset.partitions_def.get_first_partition_key() == (
            "2020-02-15" if step.daily else "2020-02-01"
        )
        assert asset.backfill_policy == dg.BackfillPolicy.single_run()
        assert {key.name for key in asset.check_keys} >= {"contract", "row_count", "jumps"}


def test_a_step_lists_the_settings_of_the_inputs_that_it_shares():
    links = [(step, link.step) for step in registry.steps() for link in step.upstream if link.shares_inputs]
    assert links
    for step, upstream in links:
        sections = tuple(f"{name}." for name in step.settings)
        assert all(f"{name}.".startswith(sections) for name in upstream.settings), step.name


def test_every_family_has_steps_and_a_subject():
    assert {step.family for step in registry.steps()} == set(registry.families())


def test_every_result_table_has_one_asset_and_its_schema_there(definitions):
    published = [table.name for step in registry.steps() for table in step.tables]
    assert sorted(published) == sorted(table.name for table in registry.results())
    for step in registry.steps():
        schema = definitions.resolve_assets_def(step.name).get_asset_spec().metadata["dagster/column_schema"]
        assert [column.name for column in schema.columns] == step.tables[0].names


def test_workspace_yaml_names_these_definitions():
    location = yaml.safe_load((REPOSITORY / "workspace.yaml").read_text())["load_from"][0]
    assert location["python_module"]["module_name"] == "orchestration.definitions"
