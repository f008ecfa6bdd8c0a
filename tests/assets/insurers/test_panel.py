"""The panel's rules, on a few firms small enough to work by hand."""

import io
from datetime import date
from math import log

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from assets.core.settings import AllSettings
from assets.insurers.calibration import calibration_date, described
from assets.insurers.events import exits
from assets.insurers.feeds import INSURER_EVENTS, INSURER_FINANCIALS, INSURERS, MACRO
from assets.insurers.panel import Sources, build_panel
from assets.insurers.summaries import summaries
from warehouse.errors import CreditmillError

FIRMS = "firm_id,country\na,US\nb,US\nc,US\nd,FR\n"
EVENTS = "firm_id,event_date,event_type,rehabilitation_date,outcome\n"
STATEMENTS = "firm_id,fiscal_year,x\na,2000,1\nb,2000,2\nc,2000,4\nd,2000,8\n"


def rows(feed, text):
    names = text.split("\n")[0].split(",")
    schema = {name: feed.schema.get(name, pl.Float64) for name in names}
    return pl.concat([feed.empty(), pl.read_csv(io.StringIO(text), schema=schema)], how="diagonal")


def build(
    as_of,
    covariates,
    statements=STATEMENTS,
    events="",
    macro="country,date\n",
    stored=None,
    start="1990-01-01",
    **rules,
):
    settings = AllSettings(
        calendar={"start": start}, pd={"covariates": covariates, "panel": {"winsor_pct": 0} | rules}
    )
    texts = {INSURERS: FIRMS, INSURER_FINANCIALS: statements, INSURER_EVENTS: EVENTS + events, MACRO: macro}
    notes = []
    sources = Sources(*(rows(feed, text) for feed, text in texts.items()), settings)
    return build_panel(sources, date.fromisoformat(as_of), stored, notes.append), notes


def table(*arguments, **options):
    panel, _ = build(*arguments, **options)
    frame = panel.labels().with_columns(**{name: panel.values(name) for name in panel.names})
    assert_allclose(
        panel.factored(panel.names).covariates()[:, 1:], frame[panel.names].to_numpy(), atol=1e-12
    )
    return frame


def monthly(header, line, first, last, skip=()):
    days = pl.date_range(date.fromisoformat(first), date.fromisoformat(last), "1mo", eager=True)
    return header + "".join(line(n, day) for n, day in enumerate(days) if str(day)[:7] not in skip)


def ended(events, as_of=date(2005, 12, 31)):
    found = exits(rows(INSURER_EVENTS, EVENTS + events), AllSettings(), as_of)
    return [
        (firm, str(day), *rest)
        for firm, day, *rest in found.select("firm_id", "exit_date", "outcome", "needs_review").rows()
    ]


def test_the_first_exit_ends_a_firm_and_default_wins_the_day():
    assert ended(
        "a,2001-01-05,Name Change,,\na,2002-03-01,Merged,,\na,2003-03-01,Liquidated,,\n"
        "b,2002-03-01,Merged,,\nb,2002-03-01, in  LIQUIDATION,,\n"
        "c,2002-03-01,Dissolved,,\nd,2002-03-01,Dissolved,,default\ne,2002-03-01,Liquidated,,survival\n"
    ) == [
        ("a", "2002-03-01", "other_exit", False),
        ("b", "2002-03-01", "default", False),
        ("c", "2002-03-01", "other_exit", True),
        ("d", "2002-03-01", "default", False),
    ]


def test_a_liquidation_moves_back_to_its_rehabilitation_only_once_it_is_known():
    events = "a,2004-06-01,Liquidated,2002-02-01,\nb,2004-06-01,Merged,2002-02-01,\n"
    assert [row[1] for row in ended(events)] == ["2002-02-01", "2004-06-01"]
    assert ended(events, date(2004, 5, 31)) == []


def test_a_statement_serves_from_february_or_its_own_date_for_at_most_24_months():
    statements = "firm_id,fiscal_year,available_on,x\na,2000,,1\nb,2000,2001-05-31,1\nb,2001,2002-04-01,2\n"
    late = "c,2000,2002-08-01,1\nc,2001,,2\nd,2000,,1\n"
    spans = (
        table("2009-12-31", ["x"], statements + late, "d,2001-06-30,Merged,,\n")
        .group_by("firm_id", "fiscal_year", maintain_order=True)
        .agg(pl.col("month").first().cast(pl.String), pl.len())
    )
    assert spans.rows() == [
        ("a", 2000, "2001-02-28", 24),
        ("b", 2000, "2001-05-31", 11),
        ("b", 2001, "2002-04-30", 24),
        ("c", 2001, "2002-02-28", 24),
        ("d", 2000, "2001-02-28", 4),
    ]


def test_a_default_is_followed_after_the_firm_stops_filing():
    panel, _ = build("2009-12-31", ["x"], events="a,2006-02-10,Liquidated,,\n")
    factored = panel.factored(["x"])
    assert (factored.outcome[0], factored.exit_month[0]) == (1, 60)


def test_the_papers_ratios_and_what_stands_in_for_missing_ones():
    header = "firm_id,fiscal_year,total_assets,liquid_assets,profit_before_tax,long_term_borrowings,"
    statements = header + (
        "capital_and_surplus,total_liabilities_and_surplus\n"
        "a,2000,100,50,5,8,20,100\nb,2000,200,50,-4,-1,20,200\nc,2000,400,0,,6,400,400\nd,2000,1000,,10,,1,1000\n"
    )
    names = [
        "liquidity",
        "profitability",
        "debt_position",
        "has_debt_position",
        "relative_size",
        "north_america",
    ]
    found = table("2001-02-28", names, statements)
    middle = (log(0.5) + log(0.25)) / 2
    expected = [
        [log(0.5), 0.05, 0.1, 1, log(100 / 300), 1],
        [log(0.25), -0.02, 0, 0, log(200 / 300), 1],
        [middle, 0.015, 0.1, 1, log(400 / 300), 1],
        [middle, 0.01, 0, 0, log(1000 / 300), 0],
    ]
    assert_allclose(found[names].to_numpy(), expected)
    assert found["is_imputed"].to_list() == [False, False, True, True]


def test_winsorising_is_over_firm_months_spares_dummies_and_is_kept_for_scoring():
    statements = "firm_id,fiscal_year,x,flag\na,2000,1,0\nb,2000,2,0\nc,2000,4,0\nd,2000,8,1\na,2001,99,0\n"
    events = "b,2001-03-05,Merged,,\n"
    panel, _ = build("2001-03-31", ["x", "flag"], statements, events, winsor_pct=30)
    floor, cap = np.percentile([1, 1, 2, 4, 4, 8, 8], [30, 70])
    assert_allclose(panel.values("x"), [floor, floor, 2, 4, 4, cap, cap])
    assert panel.values("flag").max() == 1
    later = table("2002-02-28", ["x", "flag"], statements, events, stored=described(panel), winsor_pct=30)
    assert later.filter(fiscal_year=2001)["x"].to_list() == [cap]


def test_a_clipped_size_still_factors_exactly():
    statements = "firm_id,fiscal_year,total_assets\na,2000,1\nb,2000,20\nc,2000,400\nd,2000,9000\n"
    found = table("2001-06-30", ["relative_size"], statements, "b,2001-04-05,Merged,,\n", winsor_pct=20)
    assert found.filter(firm_id="c")["relative_size"].to_list() == pytest.approx(
        [log(400 / 210)] * 2 + [0] * 3
    )
    assert found["relative_size"].max() < log(9000 / 210)


def test_default_rates_are_over_the_firms_of_the_month_before():
    events = "a,2001-03-10,Liquidated,,\nb,2001-04-10,Merged,,\nc,2001-05-10,Liquidated,,\n"
    found = table("2002-04-30", ["default_rate_ma", "default_rate_trend"], events=events).filter(firm_id="d")
    rates = [1 / 4, 0, 1 / 2] + [0] * 11
    averages = [np.mean(rates[max(0, n - 11) : n + 1]) for n in range(14)]
    assert_allclose(found["default_rate_ma"], [0, *averages])
    assert_allclose(found["default_rate_trend"], [0, *np.subtract(rates, averages)])


def test_the_sample_is_summarised_before_treatment_and_counts_exits_after_filing_stops():
    events = "a,2001-03-10,Liquidated,,\nb,2004-04-10,Merged,,\n"
    panel, _ = build("2004-12-31", ["x"], events=events, winsor_pct=30)
    totals, years, covariates = (frame.filter(country="US") for _, frame in summaries(panel))
    assert totals["firms", "defaults", "other_exits", "firm_months"].rows() == [(3, 1, 1, 49)]
    assert years.sort("year")["year", "firms", "defaults", "other_exits"].rows() == [
        (2001, 3, 1, 0),
        (2002, 2, 0, 0),
        (2003, 2, 0, 0),
        (2004, 1, 0, 1),
    ]
    assert covariates["minimum", "median", "maximum", "mean", "observations"].rows() == [
        (1, 2, 4, 145 / 49, 49)
    ]


def macro(first="2000-01-10", skip=()):
    def line(n, day):
        return f"US,{day},{n},{100 + n}\nUS,{day.replace(day=20)},{n + 0.5},\nFR,{day},-1,50\n"

    return monthly("country,date,short_rate_pct,stock_index\n", line, first, "2002-12-10", skip)


def test_macro_values_are_the_months_last_valid_ones_carried_over_short_gaps():
    found = table(
        "2001-07-31", ["short_rate", "stock_return"], macro=macro(skip=("2001-04", "2001-05", "2001-06"))
    )
    us, french = found.filter(firm_id="a"), found.filter(firm_id="d")
    assert us["short_rate_us"].to_list() == [13.5, 14.5, 14.5, 14.5, 14.5, 18.5]
    assert us["stock_return"][0] == pytest.approx(113 / 101 - 1)
    assert (us["short_rate_fr"][0], french["short_rate_fr"][0], french["short_rate_us"][0]) == (0, -1, 0)


def test_a_long_gap_a_stale_series_and_a_country_left_out_are_errors_that_name_the_series():
    with pytest.raises(CreditmillError, match=r"stock_index of FR .* from 2001-07-31 to 2001-07-31"):
        build("2001-12-31", ["stock_return"], macro=macro(skip=("2001-04", "2001-05", "2001-06", "2001-07")))
    with pytest.raises(CreditmillError, match="short_rate_pct of FR"):
        build("2002-12-31", ["short_rate"], macro=macro().split("US,2002-01")[0])
    with pytest.raises(CreditmillError, match="stock_index of FR"):
        build("2001-12-31", ["stock_return"], macro=macro().replace("FR", "DE"))


def test_the_panel_waits_for_the_macro_covariates_and_the_calendar():
    panel, notes = build("2001-12-31", ["stock_return"], macro=macro("2000-06-10"))
    assert panel.month_ends()[0] == date(2001, 6, 30) and "starts on 2001-06-30" in notes[0]
    panel, notes = build("2001-05-31", ["stock_return"], macro=macro("2000-06-10"))
    assert panel is None and "too little stock_index" in notes[0]
    panel, notes = build("2001-12-31", ["x"], start="2001-09-15")
    assert panel.month_ends()[0] == date(2001, 9, 30) and "4 statements predate calendar.start" in notes[0]
    assert build("2001-01-31", ["x"])[0] is None


@pytest.mark.parametrize("covariates", [["short_rate", "stock_return"], ["stock_return"]])
@pytest.mark.parametrize("us_from", ["2000-01-10", "2001-06-10"])
def test_a_series_that_is_still_too_short_is_waited_for_and_is_no_gap(covariates, us_from):
    french = [line for line in macro("2001-06-10").splitlines(keepends=True) if line.startswith("FR")]
    american = [line for line in macro(us_from).splitlines(keepends=True) if not line.startswith("FR")]
    series = "".join(american + french)
    panel, notes = build("2002-05-31", covariates, macro=series)
    assert panel is None and "too little stock_index for" in notes[0]
    assert build("2002-06-30", covariates, macro=series)[0].month_ends().to_list() == [date(2002, 6, 30)]


def test_a_column_of_ones_own_cannot_pass_for_a_countrys_short_rate():
    statements = STATEMENTS.replace(",x", ",short_rate_us")
    with pytest.raises(CreditmillError, match="short_rate_us, which is how short_rate names"):
        build("2001-12-31", ["short_rate", "short_rate_us"], statements, macro=macro())


def test_constant_and_wholly_missing_covariates_are_dropped():
    panel, _ = build("2001-12-31", ["x", "liquidity", "has_debt_position", "financial_dtd"], macro=macro())
    assert described(panel)["status"].to_list() == ["ok", "missing", "constant", "missing"]


def test_a_covariate_that_no_file_has_or_that_has_two_meanings_is_an_error():
    statements = "firm_id,fiscal_year,capital_ratio,liquidity\na,2000,1,1\n"
    with pytest.raises(CreditmillError, match=r"capital_ration, which no file .* nearest is capital_ratio"):
        build("2001-12-31", ["capital_ration"], statements)
    with pytest.raises(CreditmillError, match="liquidity is both"):
        build("2001-12-31", ["liquidity"], statements)


@pytest.mark.parametrize(
    ("every", "day", "expected"),
    [
        (1, "2001-05-31", "2001-05-31"),
        (3, "2001-05-31", "2001-03-31"),
        (12, "2001-11-30", "2000-12-31"),
        (12, "2001-12-31", "2001-12-31"),
        (12, "2000-05-31", "2000-05-31"),
    ],
)
def test_the_calibration_in_force(every, day, expected):
    settings = AllSettings(pd={"recalibrate_months": every})
    assert str(calibration_date(settings, date.fromisoformat(day))) == expected


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"scenarios": {"crash": {"stock_retrun": -1}}}, "nearest is stock_return"),
        ({"scenarios": {"base": {}}}, "rename that scenario"),
        ({"fit": {"non_negative": ["liquidity"]}}, "in both"),
        ({"covariates": ["month"]}, "cannot be a covariate"),
        ({"rating_bounds_bp": {"good": 50, "bad": 500}}, "end at 10000"),
    ],
)
def test_settings_that_cannot_be_meant_are_refused(section, message):
    with pytest.raises(ValueError, match=message):
        AllSettings(pd=section)
