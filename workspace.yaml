# For people who run Dagster themselves: CREDITMILL_WORKSPACE=/path/to/workspace dagster dev -w workspace.yaml
load_from:
  - python_module:
      module_name: orchestration.definitions
      location_name: creditmill
