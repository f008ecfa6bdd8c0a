import pytest

from assets.core import registry
from assets.core.settings import AllSettings, load_settings, parse_settings
from tests.support import Mill, creditmill
from warehouse.settings.describe import init_values


def test_a_new_workspace_runs_and_says_what_each_family_needs(tmp_path):
    root = tmp_path / "Q4 [final]"
    assert creditmill("init", root).returncode == 0
    assert load_settings(root) == parse_settings(
        "\n".join(f"{key} = {value}" for key, value in init_values(AllSettings).items())
    )
    assert {path.stem for path in (root / "templates").iterdir()} == {feed.name for feed in registry.feeds()}
    assert (root / "templates/insurers.csv").read_text() == "firm_id,name,country\n"
    assert not any(path.is_file() for path in (root / "inbox").rglob("*"))
    assert creditmill("init", root).returncode == 2

    (root / "inbox/prices").mkdir()
    done = creditmill("run", env={"CREDITMILL_WORKSPACE": str(root)})
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
    assert "ruin: skipped; it needs firm_quarters" in done.stderr
    assert "Telemetry" not in done.stderr
    assert Mill(root).sql("SELECT status FROM runs").rows() == [("succeeded",)]
    assert creditmill("report", cwd=root).returncode == 0


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["run", "--as-of", "31/12/2020"], 2, "YYYY-MM-DD"),
        (["run", "--only", "pds"], 2, "choose from portfolio, pd, step-up"),
        (["run", "--as-of", "2999-01-01"], 2, "after today"),
        (["backfill", "--from", "1900-01-01", "--to", "2000-01-01"], 2, "before calendar.start"),
        (["sql", "FROM nowhere"], 1, "nowhere does not exist"),
    ],
)
def test_a_mistake_gets_a_message_and_its_exit_status(mill, arguments, status, message):
    done = mill.cli(*arguments)
    assert (done.returncode, message in done.stderr, "Traceback" in done.stderr) == (status, True, False)


def test_a_folder_that_is_no_workspace_is_left_alone(tmp_path):
    done = creditmill("status", cwd=tmp_path)
    assert (done.returncode, "creditmill init" in done.stderr, list(tmp_path.iterdir())) == (2, True, [])


def test_sql_prints_csv_to_the_last_digit(mill):
    done = mill.cli(
        "sql", "SELECT 0.1::DOUBLE + 0.2 AS x, 'a,\"é\"' AS x, NULL AS n, DATE '2020-01-31' AS d", "--csv"
    )
    assert done.stdout.splitlines()[1] == '0.30000000000000004,"a,""é""",,2020-01-31'
