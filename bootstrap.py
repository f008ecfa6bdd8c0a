"""Install creditmill into ./.venv, then run the demo or the tests. Needs only Python 3.11 or later.

python3 bootstrap.py demo [DIR]         install, and run the demo
python3 bootstrap.py test [ARGUMENTS]   install with the test tools, and run pytest
python3 bootstrap.py quick              the same, for the tests that take under two minutes
python3 bootstrap.py install [--dev]    only install
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / "bin" / "python"
QUICK_TESTS = (
    "tests/models",
    "tests/papers",
    "tests/peers",
    "tests/warehouse/reading",
    "tests/orchestration/test_definitions.py",
    "tests/test_docs.py",
    "tests/test_layers.py",
)


def python(*arguments: object) -> int:
    return subprocess.call([str(PYTHON), *map(str, arguments)])


def pip_install(*arguments: object) -> None:
    """With uv, which is much quicker; with pip where only pip can reach the packages."""
    quick = ("-m", "uv", "pip", "install", "--quiet", "--compile-bytecode", "--python", PYTHON)
    if python(*quick, *arguments) and python("-m", "pip", "install", "--quiet", *arguments):
        sys.exit("The install failed; the reason is above.")


def install(*, dev: bool) -> None:
    pins = ROOT / "requirements" / ("dev.txt" if dev else "core.txt")
    wanted = hashlib.sha256(
        pins.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    ).hexdigest()
    marker = ENVIRONMENT / f"installed-{pins.stem}"
    if marker.exists() and marker.read_text() == wanted:
        return
    print(f"Installing creditmill into {ENVIRONMENT}.", file=sys.stderr)
    if not (PYTHON.parent / "pip").exists() and subprocess.call(
        [sys.executable, "-m", "venv", str(ENVIRONMENT)]
    ):
        sys.exit("Python could not make an environment. On Debian or Ubuntu, install python3-venv.")
    python("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "uv")
    pip_install("--requirement", pins, "--editable", ROOT)
    if dev:
        # Each of its releases insists on one Dagster release, and the newest may lag the pinned one.
        pip_install("--no-deps", "dagster-postgres==0.29.27")
        # The tests read the warehouse with an older client too.
        pip_install("--upgrade", "--target", ENVIRONMENT / "duckdb-1", "duckdb<2")
    marker.write_text(wanted)


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("creditmill needs Python 3.11 or later.")
    command, *arguments = sys.argv[1:] or [""]
    if command not in ("demo", "test", "quick", "install"):
        print(__doc__, file=sys.stderr)
        return 2
    install(dev=command in ("test", "quick") or arguments == ["--dev"])
    if command == "demo":
        return python("-m", "orchestration", "demo", *arguments)
    if command == "quick":
        arguments += QUICK_TESTS
    if command in ("test", "quick"):
        # One of the three mostly waits for the scheduler. A file stays in one, with its fixtures.
        in_parallel = ("--numprocesses", "3", "--dist", "loadfile", "--no-loadscope-reorder")
        # The processes already fill the cores, and the libraries' own threads would only spin.
        one_thread = {"OPENBLAS_NUM_THREADS": "1", "POLARS_MAX_THREADS": "1"}
        pytest = [str(PYTHON), "-m", "pytest", *in_parallel, *arguments]
        return subprocess.call(pytest, cwd=ROOT, env=one_thread | dict(os.environ))
    return 0


if __name__ == "__main__":
    sys.exit(main())
