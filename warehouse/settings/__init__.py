"""The settings of a workspace, from its ``creditmill.toml``."""

from warehouse.settings.load import SETTINGS_FILE
from warehouse.settings.root import Settings

__all__ = ["SETTINGS_FILE", "Settings"]
