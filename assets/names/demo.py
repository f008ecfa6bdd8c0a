"""The companies that several feeds share, two of them in one group."""

import polars as pl

from assets.core.demo_world import SHARED_NAMES, Sample


def sample() -> Sample:
    rows = (
        {"company_id": name.id, "name": name.name, "group": "Woodland Group (simulated)" if n < 2 else None}
        for n, name in enumerate(SHARED_NAMES)
    )
    return Sample({"names": pl.DataFrame(rows)})
