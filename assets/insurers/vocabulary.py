"""The words that users' files have for the insurer feeds' columns."""

from assets.core.vocabulary import COMMON_DOUBTS, COMMON_HEADINGS
from warehouse.vocabulary import Vocabulary

_HEADINGS = {
    "fiscal_year": "fyear fy financialyear reportyear year",
    "available_on": "availabledate publicationdate filingdate",
    "event_date": "date",
    "event_type": "event type",
    "market_cap": "marketcapitalization marketcapitalisation mktcap",
    "profit_before_tax": "pretaxprofit pretaxincome",
}

VOCABULARY = Vocabulary(
    headings=COMMON_HEADINGS | _HEADINGS,
    doubtful=COMMON_DOUBTS,
    prefixes={"fiscal_year": "FY ?"},
)
