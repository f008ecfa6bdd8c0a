"""The lowest pydantic that is allowed, whose fields differ from later ones'."""

import os
import re
import subprocess
import sys

from tests.support import REPOSITORY, creditmill


def test_init_on_the_lowest_pydantic(tmp_path):
    lowest = re.search(r'"pydantic>=([\d.]+)', (REPOSITORY / "pyproject.toml").read_text(encoding="utf-8"))[1]
    install = ["pip", "install", "--quiet", "--target", tmp_path / "old", f"pydantic=={lowest}"]
    subprocess.run([sys.executable, "-m", "uv", *install], check=True)
    path = os.pathsep.join([str(tmp_path / "old"), str(REPOSITORY)])
    done = creditmill("init", tmp_path / "workspace", env={"PYTHONPATH": path})
    assert done.returncode == 0, done.stderr
