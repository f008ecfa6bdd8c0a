"""NUS-CRI (2022). Its data is not public, so these check its tables' definitions, not its estimates."""

import numpy as np
import pytest

from assets.core.settings import AllSettings
from benchmarks.insurer_pd_sample import simulated
from models.insurer_pd import Risk
from models.insurer_pd.simulate import COUNTRIES, TRUTH, simulate_insurers

TABLE_1 = {
    "default": "In Liquidation, Liquidated",
    "other_exit": "Ownership, Merged, Sold as Shell, Ceased Operation, Dissolved, No Longer Exists, Other, "
    "Suspended, License Revoked",
    "survival": "Domiciliary Change, Name Change, Portfolio Transfer, In Runoff, Surrendered License, "
    "No Longer Filing",
}


def test_table_1_is_the_default_mapping_of_events():
    printed = {name: outcome for outcome, names in TABLE_1.items() for name in names.split(", ")}
    assert AllSettings().pd.panel.event_outcomes == printed


def test_the_simulator_has_the_size_of_table_2_and_the_covariates_of_table_3():
    world = simulate_insurers()
    sample = simulated(world)
    _, defaults, other_exits = np.bincount(world.outcome)
    assert len(np.unique(sample.panel.firm)) == pytest.approx(8039, rel=0.001)
    assert len(sample.panel.firm) == pytest.approx(976_108, rel=0.01)
    assert (defaults, other_exits) == pytest.approx((168, 1355), rel=0.05)
    assert np.sum(world.country[world.outcome == Risk.DEFAULT] != COUNTRIES.index("US")) <= 2
    assert len(sample.names) == 14 and set(sample.names) == set(TRUTH)
