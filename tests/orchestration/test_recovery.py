"""Damage, through the commands."""

import shutil

from typer.testing import CliRunner

from orchestration.cli import app
from tests.pipeline.drill import KINDS, drill
from tests.pipeline.injuries import INJURIES

RATINGS = "issuer_id,agency,date,rating\nA,sp,2018-01-02,BB\nA,sp,2019-01-02,B\nB,sp,2018-01-02,A\n"
SETTINGS = "[calendar]\nstart = 2019-12-01\nend = 2020-01-31\n[schedule]\nsettle_seconds = 0\n"


def command(root, *arguments):
    done = CliRunner().invoke(app, [*map(str, arguments), "--workspace", str(root)])
    return done.exit_code, done.output + str(done.exception)


def test_damage_is_named_mended_by_a_run_where_it_can_be_and_else_repaired(mill, tmp_path):
    root, backup = mill.configure(SETTINGS).write(ratings=RATINGS).root, tmp_path / "backup"
    mill.run("ratings", "2019-12-31", "2020-01-31")
    [december], [feed] = (
        root.glob("data/rating_migration/as_of=2019-12-31/*"),
        root.glob("data/ratings/all/*"),
    )
    whole, audit = mill.contents(), mill.sql("FROM history.partitions")
    assert (command(root, "verify")[0], command(root, "backup", backup)[0]) == (0, 0)

    INJURIES["flipped"](december, 0.5), feed.unlink()
    for check in (["verify"], ["status", "--check"]):
        status, said = command(root, *check)
        assert (status, december.name in said, feed.name in said) == (1, True, True)
    (root / "warehouse.duckdb").unlink()
    assert [command(root, *check)[0] for check in (["verify"], ["status", "--check"])] == [1, 1]
    status, said = command(root, "run", "--only", "ratings")
    assert (status, "from its spare" in said, "rebuilt from the inbox" in said) == (0, True, True), said
    assert (mill.contents(), command(root, "verify")[0]) == (whole, 0)
    assert set(audit["published_at"]) < set(mill.sql("FROM history.partitions")["published_at"])

    # December would come out otherwise now, so only a backup has it as it was published.
    mill.write("late.csv", ratings="issuer_id,agency,date,rating\nB,sp,2019-06-01,BBB\n").load()
    shutil.rmtree(december.parent)
    assert command(root, "report")[0] == 0
    assert "stored files are damaged" in (root / "reports/latest.html").read_text(encoding="utf-8")
    assert command(root, "repair", "--from", backup)[0] == 0
    assert mill.contents("ratings") == {unit: hashes for unit, hashes in whole.items() if type(unit) is tuple}
    shutil.rmtree(december.parent)
    status, said = command(root, "repair")
    assert (status, "so it is restated" in said, command(root, "verify")[0]) == (0, True, 0)

    INJURIES["flipped"](next(root.glob(".dagster/**/runs.db")), 0)
    assert "runs.db" in command(root, "verify")[1]
    assert "Dagster's own history" in command(root, "repair")[1]
    assert not (root / ".dagster").exists()


def test_repair_says_what_the_inbox_cannot_give_back(mill):
    mill.configure(f"{SETTINGS}[loading]\nhold = true\n").write(ratings=RATINGS).load()
    shutil.rmtree(mill.root / "data/ratings"), shutil.rmtree(mill.root / "inbox/ratings")
    status, said = command(mill.root, "repair")
    assert (status, "data.csv is gone, and loses 3 of its 3 rows" in said) == (1, True)
    assert [command(mill.root, *step)[0] for step in (["accept", "ratings"], ["repair"], ["verify"])] == [
        0
    ] * 3


def test_one_fault_of_each_kind(tmp_path):
    failures = [
        each for each in drill(tmp_path, KINDS, ["ratings"], 1) if each[2] not in ("noticed", "harmless")
    ]
    assert failures == []
