"""The words that users' files have for the columns and values of bonds, curves and series."""

from dataclasses import replace

from assets.core.vocabulary import COMMON_HEADINGS
from warehouse.reading.values.numbers import tenor_years
from warehouse.vocabulary import Vocabulary

_HEADINGS = {
    "bond_id": "securityid instrumentid isin cusip figi id bond",
    "event": "eventtype type",
    "issue_date": "dateddate issuedt issued issuancedate",
    "maturity_date": "maturity maturitydt redemptiondate",
    "first_coupon_date": "firstcpndt firstcoupon",
    "coupon_pct": "couponrate cpn",
    "coupons_per_year": "couponfrequency cpnfreq frequency",
    "day_count": "daycountconvention daycountbasis daycnt",
    "amount": "amountissued amtissued issueamount issuesize paramount",
    "original_rating": "ratingatissue issuerating initialrating",
    "sector": "industry",
    "clean_price": "pxlast lastprice closingprice price close",
    "recovery_price": "recovery",
    "tenor_years": "maturityyears term maturity",
    "rate_pct": "yield interestrate",
    "series": "seriesid seriesname",
    "value": "obsvalue",
    "beta0": "b0",
    "beta1": "b1",
    "beta2": "b2",
    "beta3": "b3",
    "tau1": "t1",
    "tau2": "t2",
}
_SPELLINGS: dict[str | int, str] = {
    "ACT/ACT ICMA": "actact actualactual actualactualicma actactisma actualactualisma icma",
    "30/360": "30360us 30u360 bondbasis 30360bondbasis",
    "30E/360": "eurobondbasis 30360european 30360isma isma30360 30360icma",
    "ACT/365F": "act365 actual365 actual365f actual365fixed act365fixed a365f",
    "ACT/360": "actual360 a360",
    "annual": "annually yearly",
    "semiannual": "semiannually halfyearly bondequivalent",
    "continuous": "continuously cont",
    "zero": "spot zerocoupon",
    "par": "paryield",
    "default": "defaulted",
    "call": "called",
    "sinking_fund": "sink sinking",
    "maturity": "matured",
    1: "annual annually yearly",
    2: "semiannual semiannually halfyearly",
    4: "quarterly",
    12: "monthly",
}

VOCABULARY = Vocabulary(headings=COMMON_HEADINGS | _HEADINGS, spellings=_SPELLINGS)
CURVE_VOCABULARY = replace(VOCABULARY, is_wide_heading=tenor_years)
