"""Faults that are the user's to mend. They reach the user as a message, never as a traceback."""


class CreditmillError(Exception):
    """Something failed or was rejected (exit status 1). The message names the cause and the remedy."""


class UsageError(CreditmillError):
    """A command was called wrongly (exit status 2)."""
