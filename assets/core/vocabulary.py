"""Other names for the columns that the feeds of several subjects have."""

COMMON_HEADINGS = {
    "firm_id": "companyid insurerid entityid bankid firmcode gvkey permno naiccode naic lei id firm ticker",
    "issuer_id": "obligorid companyid entityid firmid issuer obligor",
    "issuer_name": "companyname obligorname company name",
    "name": "firmname companyname insurername entityname",
    "country": "countrycode ctry iso2 iso3 countryname domicile",
    "currency": "currencycode ccy crncy curr",
    "date": "observationdate tradedate pricedate curvedate ratingactiondate ratingdate actiondate "
    "eventdate effectivedate asofdate asof timeperiod datum day",
}
