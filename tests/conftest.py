import gc
import os
import shutil

import pytest
from filelock import FileLock
from hypothesis import settings

from tests.servers import PASSWORD, S3_ENVIRONMENT, postgres_server, s3_server
from tests.support import Mill, creditmill

gc.set_threshold(50_000)  # as the command line does: with Dagster imported, each collection is slow

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The longest files come first, so that no process is left with one of them at the end."""
    longest = ("tests/promises", "tests/pipeline/test_demo", "tests/pipeline/test_ui", "tests/pipeline")
    order = (*longest, "tests/orchestration", "tests/test_readme", "tests/assets", "")
    items.sort(key=lambda item: [*map(item.nodeid.startswith, order)].index(True))


@pytest.fixture
def mill(tmp_path):
    return Mill(tmp_path / "workspace")


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The finished demo workspace, made once for all test processes. Change only copies of it."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared
    with FileLock(shared / "demo.lock"):
        if not (shared / "demo.txt").exists():
            done = creditmill("demo", shared / "demo")
            assert done.returncode == 0, done.stderr
            (shared / "demo.txt").write_text(done.stdout, encoding="utf-8")
    mill = Mill(shared / "demo")
    mill.printed = (shared / "demo.txt").read_text(encoding="utf-8")
    return mill


@pytest.fixture
def demo_copy(demo, tmp_path):
    return Mill(shutil.copytree(demo.root, tmp_path / "copy"))


@pytest.fixture
def unrun_demo(demo, tmp_path):
    """The demo's files and settings, with nothing run."""
    shutil.copytree(demo.root / "inbox", tmp_path / "unrun" / "inbox")
    shutil.copy(demo.root / "creditmill.toml", tmp_path / "unrun")
    return Mill(tmp_path / "unrun")


@pytest.fixture(scope="session")
def postgres():
    with postgres_server() as server:
        yield server


@pytest.fixture
def database(postgres, monkeypatch):
    monkeypatch.setenv("DB_PASSWORD", PASSWORD)
    return postgres.another()


@pytest.fixture(scope="session")
def s3():
    with s3_server() as server:
        yield server


@pytest.fixture
def bucket(s3, monkeypatch):
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    for name, value in S3_ENVIRONMENT.items():
        monkeypatch.setenv(name, value)
    return s3.another()
