"""``python -m orchestration`` is the ``creditmill`` command."""

from orchestration.cli import main

main()
