"""Other names for the columns that the feeds of several subjects have.

A word belongs here only if its other common meanings would not be read in silence. A feed has the names of
its own kind of date: the day of a rating action is no trading day, nor the reverse.
"""

_ANY_DATE = "timeperiod datum day"
_SNAPSHOT_DATE = "observationdate asofdate asof"

COMMON_HEADINGS = {
    "firm_id": "companyid insurerid entityid bankid firmcode gvkey permno naiccode naic lei id firm ticker",
    "issuer_id": "obligorid companyid entityid firmid issuer obligor",
    "issuer_name": "companyname obligorname company name",
    "name": "firmname companyname insurername entityname",
    "country": "countrycode ctry iso2 iso3 countryname",
    "currency": "currencycode ccy crncy curr",
    "date": f"tradedate pricedate curvedate {_SNAPSHOT_DATE} {_ANY_DATE}",
}
EVENT_DATE = {"date": f"eventdate actiondate effectivedate {_ANY_DATE}"}
RATING_DATE = {
    "date": f"ratingactiondate ratingdate actiondate eventdate effectivedate {_SNAPSHOT_DATE} {_ANY_DATE}"
}
COMMON_DOUBTS = {
    "effectivedate": ("date", "the day of issue"),
    "domicile": ("country", "a US state, and DE, CA and IL are countries too"),
}
