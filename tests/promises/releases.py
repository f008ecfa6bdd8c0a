"""The released commits, taken from the repository's history and run with today's libraries."""

import io
import os
import subprocess
import sys
import tarfile

import pytest

from tests.support import REPOSITORY

# Each release, with the format of the workspaces that it writes.
RELEASES = {"6068d14": 1}


def unpack(commit, folder):
    """Put a commit's files in a folder. Outside CI, a checkout without that history skips the test."""
    archive = subprocess.run(["git", "archive", commit], cwd=REPOSITORY, capture_output=True, check=False)
    if archive.returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"the git history has no commit {commit}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def python_in(source, *arguments):
    """Run Python with the packages of one source folder, and give what it prints."""
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=source,
        env={**os.environ, "PYTHONPATH": str(source)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
