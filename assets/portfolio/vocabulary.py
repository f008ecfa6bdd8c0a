"""The words that users' files have for the columns of exposures, run-off patterns and PDs."""

from warehouse.vocabulary import Vocabulary

_SHARED = {
    "counterparty_id": "reinsurerid obligorid issuerid companyid entityid firmid counterparty "
    "reinsurer obligor",
    "date": "asofdate asof valuationdate reportingdate reportdate positiondate holdingsdate datum",
    "runoff": "runoffpattern runoffid paymentpattern payoutpattern pattern",
}
_NOT_PAR = ("amount", "the price times the par held, where par is due")

EXPOSURE_VOCABULARY = Vocabulary(
    headings=_SHARED
    | {
        "portfolio": "portfolioid portfolioname fund fundname book",
        "exposure_id": "positionid holdingid contractid treatyid",
        "bond_id": "securityid instrumentid isin cusip figi",
        "amount": "exposureamount recoverable recoverables parvalue paramount facevalue faceamount "
        "nominal par",
        "maturity_date": "maturity maturitydt",
        "collateral": "collateralamount collateralheld",
        "lgd": "lossgivendefault",
        "currency": "currencycode ccy crncy curr",
    },
    doubtful={
        "marketvalue": _NOT_PAR,
        "notionalvalue": _NOT_PAR,
        "effectivedate": ("date", "the day of issue or inception"),
        "exchangerate": ("fx_rate", "units of the row's currency for one of the reporting currency"),
        "recoveryrate": ("lgd", "1 less the loss given default"),
    },
)
PATTERN_VOCABULARY = Vocabulary(
    headings={
        "runoff": _SHARED["runoff"],
        "year": "runoffyear developmentyear",
        "share": "proportion fraction",
    }
)
SUPPLIED_VOCABULARY = Vocabulary(
    headings=_SHARED | {"horizon_months": "months termmonths tenormonths", "cumulative_pd": "cumpd pd"},
    doubtful={"horizon": ("horizon_months", "years")},
)
