"""Properties of random histories with several types of rating."""

import random
from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from assets.ratings.histories import histories
from models.migration import duration_counts
from tests.assets.ratings.mixed_types import HEAD, mixed_file
from tests.warehouse.reading.samples import checked


def read(folder, lines):
    (folder / "a.csv").write_text("\n".join([HEAD, *lines, ""]))
    return checked(folder / "a.csv", "ratings")[1]


def senseless_file(seed):
    """Any action of any type after any other, often within days."""
    chance = random.Random(seed)
    types = ["Senior Unsecured,", "Issuer Rating,", "Probability of Default,", "LT Rating,a", "LT Rating,b"]
    actions = ["B1,NW", "B2,DG", "Ba1,UP", "C,DG", "B1 *-,", "(Stable),", "D,DG", "WR,WO", "WR,WE", "WR,WD"]
    rows = {
        (date(2000, 1, 1) + timedelta(20 * chance.randrange(200)), issuer, chance.choice(types[issuer % 4 :]))
        for issuer in range(300)
        for _ in range(chance.randrange(2, 25))
    }
    return [f"I{issuer},Moody's,{day},{type},{chance.choice(actions)}" for day, issuer, type in sorted(rows)]


@pytest.mark.parametrize("lines", [mixed_file(1, 200)[0], senseless_file(2)], ids=["orderly", "senseless"])
def test_no_later_row_changes_an_earlier_result(tmp_path, lines):
    whole = read(tmp_path, lines)
    for year in (2001, 2002, 2004, 2007, 2010):
        early = read(tmp_path, [line for line in lines if line.split(",")[2] < str(year)])
        assert 0 < early.height < whole.height
        assert_frame_equal(early, whole.filter(pl.col("date").dt.year() < year))


@pytest.mark.parametrize("seed", range(3))
def test_each_default_and_each_move_of_credit_is_counted_exactly_once(tmp_path, seed):
    lines, truth = mixed_file(seed, 200)
    rows = read(tmp_path, lines)
    moves = duration_counts(histories(rows, "notch")["moodys"], "2100-01-01").transitions
    found = {"up": np.tril(moves).sum(), "down": np.triu(moves[:, :-1]).sum(), "default": moves[:, -1].sum()}
    assert found == truth
    assert min(*truth.values(), rows["is_type_switch"].sum()) > 100
