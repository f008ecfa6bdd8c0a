"""The demo's back-test is short, since each origin costs two calibrations."""

from assets.core.demo_world import Sample


def sample() -> Sample:
    return Sample({}, "[backtest]\nyears = 3\n")
