"""Government curves as their publishers give them, and the files that are no nominal curve."""

from datetime import date

import pytest

from assets.bonds.curves import fitted_curves
from assets.core.settings import parse_settings
from tests.support import REPOSITORY
from tests.warehouse.reading.samples import Rejected, checked, source
from warehouse.errors import CreditmillError

CASES = REPOSITORY / "tests/cases/curves"
FEDERAL_RESERVE = (CASES / "feds200628.csv").read_text(encoding="utf-8").splitlines()
ECB = (CASES / "ecb.csv").read_text(encoding="utf-8").splitlines()
ECB_CURVE = ("EUR", date(2024, 1, 2), 1.2, 2.6, -1.5, 4.2, 1.1, 12, "continuous")
KEY = "YC.B.U2.EUR.4F.G_N_A.SV_C_YM."
PARAMETERS = "currency,date,beta0,beta1,beta2,beta3,tau1,tau2"


def lines(*rows):
    return "\n".join(rows) + "\n"


def test_the_federal_reserves_parameters_give_its_own_yields():
    reading, rows = checked(CASES / "feds200628.csv", "svensson_curves")
    assert rows.select("currency", "compounding").rows() == [("USD", "continuous")] * 2
    assert reading.reader.warnings == []
    curves = fitted_curves(rows)
    assert 100 * curves.zero_rate(10, 1) == pytest.approx(5.2514, abs=5e-5)
    assert 100 * curves.par_yield(10, 1, per_year=2) == pytest.approx(5.2692, abs=5e-5)
    assert 100 * curves.zero_rate(1, 0) == pytest.approx(2.9825, abs=5e-5)  # Nelson and Siegel's three terms


def test_its_last_row_alone_is_still_continuous(read):
    rows = read("svensson_curves", lines(FEDERAL_RESERVE[-4], FEDERAL_RESERVE[-1]))
    assert 100 * fitted_curves(rows).zero_rate(10) == pytest.approx(5.2514, abs=5e-5)


def test_its_zero_yields_are_a_curve_by_tenor():
    rows = checked(CASES / "feds200628.csv", "yield_curves")[1]
    assert rows.rows() == [("USD", date(2026, 10, 9), 10, 5.2514, "zero", "continuous")]


def test_a_missing_tau_is_a_fault_where_its_beta_counts(read):
    with pytest.raises(Rejected, match="tau2"):
        read("svensson_curves", lines(FEDERAL_RESERVE[-4], "2020-01-02,3,-1,-2,0.5,NA,NA,0.3,-999.99"))


@pytest.mark.parametrize(
    "text",
    [
        lines(*ECB),
        lines(ECB[0], *ECB[:0:-1], ECB[1]),
        lines(*(line.partition(",")[2] for line in ECB)),
        lines(*ECB, ECB[1].replace("BETA0", "SR_10Y"), ECB[1].replace("G_N_A", "G_N_C").replace("1.2", "9")),
        lines(
            "DATE,TIME PERIOD,"
            + ",".join(f'"Parameter, AAA ({line.partition(",")[0]})"' for line in ECB[1:]),
            "2024-01-02,02 Jan 2024,1.2,2.6,-1.5,4.2,1.1,12",
        ),
    ],
    ids=["as published", "in any order", "without keys", "among other series", "a series a column"],
)
def test_the_ecbs_parameters(read, text):
    assert read("svensson_curves", text).rows() == [ECB_CURVE]


def test_the_ecbs_parameters_may_come_a_file_each(mill):
    for n, line in enumerate(ECB[1:]):
        mill.write(f"{n}.csv", svensson_curves=lines(ECB[0], line))
    mill.load()
    assert mill.sql("SELECT * EXCLUDE (source_file, source_row) FROM svensson_curves").rows() == [ECB_CURVE]


def test_the_ecbs_spot_rates_and_its_faults(reading, read):
    spot = lines("KEY,TIME_PERIOD,OBS_VALUE", f"{KEY}SR_1Y6M,2020-01-02,-0.1", f"{KEY}SR_3M,2020-01-02,-0.15")
    rows = read("yield_curves", spot)
    assert rows.drop("date").rows() == [
        ("EUR", t, r, "zero", "continuous") for t, r in ((0.25, -0.15), (1.5, -0.1))
    ]
    assert "credit risk" in reading("yield_curves", spot.replace("G_N_A", "G_N_C"))[0].reader.warnings[0]
    with pytest.raises(Rejected, match="without the series"):
        read("svensson_curves", spot)
    with pytest.raises(Rejected, match=r"row 8.*second value of BETA0"):
        read("svensson_curves", lines(*ECB, ECB[1].replace("1.2", "1.3")))


def test_the_bundesbanks_monthly_parameters_are_of_month_ends(mill):
    for name, value in zip(
        ("B0", "B1", "B2", "B3", "T1", "T2"), ("5", "-1", "0,1", "2", "1,5", "9"), strict=True
    ):
        key = f"BBSIS.M.I.ZST.{name}.EUR.S1311.B.A604._Z.R.A.A._Z._Z.A"
        rows = (
            "Format der Zeitangabe;P1M;",
            "1972-08;.;Kein Wert vorhanden",
            f"1972-09;{value};",
            f"1996-02;{value};",
        )
        mill.write(f"{name}.csv", svensson_curves=lines(f'"";{key};{key}_FLAGS', *rows))
    mill.load()
    found = mill.sql("SELECT date, beta2, tau1, compounding FROM svensson_curves ORDER BY date")
    assert found.rows() == [(day, 0.1, 1.5, "annual") for day in (date(1972, 9, 30), date(1996, 2, 29))]


def test_parameters_of_unknown_origin_raise_a_warning_until_their_compounding_is_stated(reading):
    def warnings(text, settings=""):
        return reading("svensson_curves", text, settings)[0].reader.warnings

    row = "GBP,2024-01-02,4,-1,1,2,1.5,9"
    assert "does not say how its rates compound" in warnings(lines(PARAMETERS, row))[0]
    assert warnings(lines(f"{PARAMETERS},compounding", f"{row},"))
    assert not warnings(lines(f"{PARAMETERS},compounding", f"{row},annual"))
    assert not warnings(lines(PARAMETERS, row), source('constants = { compounding = "continuous" }'))


IN_DOLLARS = source('constants = { currency = "USD" }')
LONG = "currency,date,tenor_years,rate_pct"
REAL, DISCOUNT = "inflation-linked", "discount basis"


@pytest.mark.parametrize(
    ("text", "settings", "kind"),
    [
        ((CASES / "treasury-real.csv").read_text(encoding="utf-8"), "", REAL),
        (lines("Date,5 YR,7 YR,10 YR", "01/02/2003,1.75,2.21,2.43"), IN_DOLLARS, REAL),
        (lines("observation_date,DFII10", "2024-01-02,1.74"), "", REAL),
        (lines("DATE,DFII10", "2024-01-02,1.74"), IN_DOLLARS + 'rename = { DFII10 = "10Y" }', REAL),
        (
            lines("Daily Treasury Par Real Yield Curve Rates", "Date,5Y,10Y", "2024-01-02,1,2"),
            IN_DOLLARS,
            REAL,
        ),
        (lines(f"{LONG},type", "GBP,2024-01-02,5,4,nominal", "GBP,2024-01-02,10,0.5,real"), "", REAL),
        (lines("DATE,DTB3", "2024-01-02,5.24"), "", DISCOUNT),
        (lines("Date,4 WEEKS BANK DISCOUNT,4 WEEKS COUPON EQUIVALENT", "12/31/2024,4.2,4.3"), "", DISCOUNT),
        (lines(f"{LONG},series", "USD,2024-01-02,0.25,5.2,TB3MS"), "", DISCOUNT),
    ],
)
def test_other_rates_are_not_taken_for_nominal_yields(read, text, settings, kind):
    with pytest.raises(Rejected, match=kind):
        read("yield_curves", text, settings)


def test_nor_are_the_parameters_of_real_curves_or_a_benchmark(read):
    with pytest.raises(Rejected, match=REAL):
        read(
            "svensson_curves",
            lines("Date,BETA0,BETA1,BETA2,BETA3,TAU1,TAU2,TIPSY10", "2024-01-02,2,1,1,1,2,9,1.7"),
        )
    with pytest.raises(Rejected, match=REAL):
        read("yield_curves", lines(LONG, "USD,2024-01-02,10,1.7"), name="tips_2024.csv")
    with pytest.raises(CreditmillError, match=DISCOUNT):
        parse_settings('[repayment]\nindex_benchmark = "DTB3"')


def test_nominal_yields_beside_others_are_read(read):
    assert read("yield_curves", lines("DATE,DFII10,DGS10,DTB3", "2024-01-02,1.7,3.95,5.2"))[
        "rate_pct"
    ].to_list() == [3.95]
    mixed = lines(f"{LONG},type", "GBP,2024-01-02,5,4,nominal", "GBP,2024-01-02,5,0.5,real")
    assert (
        read("yield_curves", mixed, source('keep = { type = ["nominal"] }'), "discount rates.csv").height == 1
    )
    assert read("yield_curves", lines("Date,5 Yr,10 Yr", "12/31/2024,4.38,4.58")).height == 2


def test_tenors_in_months_are_not_taken_for_years(read):
    def curve(heading, *tenors):
        rows = (f"EUR,2024-01-02,{tenor},3" for tenor in tenors)
        return read("yield_curves", lines(f"currency,date,{heading},yield", *rows))["tenor_years"].to_list()

    with pytest.raises(Rejected, match="seem to be months"):
        curve("Term", 3, 6, 12, 24, 120)
    assert curve("Term", "3M", "24M") == [0.25, 2]
    assert curve("Term", 1, 5, 12, 30) == [1, 5, 12, 30]
    assert curve("tenor_years", 6, 12) == [6, 12]


def test_an_ecb_download_without_rows_is_an_empty_feed(read):
    assert read("svensson_curves", lines(ECB[0])).is_empty()
