"""Transition matrices from three agencies' real sovereign ratings."""

import csv
from datetime import date
from itertools import groupby, pairwise

import polars as pl
import pytest

from tests.support import Mill

AS_OF = date(2013, 12, 31)


@pytest.fixture(scope="module")
def mill(tmp_path_factory):
    mill = Mill.real("sovereigns", tmp_path_factory.mktemp("sovereigns"))
    mill.run("ratings", AS_OF)
    return mill


def test_every_estimated_row_sums_to_one(mill):
    sums = mill.sql(
        "SELECT agency, sum(probability) AS total FROM rating_migration WHERE status = 'ok' "
        "GROUP BY agency, method, scale, from_rating"
    )
    assert set(sums["agency"]) == {"fitch", "moodys", "sp"}
    assert sums["total"].to_numpy() == pytest.approx(1)


def test_fitchs_defaults_and_exposure_equal_a_plain_count_of_the_file(mill):
    with (mill.root / "inbox/ratings/actions.csv").open(encoding="utf-8") as file:
        rows = [
            (r["issuer_id"], r["date"], r["rating"]) for r in csv.DictReader(file) if r["agency"] == "fitch"
        ]
    days, defaults, default_grades = 0, 0, {"D", "DDD", "RD"}
    for _, own in groupby(sorted(row for row in rows if row[1] <= str(AS_OF)), lambda row: row[0]):
        for (_, start, rating), (_, end, following) in pairwise([*own, ("", str(AS_OF), "")]):
            if rating not in default_grades:
                days += (date.fromisoformat(end) - date.fromisoformat(start)).days
                defaults += following in default_grades
    found = mill.sql("SELECT * FROM rating_migration").filter(
        agency="fitch", method="duration", to_rating="D"
    )
    totals = found.group_by("scale").agg(pl.col("transitions", "issuer_years").sum()).drop("scale")
    assert totals.rows() == [(defaults, pytest.approx(days / 365.25))] * 2


def test_an_agency_that_records_no_default_has_no_matrix_for_pricing(mill):
    statuses = dict(mill.sql("SELECT DISTINCT agency, status FROM rating_migration_pooled").rows())
    assert statuses == {"fitch": "ok", "sp": "ok", "moodys": "too little history: no default is recorded"}
