"""The words that users' files have for the columns of quarterly reports."""

from assets.core.vocabulary import COMMON_HEADINGS
from warehouse.vocabulary import Vocabulary

_HEADINGS = {
    "quarter_end": "quarterenddate periodend periodenddate datadate date",
    "sales": "revenue revenues",
}
_DOUBTS = {"operatingincome": ("ebit", "all revenue, or profit without other income")}

VOCABULARY = Vocabulary(headings=COMMON_HEADINGS | _HEADINGS, doubtful=_DOUBTS)
