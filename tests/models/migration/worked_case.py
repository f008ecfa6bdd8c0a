"""Six issuers on the grades A and B over 2001 and 2002, with the counts worked out term by term."""

import numpy as np

AS_OF = "2002-12-31"
ACTIONS = [
    # Affirmed, and later cut and restored within a day: no move. Its default is after the as-of date.
    ("steady", "2000-12-31", "A"),
    ("steady", "2001-05-05", "A"),
    ("steady", "2002-02-02", "B"),
    ("steady", "2002-02-02", "A"),
    ("steady", "2003-01-01", "D"),
    # Cut, then defaulted and withdrawn on one day, then rated again before the year ends.
    ("fallen", "2000-12-31", "A"),
    ("fallen", "2001-06-30", "B"),
    ("fallen", "2002-03-31", "D"),
    ("fallen", "2002-03-31", "NR"),
    ("fallen", "2002-09-30", "B"),
    # Enters late, so it misses the first cohort.
    ("late", "2001-09-30", "B"),
    ("late", "2002-06-30", "A"),
    # Withdrawn at A and rated again at B: censored, and no downgrade.
    ("back", "2000-12-31", "A"),
    ("back", "2001-03-31", "NR"),
    ("back", "2001-10-31", "B"),
    ("low", "2000-12-31", "B"),
    # Enters and defaults between two cohort dates, so only the duration method sees it.
    ("brief", "2001-01-31", "B"),
    ("brief", "2001-03-02", "D"),
]

# 2001: steady A-A, fallen A-B, back withdrawn, low B-B.
# 2002: steady A-A, fallen B-D, late B-A, back B-B, low B-B.
COHORT_OUTCOMES = [[2, 1, 0], [1, 3, 1]]
COHORT_MATRIX = np.array([[2 / 3, 1 / 3, 0], [0.2, 0.6, 0.2]])

MOVES = [[0, 1, 0], [1, 0, 2]]
# At A: steady, fallen, late, back. At B: fallen twice, late, back, low, brief.
DAYS = [730 + 181 + 184 + 90, 274 + 92 + 273 + 426 + 730 + 30]
GENERATOR = 365.25 * np.array([[-1, 1, 0], [1, -3, 2], [0, 0, 0]]) / np.array([*DAYS, 1])[:, None]
