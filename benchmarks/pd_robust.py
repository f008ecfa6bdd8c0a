"""What the robust model and the back-test cost at the insurer paper's size.

The figures are processor time of the steps, publishing included. A command adds its start-up to each.
"""

import argparse
import tempfile
import time
from datetime import date
from pathlib import Path

from assets.core import registry
from assets.core.runner import run_step
from assets.core.workspace import Workspace, open_workspace
from assets.insurers.demo import insurer_feeds, month_zero
from assets.insurers.months import last_day
from benchmarks.insurer_pd_sample import FIRST_YEAR
from benchmarks.measure import print_results
from models.insurer_pd.simulate import Insurers, simulate_insurers
from warehouse.loading import load_feed


def loaded(folder: Path, world: Insurers, model: str, years: int) -> Workspace:
    for name, rows in insurer_feeds(world, FIRST_YEAR).items():
        (folder / "inbox" / name).mkdir(parents=True)
        rows.write_csv(folder / "inbox" / name / "simulated.csv")
    settings = f'[workspace]\nsimulated = true\n[pd]\nmodel = "{model}"\n[backtest]\nyears = {years}\n'
    (folder / "creditmill.toml").write_text(settings, encoding="utf-8")
    workspace = open_workspace(folder)
    for feed in registry.feeds():
        load_feed(workspace.store, feed, workspace.settings, "benchmark")
    return workspace


def cost(workspace: Workspace, family: str, day: date) -> float:
    started = time.process_time()
    for step in registry.steps():
        if step.family == family:
            run_step(workspace, step, [day])
    return time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=30, help="backtest.years; 0 leaves the back-test out")
    years, world = parser.parse_args().years, simulate_insurers()
    october, november = (last_day(month_zero(FIRST_YEAR) + world.months - back) for back in (3, 2))
    with tempfile.TemporaryDirectory() as scratch:
        spaces = [loaded(Path(scratch, model), world, model, max(years, 1)) for model in ("paper", "robust")]
        paper, robust = (cost(workspace, "pd", november) for workspace in spaces)
        ratio = f"{robust:.1f} s, {robust / paper:.2f} times"
        rows = [
            ("the pd family under paper", f"{paper:.1f} s", "", None),
            ("under robust", ratio, "1.5 times", robust <= 1.5 * paper),
        ]
        if years:
            first, new, same = (cost(spaces[1], "backtest", day) for day in (october, november, november))
            rows += [
                ("the first back-test", f"{first:.0f} s", "", None),
                ("a later night, with a new month end", f"{new:.2f} s", "1 s", new < 1),
                ("a later night, without one", f"{same:.2f} s", "1 s", same < 1),
            ]
    print_results(rows)


if __name__ == "__main__":
    main()
