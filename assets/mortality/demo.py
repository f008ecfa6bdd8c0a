"""The demo's scenarios. Its bonds are those of ``assets/bonds``."""

from assets.core.demo_world import Headline, Sample, latest

_SETTINGS = """\
[mortality.scenarios.single_b_at_550]
spreads_pct = { B = 5.5 }

[mortality.scenarios.hard_times]
mortality_multiple = 2
recovery_price = 25
"""


def sample() -> Sample:
    return Sample({}, _SETTINGS)


HEADLINE = Headline(
    "Bond mortality over five years, by par (Altman)",
    f"""
        SELECT original_rating AS rating, format('{{:.2f}}%', 100 * cumulative_rate) AS cumulative
        FROM {latest("mortality_rates")}
        WHERE basis = 'par' AND year = 5 AND original_rating IN ('A', 'BB', 'CCC')
        ORDER BY original_rating""",
)
