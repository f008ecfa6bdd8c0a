"""Step-up provision values."""
