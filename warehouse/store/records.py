"""The catalogue's own tables: what is published, from what, by which run.

Each stands in the ``history`` schema with every version of its rows, and in ``main`` as a view of the
current ones. Publishing a row replaces the current row of the same key.
"""

from warehouse.table import AS_OF, Column, Table

RUN_ID = Column("run_id", "text", "The Dagster run")
_VERSION = Column("product_version", "text", "The version of creditmill that did the work")

LIFETIME = (
    Column("published_at", "timestamp", "When this record became current", unit="UTC"),
    Column("replaced_at", "timestamp", "When it ceased to be current", unit="UTC", nullable=True),
)

FILES = Table(
    "data_files",
    "The Parquet file that holds each partition of each table.",
    (
        Column("table_name", "text", "The table"),
        Column(
            "partition_key", "text", "The partition: a date, a feed's name, 'all', or a large feed's part"
        ),
        Column("path", "text", "The file, from the workspace; null for an empty partition", nullable=True),
        Column("row_count", "integer", "Rows in the file"),
        Column("column_names", "text", "The file's columns, as a JSON list"),
        AS_OF.but(nullable=True),
        Column("sha256", "text", "The checksum of the file", nullable=True),
        Column("damage", "text", "What a run or a repair found wrong with the file", nullable=True),
    ),
    key=("table_name", "partition_key"),
)

PARTITIONS = Table(
    "partitions",
    "The audit record of each published partition of each model asset.",
    (
        Column("asset", "text", "The Dagster asset"),
        AS_OF,
        Column("family", "text", "The asset's family"),
        Column("tables", "text", "Rows published in each of the asset's tables, as JSON"),
        RUN_ID,
        Column("fingerprint", "text", "One hash of the inputs, the settings and the model version"),
        Column("input_hashes", "text", "A hash of the rows used from each feed or upstream asset, as JSON"),
        Column("settings", "text", "The settings used, as JSON"),
        Column("model_version", "integer", "Raised whenever a release changes the asset's results"),
        _VERSION,
        Column("notes", "text", "What the model said of this partition, a line each", nullable=True),
    ),
    key=("asset", "as_of"),
)

LOADS = Table(
    "loads",
    "Each file seen in the inbox, and what became of it.",
    (
        Column("feed", "text", "The feed"),
        Column("file", "text", "The file, under the feed's folder"),
        Column("status", "text", "What became of it", choices=("loaded", "rejected", "removed")),
        Column("sha256", "text", "The hash of its bytes", nullable=True),
        Column("loaded_sha256", "text", "The hash of the version whose rows are loaded", nullable=True),
        Column("stamp", "text", "Its size and times, which show that it is unchanged", nullable=True),
        Column("read_with", "text", "A hash of the settings and feeds it was checked with", nullable=True),
        Column("row_count", "integer", "Rows loaded from it"),
        Column("message", "text", "How it was read, or why it was rejected", nullable=True),
        RUN_ID,
        _VERSION,
        Column("rows_removed", "integer", "Its stored rows that this load removed", nullable=True),
        Column(
            "rows_changed", "integer", "Its stored rows in which this load changed a value", nullable=True
        ),
    ),
    key=("feed", "file"),
)

RUNS = Table(
    "runs",
    "Each run, however it was started. A killed one is 'started' until the next run or the UI sees it.",
    (
        RUN_ID.but(description="The id of the whole run, a tag on its Dagster runs"),
        Column("command", "text", "What started it: run, backfill, refresh, schedule, sensor or ui"),
        Column("first_day", "date", "The first day asked for, if any", nullable=True),
        Column("last_day", "date", "The last day asked for, if any", nullable=True),
        Column("families", "text", "The families asked for; null for all", nullable=True),
        Column("started_at", "timestamp", "When it started", unit="UTC"),
        Column("finished_at", "timestamp", "When it ended", unit="UTC", nullable=True),
        Column("status", "text", "How it ended", choices=("started", "succeeded", "failed")),
        Column("message", "text", "What failed or was skipped, a line each", nullable=True),
        _VERSION,
        Column("backfill_id", "text", "The backfill in Dagster that launched it", nullable=True),
    ),
    key=("run_id",),
)

ALERTS = Table(
    "alerts",
    "The latest outcome of each warning check on each feed and model asset.",
    (
        Column("asset", "text", "The feed or model asset"),
        Column("check_name", "text", "The check"),
        AS_OF,
        Column("passed", "boolean", "False when the check raised a warning"),
        Column("message", "text", "What it found"),
        RUN_ID,
    ),
    key=("asset", "check_name"),
)

RECORDS = (FILES, PARTITIONS, LOADS, RUNS, ALERTS)
