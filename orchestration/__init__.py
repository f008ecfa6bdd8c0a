"""Dagster definitions, jobs, the schedule, the command line and the demo."""
