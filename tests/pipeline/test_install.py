"""The packaged product, installed without the test tools and run outside the checkout."""

import os
import subprocess
import sys

import pytest

from tests.support import REPOSITORY


def uv(*arguments):
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *map(str, arguments)], check=True)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_the_demo(tmp_path, source):
    if source == "wheel":
        uv("build", "--wheel", "--out-dir", tmp_path, REPOSITORY)
        package = next(tmp_path.glob("creditmill-*.whl"))
    elif (REPOSITORY / ".git").exists():
        package = f"git+{REPOSITORY.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    environment = tmp_path / "environment"
    uv("venv", "--python", sys.executable, environment)
    uv(
        "pip",
        "install",
        "--python",
        environment,
        "--constraints",
        REPOSITORY / "requirements/core.txt",
        package,
    )
    assert not {"pandas", "pyarrow"} & {path.name for path in environment.glob("lib/*/site-packages/*")}

    bare = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    command = [environment / "bin/creditmill"]
    done = subprocess.run(
        [*command, "demo"], cwd=tmp_path, env=bare, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    query = [*command, "sql", "SELECT count(*) > 0 FROM watch_list", "--csv"]
    assert (
        subprocess.check_output(query, cwd=tmp_path / "creditmill-demo", env=bare, text=True).split()[-1]
        == "true"
    )
    assert (tmp_path / "creditmill-demo/reports/latest.html").exists()
