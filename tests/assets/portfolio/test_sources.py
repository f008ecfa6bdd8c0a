"""Which curve each counterparty gets."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from assets.core.settings import parse_settings
from assets.core.step import StepContext
from assets.portfolio.tables import EXPECTED_LOSS_STRESS
from assets.ratings.assets import rating_migration
from assets.ratings.demo import sample
from assets.ratings.tables import RATING_MIGRATION
from tests.assets.portfolio.books import (
    BONDS,
    DAY,
    MATRIX,
    RATINGS,
    SUPPLIED,
    column,
    computed,
    owing,
    valued,
)

LETTERS = MATRIX + "sp,A,A,0.72\nsp,A,BB,0.08\nsp,A,NR,0.2\nsp,BB,A,0.1\nsp,BB,BB,0.85\nsp,BB,D,0.05\n"


def rated(**symbols):
    agencies = ("sp", "moodys", "fitch")
    rows = (
        f"{id},{agency},2024-06-30,{each}\n"
        for id, own in symbols.items()
        for agency, each in zip(agencies, own.split(), strict=False)
    )
    return RATINGS + "".join(rows)


def modelled(forward_pd=0.001, **statuses):
    firms = pl.DataFrame({"firm_id": list(statuses), "status": list(statuses.values())})
    rows = firms.join(pl.DataFrame({"horizon_months": range(1, 13)}), how="cross")
    return rows.with_columns(forward_pd=forward_pd, cumulative_pd=0.0001, calibration_as_of=DAY)


EVERY_SOURCE = {
    "exposures": owing("GONE", "OWN", "FIT", "THIN", "ALONE", "BB", "BBB", "NONE"),
    "ratings": rated(GONE="D", OWN="BB", FIT="BB", THIN="BBB", BB="BB-", BBB="BBB", NONE="NR"),
    "supplied_pds": SUPPLIED + "GONE,2024-06-30,12,0.3\nOWN,2023-12-31,60,0.9\nOWN,2024-06-30,12,0.02\n",
    "pd_term_structure": modelled(OWN="ok", FIT="ok", THIN="few_defaults", ALONE="few_defaults"),
    "transition_matrices": LETTERS,
}


def test_each_counterparty_has_its_best_source():
    rows = valued(**EVERY_SOURCE)
    assert {
        id: (row["pd_source"], row["status"], row["lifetime_expected_loss"]) for id, row in rows.items()
    } == {
        "GONE": ("defaulted", "defaulted", 100),
        "OWN": ("supplied", "ok", pytest.approx(100 * (1 - 0.98**2))),
        "FIT": ("insurer_model", "ok", pytest.approx(100 * (1 - 0.999**24))),
        "THIN": ("rating_step", "ok", pytest.approx(100 * (1 - 0.9976**2))),
        "ALONE": ("insurer_model", "few_defaults", pytest.approx(100 * (1 - 0.999**24))),
        "BB": ("rating", "ok", pytest.approx(100 * (0.05 + 0.85 * 0.05))),
        "BBB": ("rating_step", "ok", pytest.approx(100 * (1 - 0.9976**2))),
        "NONE": ("unrated", "unrated", pytest.approx(100 * (1 - 0.958**2))),
    }
    assert rows["GONE"]["short_form_expected_loss"] is None


def test_the_order_is_a_setting_but_a_default_is_never_hidden():
    rows = valued('[portfolio]\npd_sources = ["rating_step"]', **EVERY_SOURCE)
    assert [rows[id]["pd_source"] for id in ("GONE", "OWN", "ALONE")] == [
        "defaulted",
        "rating_step",
        "unrated",
    ]
    gone = valued('[portfolio]\npd_sources = ["supplied", "defaulted"]', **EVERY_SOURCE)["GONE"]
    assert (gone["pd_source"], gone["status"]) == ("supplied", "in_default")


def test_of_two_ratings_the_worse_counts_and_of_three_the_second_best():
    best = {
        "A++": 1,
        "A+": 1,
        "A": 2,
        "A-": 2,
        "B++": 3,
        "B+": 3,
        "B": 4,
        "B-": 4,
        "C++": 5,
        "C+": 5,
        "C": 6,
        "D": 6,
    }
    ratings = rated(ONE="AAA", TWO="AA Baa1", THREE="B Aaa A-", LEFT="A WR")
    ratings += "".join(f"{symbol},am_best,2024-06-30,{symbol}\n" for symbol in best)
    steps = best | {"ONE": 0, "TWO": 3, "THREE": 2, "LEFT": 2}
    pds = (0.00002, 0.0001, 0.0005, 0.0024, 0.012, 0.042, 0.042)
    rows = valued(exposures=owing(*steps), ratings=ratings)
    assert column(rows, "one_year_pd") == pytest.approx({id: pds[step] for id, step in steps.items()})


def test_a_supplied_matrix_serves_other_agencies_but_not_am_best_and_its_zero_is_flagged():
    ratings = RATINGS + "M,moodys,2024-06-30,A2\nB,am_best,2024-06-30,A\n"
    rows = valued(exposures=owing("M", "B"), ratings=ratings, transition_matrices=LETTERS)
    assert column(rows, "pd_basis") == {"M": "row A of the supplied sp matrix", "B": "credit quality step 2"}
    assert (rows["M"]["status"], rows["M"]["lifetime_expected_loss"]) == ("zero_pd", pytest.approx(10 * 0.05))


def test_an_estimated_row_serves_only_on_enough_recent_history():
    history, day = sample().feeds["ratings"].filter(agency="sp"), date(2003, 9, 30)
    context = StepContext((day,), parse_settings(""), frozenset(), {"ratings": history})
    cells = rating_migration.compute(context)[RATING_MIGRATION]
    letters = cells.filter(method="duration", scale="letter")
    matrix = np.vstack([letters["probability"].to_numpy().reshape(7, 8), np.eye(8)[7]])
    thin = pl.col("is_sparse") | (pl.col("from_rating") == "BB")
    given = {"exposures": owing("B", "BB"), "ratings": rated(B="B+", BB="BB")}
    rows = valued(rating_migration=cells.with_columns(is_sparse=thin), **given)
    assert column(rows, "pd_source") == {"B": "rating", "BB": "rating_step"}
    assert rows["B"]["lifetime_expected_loss"] == pytest.approx(100 * (matrix @ matrix)[5, 7])
    old = valued(rating_migration=cells.with_columns(as_of=DAY), **given)["B"]
    assert (old["pd_source"], old["status"]) == ("rating_step", "stale_rating")


def test_ids_are_linked_by_names_and_an_unknown_one_gets_the_nearest():
    rows = valued(
        exposures="exposure_id,counterparty_id,bond_id,amount\nb,,B1,1\nalias,HR,,1\nslip,hanover,,1\ntwin,7,,1\n",
        bonds=BONDS + "B1,I9,EUR,2020-01-01,2030-01-01,4\n",
        insurers="firm_id,name\n7,Maple Life\n",
        ratings=RATINGS.strip() + ",issuer_name\nHANNOVER,sp,2024-06-30,AA,\n7,sp,2024-06-30,B,Zephyr Air\n",
        names="company_id,feed,feed_id,group\nHANNOVER,bonds,I9,Talanx\nHANNOVER,,HR,\n",
    )
    linked = [(rows[id]["counterparty_id"], rows[id]["group"], rows[id]["rating"]) for id in ("b", "alias")]
    assert linked == [("HANNOVER", "Talanx", "AA")] * 2
    assert rows["slip"]["status"] == "unknown_counterparty"
    assert rows["slip"]["pd_basis"].endswith("the nearest is HANNOVER")
    assert (rows["twin"]["name"], rows["twin"]["rating"], rows["twin"]["status"]) == (
        "Maple Life",
        None,
        "ambiguous_id",
    )


def test_a_default_comes_from_any_feed_and_ends_with_recovery():
    rows = valued(
        exposures=owing("BOND", "INSURER", "MERGED", "BACK"),
        bonds=BONDS + "B1,BOND,EUR,2020-01-01,2030-01-01,4\n",
        bond_events="bond_id,date,event\nB1,2024-11-05,default\n",
        insurers="firm_id\nINSURER\nMERGED\n",
        insurer_events="firm_id,event_date,event_type\nINSURER,2024-03-01,Liquidated\nMERGED,2024-03-01,Merged\n",
        ratings=RATINGS + "BACK,sp,2020-01-01,D\nBACK,sp,2022-01-01,B\n",
    )
    sources = {"BOND": "defaulted", "INSURER": "defaulted", "MERGED": "unrated", "BACK": "rating_step"}
    assert column(rows, "pd_source") == sources


def test_each_stress_moves_what_it_reaches():
    tables = computed(
        "[pd.scenarios]\nslump = { profitability = -0.05 }\n[portfolio]\ndowngrade_notches = [1, 20]",
        exposures="portfolio,exposure_id,counterparty_id,amount\np,1,FIT,100\np,2,A,300\nq,1,A,100\n",
        ratings=rated(A="A-"),
        pd_term_structure=modelled(FIT="ok"),
        pd_stress_forward=modelled(0.003, FIT="ok").with_columns(scenario=pl.lit("slump")),
    )
    rows, fit = tables[EXPECTED_LOSS_STRESS], 50 * (1 - 0.999**12)
    assert dict(
        rows.filter(portfolio="p").select("scenario", "lifetime_expected_loss").rows()
    ) == pytest.approx(
        {
            "base": fit + 150 * 0.0005,
            "slump": 50 * (1 - 0.997**12) + 150 * 0.0005,
            "downgrade_1": fit + 150 * 0.0024,
            "downgrade_20": fit + 150 * 0.042,
            "lgd_80": 1.6 * (fit + 150 * 0.0005),
        }
    )
    slump = rows.filter(scenario="slump").sort("portfolio")
    assert slump.select("share_reached", "status").rows() == [(0.25, "ok"), (0, "not_reached")]
