"""The packaged product, installed without the test tools and run outside the checkout."""

import os
import shlex
import signal
import socket
import subprocess
import sys
from pathlib import Path

import dagster as dg
import pytest

from assets.ratings import demo as ratings
from tests.recipes import recipes
from tests.service import wait_until
from tests.support import REPOSITORY, Mill, free_port

PINS = REPOSITORY / "requirements/core.txt"


def bare_environment():
    return {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def uv(*arguments):
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *map(str, arguments)], check=True)


def output_of(*command, cwd):
    done = subprocess.run(
        command, cwd=cwd, env=bare_environment(), capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_wheel_runs_the_demo_without_any_extra(tmp_path):
    uv("build", "--wheel", "--out-dir", tmp_path, REPOSITORY)
    environment = tmp_path / "environment"
    uv("venv", "--python", sys.executable, environment)
    uv("pip", "install", "--python", environment, "--constraints", PINS, next(tmp_path.glob("*.whl")))
    installed = {path.name for path in environment.glob("lib/*/site-packages/*")}
    assert not {"pandas", "pyarrow", "psycopg2", "dagster_postgres", "s3fs", "botocore"} & installed

    command = environment / "bin/creditmill"
    output_of(command, "demo", cwd=tmp_path)
    query = "SELECT count(*) > 0 FROM watch_list"
    assert output_of(command, "sql", query, "--csv", cwd=tmp_path / "creditmill-demo").split()[-1] == "true"
    assert (tmp_path / "creditmill-demo/reports/latest.html").exists()


def test_the_recipes_for_a_tool_and_for_a_teams_own_instance(tmp_path, database, monkeypatch):
    if not (REPOSITORY / ".git").exists():
        pytest.skip("this is not a git checkout")
    monkeypatch.setenv("UV_TOOL_DIR", str(tmp_path / "tools"))
    monkeypatch.setenv("UV_TOOL_BIN_DIR", str(tmp_path / "bin"))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    install, code_server, _ = recipes("sh")
    *words, package = shlex.split(install)[1:]
    # The postgres extra chooses Dagster's release, and with it what Dagster limits.
    chosen = ("dagster", "grpcio", "protobuf")
    pins = [line for line in PINS.read_text().splitlines() if not line.startswith(chosen)]
    (tmp_path / "pins.txt").write_text("\n".join(pins))
    package = f"creditmill{package.removeprefix('.')} @ git+{REPOSITORY.as_uri()}"
    uv(*words, package, "--python", sys.executable, "--constraints", tmp_path / "pins.txt")
    assert [path.name for path in (tmp_path / "bin").iterdir()] == ["creditmill"]

    for name in ("assets", "models"):  # a team's own packages, in the folder where the command is typed
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("raise RuntimeError")
    settings = f"[calendar]\nstart = 2003-01-01\n[service]\npostgres_url = '{database.url}'\n"
    mill = Mill(tmp_path / "credit", settings).write(**ratings.sample().feeds)
    run = ("run", "--as-of", "2003-06-30", "--only", "ratings", "--workspace", mill.root)
    output_of(tmp_path / "bin/creditmill", *run, cwd=tmp_path)
    assert database.execute("SELECT DISTINCT status FROM runs") == [("SUCCESS",)]
    assert (mill.root / "reports/latest.html").exists()

    port, home = free_port(), tmp_path / "home"
    home.mkdir()
    (home / "dagster.yaml").write_text("telemetry: {enabled: false}\n")
    (home / "workspace.yaml").write_text(recipes("yaml")[0].replace("4000", str(port)))
    monkeypatch.setenv("DAGSTER_HOME", str(home))
    script = code_server.replace("/srv/credit", str(mill.root)).replace("4000", str(port))
    options = {"cwd": home, "env": bare_environment(), "process_group": 0, "stdout": subprocess.DEVNULL}
    with dg.DagsterInstance.get() as instance:
        started = [subprocess.Popen(script, shell=True, **options)]
        try:
            wait_until(lambda: not socket.create_connection(("127.0.0.1", port)).close())
            started.append(subprocess.Popen([sys.executable, "-m", "dagster._daemon", "run"], **options))
            key = dg.AssetKey("rating_migration")
            assert wait_until(lambda: instance.get_materialized_partitions(key)) == {"2003-06-01"}
        finally:
            for process in started:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
