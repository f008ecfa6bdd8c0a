"""What cuts across the families: movers, the watch list and the models side by side."""
