"""Results written straight into a warehouse, so that a test chooses every figure."""

import json
from datetime import date

from assets.core.workspace import open_workspace
from warehouse.store import Part
from warehouse.store.records import PARTITIONS

_FILLERS = {"text": "ok", "integer": 1, "boolean": False, "currency": "EUR"}


def publish(mill, table, day, *rows):
    """One partition. A column that may not be null, and is not given, takes a value of no interest."""
    day = date.fromisoformat(day)
    filled = {c.name: _FILLERS.get(c.kind, day) for c in table.columns if not c.nullable}
    record = dict.fromkeys(
        ("family", "run_id", "fingerprint", "input_hashes", "settings", "product_version"), ""
    )
    record |= {"asset": table.name, "as_of": day, "model_version": 1}
    record["tables"] = json.dumps({table.name: len(rows)})
    part = Part(table, table.frame([filled | row for row in rows]), day)
    open_workspace(mill.root).store.publish([part], {PARTITIONS: PARTITIONS.frame([record])})
