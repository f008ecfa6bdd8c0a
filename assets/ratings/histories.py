"""From the ratings feed to each agency's history, by notch or by letter."""

import polars as pl

from assets.ratings import scales
from models.migration import WITHDRAWN, History

GRADES = {"notch": (*scales.SP_SYMBOLS[:16], "CCC"), "letter": scales.LETTERS}


def histories(ratings: pl.DataFrame, scale: str) -> dict[str, History]:
    """Each agency's history, with the grades of ``GRADES[scale]``."""
    notch, grades = pl.col("notch"), len(GRADES[scale])
    if scale == "notch":
        grade = notch.clip(upper_bound=grades) - 1
    else:
        grade = scales.letter(notch).cast(pl.Enum(scales.LETTERS)).to_physical().cast(pl.Int64)
    switched = pl.col("is_type_switch").fill_null(False) if "is_type_switch" in ratings else pl.lit(False)
    actions = ratings.with_columns(notch=scales.notch(pl.col("rating"), pl.col("agency"))).select(
        "agency",
        pl.col("issuer_id").rank("dense"),
        "date",
        switched=switched,
        state=pl.when(notch == scales.WITHDRAWN)
        .then(WITHDRAWN)
        .when(notch == scales.DEFAULT)
        .then(grades)
        .otherwise(grade),
    )
    return {
        agency: History.of(
            own["issuer_id"].to_numpy(),
            own["date"].to_numpy(),
            own["state"].to_numpy(),
            grades,
            own["switched"].to_numpy(),
        )
        for (agency,), own in sorted(actions.partition_by("agency", as_dict=True).items())
    }
