"""The words that users' files have for the rating feeds' columns."""

from assets.core.vocabulary import COMMON_HEADINGS, RATING_DATE
from assets.ratings.reading.agencies import read_agency
from assets.ratings.reading.symbols import read_outlook
from warehouse.vocabulary import Vocabulary

_HEADINGS = (
    COMMON_HEADINGS
    | RATING_DATE
    | {
        "agency": "ratingagencyname ratingagency agencyname",
        "rating": "currrtg currentrating newrating creditrating longtermrating ltrating rtg",
        "outlook": "ratingoutlook",
        "from_rating": "from ratingfrom",
        "to_rating": "to ratingto",
        "probability": "transitionprobability prob",
    }
)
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
    "instrument_identifier": "cusipnumber",
}

HISTORY_VOCABULARY = Vocabulary(
    headings=_HEADINGS,
    context=RATING_CONTEXT,
    # Such a column holds all that a plain rating column beside it does, and the outlook too.
    preferred={"rating": r"rating ?\(outlook\)"},
    readers={"agency": read_agency, "outlook": read_outlook},
)
MATRIX_VOCABULARY = Vocabulary(headings=_HEADINGS, readers={"agency": read_agency})
