"""One sub-package per paper: arrays and frozen dataclasses in and out."""
