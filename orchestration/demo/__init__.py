"""The demo workspace: seeded, simulated data for every feed."""
