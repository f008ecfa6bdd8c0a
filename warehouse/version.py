"""The product's version, as recorded with everything it publishes."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

PRODUCT_VERSION = version("creditmill")


@cache
def release() -> str:
    """The version with a hash of the code that computes, which tells apart two installs from git."""
    root, code = Path(__file__).parents[1], hashlib.sha256()
    for package in ("assets", "models", "warehouse"):
        for path in sorted((root / package).rglob("*.py")):
            code.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"creditmill {PRODUCT_VERSION} (code {code.hexdigest()[:8]})"
