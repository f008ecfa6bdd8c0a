"""The demo's indices and proposal. Its bonds are those of ``assets/bonds``."""

from assets.core.demo_world import Headline, Sample, latest

_SETTINGS = """\
[repayment]
index_series = ["simulated_aaa_yield_pct", "simulated_baa_yield_pct"]
index_benchmark = "simulated_government_yield_pct"

# The illustration in Table 5-1 of Cohan, "The Ex Ante Quality of Direct Placements, 1951-61".
[repayment.proposals.ten_year_issue]
maturity_years = 10
government_yield_pct = 4
states = [
    { name = "growth", probability = 0.25, repayment_probability = 0.95 },
    { name = "minor recessions", probability = 0.65, repayment_probability = 0.80 },
    { name = "one depression", probability = 0.10, repayment_probability = 0.50 },
]
"""


def sample() -> Sample:
    return Sample({}, _SETTINGS)


HEADLINE = Headline(
    "Yield-implied probability of repayment of new issues, by sector (Cohan)",
    f"""
        SELECT sector, max(quarter) AS quarter,
            format('{{:.3f}}', arg_max(compound_probability, quarter)) AS probability
        FROM {latest("repayment_quality")} WHERE kind = 'new_issues' AND sector != 'unclassified'
        GROUP BY sector ORDER BY sector""",
)
