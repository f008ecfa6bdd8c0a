# For a Dagster instance of your own (docs/deployment.md). With CREDITMILL_WORKSPACE and DAGSTER_HOME set, start
#   dagster-webserver -w workspace.yaml
#   dagster-daemon run -w workspace.yaml
load_from:
  - python_module:
      module_name: orchestration.definitions
      location_name: creditmill
