"""What every subject shares: the step declaration, its runner and its Dagster form."""
