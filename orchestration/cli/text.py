"""Plain text for the terminal."""

import os
import shlex
import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path


def program() -> str:
    """How to type this command: by name if it is on the PATH, else by the path it was installed to."""
    script = Path(sys.executable).with_name("creditmill")
    if shutil.which("creditmill") or not script.exists():
        return "creditmill"
    return shlex.quote(min(str(script), os.path.join(".", os.path.relpath(script)), key=len))  # noqa: PTH118


def aligned(header: Sequence[str], rows: Iterable[Sequence[object]], indent: str = "") -> str:
    """Whole numbers stand to the right, with separators; a missing value is blank."""
    table = [header, *rows]
    texts = [
        [f"{cell:,}" if isinstance(cell, int) else "" if cell is None else str(cell) for cell in row]
        for row in table
    ]
    columns = range(len(header))
    widths = [max(len(row[n]) for row in texts) for n in columns]
    sides = [">" if isinstance(table[-1][n], int | float) else "<" for n in columns]
    return "\n".join(
        indent + "  ".join(f"{row[n]:{sides[n]}{widths[n]}}" for n in columns).rstrip() for row in texts
    )
