"""Loads that would lose stored rows: cut files, reused names, vanished feeds and unfinished copies."""

import shutil
import threading
import time

import pytest

from assets.core.health import health_once_loaded
from assets.core.repair import faults, repair
from assets.core.workspace import open_workspace
from tests.warehouse.reading.samples import FEEDS
from warehouse.loading import archive, load_feed
from warehouse.store.records import LOADS

pytestmark = pytest.mark.usefixtures("without_results")

FEED = FEEDS["market_series"]
HOLD = "[loading]\nhold = true\n"
ACCUMULATE = "[[reading.sources]]\npattern = 'today.csv'\naccumulate = true\n"


def text(names, day=1, value=305):
    return "series,date,value\n" + "".join(f"s{name},2020-01-{day:02},{value}\n" for name in names)


def load(mill, file=None, content=None, **options):
    if file:
        mill.write(file, market_series=content)
    workspace = open_workspace(mill.root)
    return load_feed(workspace.store, FEED, workspace.settings, "test", **options)


def stored(mill):
    rows = open_workspace(mill.root).store.snapshot().read(FEED)
    return {(name, day.day): value for name, day, value in rows.select("series", "date", "value").rows()}


def records(mill, *columns):
    return sorted(open_workspace(mill.root).store.snapshot().records(LOADS).select("file", *columns).rows())


def test_a_released_workspace_loads_a_cut_file_and_names_the_loss(mill):
    load(mill, "a.csv", text(range(100)))
    done = load(mill, "a.csv", text(range(60))[:-2])
    assert done.alarm == (
        "the load removes 40 stored rows and changes 1: a.csv loses 40 of its 100 rows and has 1 changed; "
        "a.csv seems cut off: it ends with value '30', not '305'"
    )
    assert (done.problems, done.rows) == ((), 60)
    assert records(mill, "rows_removed", "rows_changed") == [("a.csv", 40, 1)]


def test_what_is_within_the_limit_is_counted_and_loaded(mill):
    load(mill.configure(HOLD), "a.csv", text(range(100)))
    done = load(mill, "a.csv", text(range(10, 110)))
    assert (done.changes.summary, done.alarm) == ("removes 10 stored rows and changes 0", None)
    done = load(mill, "b.csv", text(range(10, 30), value=7).rstrip())
    assert (done.changes.summary, done.alarm) == ("removes 0 stored rows and changes 20", None)
    (mill.root / "inbox/market_series/a.csv").rename(mill.root / "inbox/market_series/a_renamed.csv")
    assert (load(mill).changes.summary, len(stored(mill))) == (None, 100)


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        (lambda path: path.write_text(text(range(40), day=2)), "a.csv loses 40 of its 40 rows"),
        (lambda path: path.write_text(text(range(40))[:-2]), "seems cut off"),
        (lambda path: path.write_text(text(range(40), value=3.05)), "has 40 changed"),
        (lambda path: shutil.rmtree(path.parent), "a.csv is gone"),
    ],
    ids=["reused name", "last value cut", "other units", "vanished"],
)
def test_a_load_past_the_limit_waits_until_it_is_undone_or_accepted(mill, fault, said):
    load(mill.configure(HOLD), "a.csv", text(range(40)))
    path, before = mill.root / "inbox/market_series/a.csv", stored(mill)
    fault(path)
    for done in (load(mill), load(mill)):
        assert said in done.problems[0] and "creditmill accept market_series" in done.problems[0]
    assert (stored(mill), records(mill, "status")) == (before, [("a.csv", "rejected")])
    assert (load(mill, "a.csv", text(range(40))).problems, records(mill, "status")) == (
        (),
        [("a.csv", "loaded")],
    )
    fault(path)
    assert (load(mill, accept=True).problems, load(mill).problems) == ((), ())
    assert stored(mill) != before


def test_consent_does_not_cover_a_file_that_arrived_since(mill):
    load(mill.configure(HOLD), "a.csv", text(range(40)))
    assert load(mill, "a.csv", text(range(30))).is_held
    assert load(mill, "a.csv", text(range(3)), accept=True).is_held
    assert load(mill, accept=True).rows == 3


def test_a_restatement_from_a_later_date_changes_no_stored_row(mill):
    def statements(day, assets):
        rows = "".join(f"F{n},2020,{day},{assets}\n" for n in range(30))
        mill.write(f"{day}.csv", insurer_financials=f"firm_id,fiscal_year,available_on,total_assets\n{rows}")
        workspace = open_workspace(mill.root)
        return load_feed(workspace.store, FEEDS["insurer_financials"], workspace.settings, "test")

    statements("2021-03-31", 100)
    assert statements("2021-09-30", 90).changes.summary is None
    assert statements("2021-03-31", 80).changes.changed == 30


def test_a_lost_table_does_not_let_a_cut_file_through(mill):
    load(mill.configure(HOLD), "a.csv", text(range(40)))
    shutil.rmtree(mill.root / "data/market_series")
    assert "loses 30 of its 40 rows" in load(mill, "a.csv", text(range(10))).problems[0]
    assert "is missing" in load(mill, "a.csv", text(range(40))).mended[0]
    assert len(stored(mill)) == 40


def test_a_file_that_accumulates_is_kept_and_rebuilt_version_by_version(mill):
    mill.configure(HOLD + ACCUMULATE)
    for content in (text("ab", 1), text("ab", 1), text("ab", 2), "series,date,value\nx,y,z\n"):
        done = load(mill, "today.csv", content)
    assert "today@3.csv, row 2" in done.problems[0]
    mill.write("today.csv", market_series=text("a", 2, value=7))
    health_once_loaded(open_workspace(mill.root))
    kept = mill.root / "archive/market_series"
    assert sorted(path.name for path in kept.iterdir()) == ["today@1.csv", "today@2.csv"]
    assert (load(mill).changes.changed, load(mill).files_read) == (1, 0)
    whole = {("sa", 1): 305, ("sb", 1): 305, ("sa", 2): 7, ("sb", 2): 305}
    assert stored(mill) == whole

    (kept / "today@3.csv").write_text("spoilt")
    shutil.rmtree(mill.root / "data/market_series")
    workspace = open_workspace(mill.root)
    assert faults(workspace.store)[-1] == "archive/market_series/today@3.csv does not match its checksum"
    repair(workspace)
    assert (faults(workspace.store), stored(mill)) == ([], whole)

    (kept / "today@1.csv").unlink(), (mill.root / "inbox/market_series/today.csv").unlink()
    assert "today@1.csv is missing; its stored rows stay" in load(mill).notes[-1]
    assert "creditmill accept" in repair(workspace).lost[0]
    assert stored(mill) == whole
    assert (load(mill, accept=True).rows, faults(workspace.store)) == (2, [])


def test_a_held_file_can_begin_to_accumulate_and_keep_its_earlier_rows(mill):
    load(mill.configure(HOLD), "today.csv", text("ab", 1))
    assert load(mill, "today.csv", text("ab", 2)).is_held
    assert load(mill.append_settings(ACCUMULATE)).rows == 4
    assert records(mill, "status") == [("today.csv", "loaded"), ("today@1.csv", "loaded")]
    assert load(mill.configure(HOLD)).is_held


@pytest.mark.parametrize("name", ["a.csv", "a", "v1.2/a.b.csv.gz", "me@2.xlsx", "prices.20240131"])
def test_a_version_names_its_original(name):
    assert archive.original(archive.version_name(name, 12)) == (name, 12)


def test_a_file_that_is_open_for_writing_is_not_loaded(mill):
    load(mill, "a.csv", text("a"))
    with (mill.root / "inbox/market_series/a.csv").open("w") as copy:
        copy.write(text("b")), copy.flush()
        assert "still being written" in load(mill).problems[0]
        assert stored(mill) == {("sa", 1): 305}
    assert (load(mill).problems, stored(mill)) == ((), {("sb", 1): 305})


def test_a_run_waits_for_a_file_that_is_written_in_bursts(mill):
    load(mill, "a.csv", text([0]))

    def append():
        for n in range(1, 6):
            with (mill.root / "inbox/market_series/a.csv").open("a") as file:
                file.write(f"s{n},2020-01-01,1\n")
            time.sleep(0.2)

    writer = threading.Thread(target=append)
    writer.start()
    time.sleep(0.1)
    assert load(mill, wait=True).rows == 6
    writer.join()
