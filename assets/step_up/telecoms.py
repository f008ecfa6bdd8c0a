"""Deutsche Telekom's and France Telecom's real bond terms and rating actions.

The source is Lando and Mortensen, "On the pricing of step-up bonds in the European telecom sector":
Tables 1 and 6 for the bonds, and Table A1 for the ratings. Where it gives only a month of issue, the day is
taken as the 15th.
"""

import io

import polars as pl

NAMES = {"DT": "Deutsche Telekom (simulated prices)", "FT": "France Telecom (simulated prices)"}

_BONDS = """\
issuer_id,coupon_pct,maturity_date,amount,issue_date,trigger_rating,rule,step_bp,max_steps
DT,6.125,2005-07-06,2250,2000-06-15,Baa1,both,50,1
DT,5.875,2006-07-11,4500,2001-07-15,Baa1,both,50,1
DT,7.5,2007-05-29,2500,2002-05-25,Baa2,both,50,1
DT,6.125,2007-12-04,500,2002-11-25,Baa2,both,50,1
DT,5.75,2008-02-12,1000,2003-01-29,Baa2,both,50,1
DT,6.5,2009-10-07,500,2002-09-27,Baa2,both,50,1
FT,5.75,2004-03-14,3500,2001-03-07,Baa1,each,25,
FT,5,2005-02-26,2750,2001-11-08,Baa2,both,20,
FT,6.75,2008-03-14,3500,2001-03-07,Baa1,each,25,
DT,4.625,2003-08-28,1000,2001-08-06,,,,
DT,5.25,2004-09-24,500,2002-09-11,,,,
DT,5.5,2005-09-30,500,2002-09-19,,,,
DT,5.25,2007-01-22,500,2002-01-08,,,,
DT,5.25,2008-05-20,2000,1998-05-15,,,,
FT,6.125,2005-11-10,1000,2000-10-15,,,,
FT,6,2007-09-28,1000,2003-01-15,,,,
FT,7,2009-12-23,2000,2002-12-12,,,,
FT,6.625,2010-11-10,1400,2000-10-15,,,,
FT,7.25,2013-01-28,3000,2003-01-15,,,,
"""

# Each action is its day, the rating, and the outlook in the paper's code.
_ACTIONS = {
    ("DT", "moodys"): """
        2000-01-01 Aa2 -2, 2000-04-10 Aa2 -1, 2000-06-22 Aa2 -2, 2000-10-05 A2 0, 2001-02-12 A2 -1,
        2001-03-20 A2 -2, 2001-06-13 A3 -1, 2002-02-25 A3 -2, 2002-03-28 Baa1 0, 2002-05-23 Baa1 -1,
        2002-11-18 Baa1 -2, 2003-01-10 Baa3 0, 2003-06-24 Baa3 1""",
    ("DT", "sp"): """
        2000-01-01 AA- 0, 2000-04-28 AA- -2, 2000-10-06 A- 0, 2001-02-26 A- -2, 2001-06-11 A- -1,
        2002-02-26 A- -2, 2002-04-08 BBB+ 0""",
    ("FT", "moodys"): """
        2000-01-01 Aa2 0, 2000-05-30 Aa2 -2, 2000-09-18 A1 0, 2001-02-15 A3 0, 2001-08-13 A3 -1,
        2001-09-06 A3 -2, 2001-09-26 Baa1 0, 2002-02-01 Baa1 -1, 2002-03-27 Baa1 -2, 2002-06-24 Baa3 -1,
        2002-09-13 Baa3 0, 2003-09-22 Baa3 1""",
    ("FT", "sp"): """
        2000-01-01 AA -2, 2000-04-28 AA- 0, 2000-05-30 AA- -2, 2000-08-23 A 0, 2001-02-16 A- -1,
        2001-09-06 A- -2, 2001-09-25 BBB+ -1, 2002-03-28 BBB+ -2, 2002-06-25 BBB -1, 2002-07-12 BBB- 0,
        2003-03-24 BBB- 2, 2003-05-14 BBB 0""",
}
_OUTLOOKS = {"-2": "watch_negative", "-1": "negative", "0": "stable", "1": "positive", "2": "watch_positive"}


def bonds_with_terms() -> pl.DataFrame:
    """Amounts are in millions of euros. A first coupon comes at least three months after issue."""
    bonds = pl.read_csv(io.StringIO(_BONDS), try_parse_dates=True)
    maturity, earliest = pl.col("maturity_date"), pl.col("issue_date").dt.offset_by("3mo")
    that_year = maturity.dt.replace(year=earliest.dt.year())
    return bonds.with_columns(
        bond_id=pl.format("{}-{}-{}", "issuer_id", "coupon_pct", maturity.dt.year()),
        issuer_name=pl.col("issuer_id").replace_strict(NAMES),
        first_coupon_date=pl.when(that_year < earliest)
        .then(that_year.dt.offset_by("1y"))
        .otherwise(that_year),
    )


def rating_actions() -> pl.DataFrame:
    rows = [(*key, *action.split()) for key, actions in _ACTIONS.items() for action in actions.split(",")]
    actions = pl.DataFrame(rows, ["issuer_id", "agency", "date", "rating", "outlook"], orient="row")
    return actions.with_columns(
        pl.col("date").str.to_date(),
        pl.col("outlook").replace_strict(_OUTLOOKS),
        issuer_name=pl.col("issuer_id").replace_strict(NAMES),
        had_earlier_rating=True,
    )
