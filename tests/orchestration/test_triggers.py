import time
from datetime import UTC, date, datetime

import dagster as dg
import pytest

from assets.core.workspace import open_workspace
from orchestration.nightly import first_missed_night
from orchestration.triggers import inbox_sensor, nightly_schedule
from warehouse.store.records import RUNS


def requested(request):
    return request.run_config["ops"]["run_night"]["config"]


def test_the_schedule_follows_the_settings(mill):
    mill.configure("[schedule]\ntime = 23:30:00\ntimezone = 'America/New_York'\nlag_days = 0\n")
    schedule = nightly_schedule(open_workspace(mill.root))
    assert (schedule.cron_schedule, schedule.execution_timezone) == ("30 23 * * *", "America/New_York")
    assert schedule.default_status == dg.DefaultScheduleStatus.RUNNING
    schedule = nightly_schedule(open_workspace(mill.configure("").root))
    context = dg.build_schedule_context(scheduled_execution_time=datetime(2020, 3, 1, 2, tzinfo=UTC))
    assert requested(schedule(context))["as_of"] == "2020-02-29"


@pytest.mark.parametrize(
    ("history", "expected"),
    [
        ([], 20),
        ([("backfill", 1, 5, "succeeded", None)], 20),
        ([("schedule", 19, 19, "succeeded", None)], 20),
        ([("schedule", 16, 16, "succeeded", None)], 17),
        ([("schedule", 1, 1, "succeeded", None)], 10),
        ([("schedule", 17, 17, "failed", None), ("schedule", 18, 19, "succeeded", None)], 17),
        ([("schedule", 16, 16, "succeeded", None), ("run", 17, 17, "succeeded", "pd")], 17),
        ([("schedule", 16, 16, "succeeded", None), ("sensor", 17, 18, "succeeded", None)], 17),
        ([("schedule", 16, 16, "succeeded", None), ("backfill", 17, 18, "succeeded", None)], 19),
    ],
)
def test_missed_nights_are_made_up(mill, history, expected):
    workspace = open_workspace(mill.configure("[schedule]\ncatch_up_days = 10\n").root)
    runs = [
        {"run_id": str(n), "command": command, "status": status, "families": families, "product_version": "0"}
        | {
            "first_day": date(2020, 1, first),
            "last_day": date(2020, 1, last),
            "started_at": datetime(2020, 1, last),
        }
        for n, (command, first, last, status, families) in enumerate(history)
    ]
    workspace.store.publish(records={RUNS: RUNS.frame(runs)})
    assert first_missed_night(workspace, date(2020, 1, 20)) == date(2020, 1, expected)


def test_the_sensor_is_off_by_default_and_waits_for_a_copy_to_end(mill):
    sensor = inbox_sensor(open_workspace(mill.root))
    assert sensor.default_status == dg.DefaultSensorStatus.STOPPED
    context = dg.build_sensor_context()
    mill.configure("[schedule]\nsettle_seconds = 3600\n").write(market_series="series,date,value\na,2020-")
    assert "may still be being copied" in sensor(context).skip_message

    mill.configure("[schedule]\nsettle_seconds = 0.05\n").write(
        market_series="series,date,value\na,2020-01-01,1\n"
    )
    time.sleep(0.1)
    assert requested(sensor(context))["command"] == "sensor"
    assert "has not changed" in sensor(context).skip_message
    (mill.root / "inbox/market_series/data.csv").unlink()
    assert isinstance(sensor(context), dg.RunRequest)
