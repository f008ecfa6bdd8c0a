"""The morning report, and the previews in Dagster's metadata."""
