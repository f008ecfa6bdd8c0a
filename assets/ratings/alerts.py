"""The warning on rating histories that have stopped, or have long gaps."""

from assets.core.alerts import Alert, AlertContext
from assets.ratings.feeds import RATINGS
from assets.ratings.observed import HISTORY_END, agency_observed
from assets.ratings.settings import RatingsSettings


def _unbroken(context: AlertContext) -> str | None:
    by_agency = context.after.read(RATINGS, columns=["agency", "date"]).partition_by("agency", as_dict=True)
    settings = context.settings[RatingsSettings]
    found = [
        f"{agency}: {warning}"
        for (agency,), own in sorted(by_agency.items())
        for warning in agency_observed(own["date"].to_numpy(), context.days[-1], settings).warnings(
            HISTORY_END
        )
    ]
    return ". ".join(found) or None


UNBROKEN = Alert(RATINGS.name, "unbroken", "No agency's history has stopped or has a long gap.", _unbroken)
