"""One sub-package per subject: its tables, its transforms and its thin assets."""
