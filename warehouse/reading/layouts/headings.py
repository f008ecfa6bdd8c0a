"""Which column of a feed a file's heading means."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from warehouse.feed import Feed
from warehouse.reading.values.text import slug, squeezed

# Other names for columns, squeezed; where a file has several, the earliest is read.
_SYNONYMS = {
    "firm_id": "companyid insurerid entityid bankid firmcode gvkey permno naiccode naic lei id firm ticker",
    "bond_id": "securityid instrumentid isin cusip figi id bond",
    "issuer_id": "obligorid companyid entityid firmid issuer obligor",
    "issuer_name": "companyname obligorname company name",
    "name": "firmname companyname insurername entityname",
    "country": "countrycode ctry iso2 iso3 countryname domicile",
    "currency": "currencycode ccy crncy curr",
    "date": "observationdate tradedate pricedate curvedate ratingactiondate ratingdate actiondate eventdate "
    "effectivedate asofdate asof timeperiod datum day",
    "fiscal_year": "fyear fy financialyear reportyear year",
    "available_on": "availabledate publicationdate filingdate",
    "event_date": "date",
    "event_type": "event type",
    "event": "eventtype type",
    "quarter_end": "quarterenddate periodend periodenddate datadate date",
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
    "agency": "ratingagencyname ratingagency agencyname",
    "rating": "currrtg currentrating newrating creditrating longtermrating ltrating rtg",
    "outlook": "ratingoutlook",
    "from_rating": "from ratingfrom",
    "to_rating": "to ratingto",
    "probability": "transitionprobability prob",
    "tenor_years": "maturityyears term maturity",
    "rate_pct": "yield interestrate",
    "series": "seriesid seriesname",
    "value": "obsvalue",
    "market_cap": "marketcapitalization marketcapitalisation mktcap",
    "profit_before_tax": "pretaxprofit pretaxincome",
    "sales": "revenue revenues",
    "ebit": "operatingincome",
    "trigger_rating": "trigger",
    **{f"beta{n}": f"b{n}" for n in range(4)},
    **{f"tau{n}": f"t{n}" for n in (1, 2)},
}
# Columns of vendors' rating histories that are no column of the feed, but say what its rows mean.
RATING_CONTEXT = {
    "security_name": "",
    "rating_type": "",
    "rating_sub_type": "",
    "rating_type_term": "ratingterm term",
    "rating_action_class": "",
    "last_rtg": "lastrating previousrating priorrating",
    "watch_status": "watch creditwatch",
    "obligor_name": "",
    "instrument_name": "",
}
_UNITS = {"pct": "percent", "percent": "percent", "bp": "basis_points", "bps": "basis_points"}
_UNIT_LAST = re.compile(r"(.+?)(?:_in)?_(pct|percent|bps?|years)")


class Meaning(NamedTuple):
    """``rank`` is lower the surer the match; ``unit`` is one that the heading states."""

    column: str
    rank: int
    unit: str | None = None


@cache
def _vocabulary(feed: Feed) -> dict[str, Meaning]:
    others = {column.name: _SYNONYMS.get(column.name, "") for column in feed.own_columns}
    if feed.name == "ratings":
        others |= RATING_CONTEXT
    words = {squeezed(name): Meaning(name, 0) for name in others}
    for name, synonyms in others.items():
        bare = _UNIT_LAST.fullmatch(name)
        for rank, word in enumerate([*([squeezed(bare[1])] if bare else []), *synonyms.split()], 1):
            words.setdefault(word, Meaning(name, rank))
    return words


@lru_cache(maxsize=4096)
def meaning(heading: str, feed: Feed) -> Meaning | None:
    words = _vocabulary(feed)
    # Such a column holds all that a plain rating column beside it does, and the outlook too.
    if "rating" in words and re.fullmatch(r"rating ?\(outlook\)", heading.strip().lower()):
        return Meaning("rating", -1)
    if found := words.get(squeezed(heading)):
        return found
    with_unit = _UNIT_LAST.fullmatch(slug(heading))
    if with_unit and (found := words.get(squeezed(with_unit[1]))):
        # A share of assets is not the assets.
        is_rate = found.column.endswith(("_pct", "_bp", "_price", "_rate", "probability"))
        if is_rate and with_unit[2] in _UNITS:
            return found._replace(unit=_UNITS[with_unit[2]])
        if with_unit[2] == "years" and found.column.endswith("_years"):
            return found
    return None
