"""The long-running service behind ``creditmill ui``."""
