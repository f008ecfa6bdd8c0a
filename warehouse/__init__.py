"""Settings, table declarations, file reading and the store. No Dagster and no credit maths."""
