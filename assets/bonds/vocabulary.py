"""The words that users' files have for the columns and values of bonds, curves and series."""

from dataclasses import replace

from assets.core.vocabulary import COMMON_DOUBTS, COMMON_HEADINGS, EVENT_DATE
from warehouse.reading.values.numbers import tenor_years
from warehouse.reading.values.text import is_missing, squeezed
from warehouse.vocabulary import Vocabulary

_HEADINGS = COMMON_HEADINGS | {
    "bond_id": "securityid instrumentid isin idisin cusip idcusip figi id bond",
    "event": "eventtype type",
    "issue_date": "dateddate issuedt issued issuancedate",
    "maturity_date": "maturity maturitydt",
    "first_coupon_date": "firstcpndt firstcoupon firstinterestdate",
    "penultimate_coupon_date": "penultimatecpndt penultimatecoupon lastregularcoupondate",
    "coupon_pct": "couponrate cpn",
    "coupon_type": "cpntyp cpntype coupontyp couponclass couponkind interestratetype ratetype",
    "coupons_per_year": "couponfrequency cpnfreq interestfrequency frequency",
    "day_count": "daycountconvention daycountbasis daycntdes daycnt",
    "amount": "amountissued amtissued issueamount issuesize",
    "original_rating": "ratingatissue initialrating",
    "sector": "industry",
    "seniority": "paymentrank securitylevel",
    "is_callable": "callable callableflag callflag",
    "is_convertible": "convertible convertibleflag",
    "is_perpetual": "perpetual perpetualflag",
    "call_date": "nextcalldate nxtcalldt nextcalldt firstcalldate firstcalldt firstcalldtissuance calldt",
    "call_price": "nextcallprice nxtcallpx nextcallpx firstcallprice firstcallpx callpx",
    "par_call_date": "nextparcalldate nxtparcalldt firstparcalldate parcalldt",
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
_DOUBTS = COMMON_DOUBTS | {
    "paramount": ("amount", "a holding, and not the whole issue"),
    "issuerating": ("original_rating", "the issue's rating today"),
    "redemptiondate": ("maturity_date", "the day of a call"),
}
_SPELLINGS: dict[str | int, str] = {
    "ACT/ACT ICMA": "actact actualactual actualactualicma actactisma actualactualisma icma icmaactact "
    "ismaactact isma99 isma99normal isma99ultimo actactbond actualactualbond",
    "ACT/ACT ISDA": "isdaactact actualactualisda actacthistorical",
    "30/360": "bondbasis 30360bondbasis 30a360 30360isda isda30360 isdaswaps30360",
    "30/360 US": "30u360 us30360 30us360 30360usa 30360sia sia30360 30360nasd nasd30360 usnasd30360",
    "30E/360": "eurobondbasis 30360european european30360 30360isma isma30360 30360icma icma30360 "
    "30e360isma 30e360icma 30s360",
    "30E/360 ISDA": "isda30e360 30360german german30360",
    "ACT/365F": "act365 actual365 actual365f actual365fixed act365fixed a365f a365",
    "ACT/360": "actual360 a360",
    "NL/365": "act365nl actual365nl actual365noleap nl365japanese",
    "BUS/252": "busdays252 business252 bd252",
    "annual": "annually yearly",
    "semiannual": "semiannually halfyearly bondequivalent",
    "continuous": "continuously cont",
    "zero": "spot zerocoupon",
    "par": "paryield",
    "default": "defaulted",
    "distressed_exchange": "distresseddebtexchange dde",
    "call": "called",
    "sinking_fund": "sink sinking",
    "maturity": "matured",
    1: "annual annually yearly a 1y 12m",
    2: "semiannual semiannually halfyearly semi sa s 6m",
    4: "quarterly q 3m",
    12: "monthly m 1m",
}
_COUPON_TYPES = {
    "fixed": "f fix fxd fixedrate fixedcoupon straight plainvanilla plainvanillafixedcoupon",
    "zero": "z zc zerocoupon zerocpn discount strip",
    "floating": "float floater frn flt floatingrate floatingratenote fixedmarginoverindex",
    "fixed_to_floating": "fixtofloat fixedtofloat fixfloat fixedfloat fixedfloating fixedthenfloating",
    "variable": "v var variablerate reset resettable fixedresettable fixedtovariable",
    "step": "stepcpn stepcoupon stepup stepdown stepupstepdown stepped multistep",
    "inflation_linked": "indexlinked inflation inflationindexed linker",
    "pay_in_kind": "pik paymentinkind toggle piktoggle",
}


def read_coupon_type(text: str) -> str | None:
    """Vendors have many more kinds than these, and the bonds of any other still load."""
    if is_missing(text):
        return None
    word = squeezed(text)
    known = (kind for kind, others in _COUPON_TYPES.items() if word in (squeezed(kind), *others.split()))
    return next(known, "other")


VOCABULARY = Vocabulary(
    headings=_HEADINGS, doubtful=_DOUBTS, spellings=_SPELLINGS, readers={"coupon_type": read_coupon_type}
)
# An event's amount is the par that it affects, and never the size.
EVENT_VOCABULARY = replace(VOCABULARY, headings=_HEADINGS | EVENT_DATE | {"amount": "paramount"})
CURVE_VOCABULARY = replace(VOCABULARY, is_wide_heading=tenor_years)
