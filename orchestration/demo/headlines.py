"""What the demo prints when it has run."""

import shlex
from pathlib import Path

from assets.core.workspace import Workspace
from orchestration.cli.text import aligned, program
from orchestration.demo.world import AS_OF, FIRST_RUN


def _latest(table: str) -> str:
    return f"(FROM {table} WHERE as_of = (SELECT max(as_of) FROM {table}))"


_HEADLINES = {
    "Insurers most likely to default within a year (NUS-CRI)": f"""
        SELECT name, format('{{:.2f}}%', 100 * cumulative_pd) AS "one-year PD"
        FROM {_latest("pd_term_structure")} JOIN insurers USING (firm_id)
        WHERE horizon_months = 12 ORDER BY cumulative_pd DESC LIMIT 3""",
    "Step-up provisions worth most, per 100 (Lando and Mortensen; real terms, simulated prices)": f"""
        SELECT bond_id AS bond, format('{{:.3f}}', theoretical_value) AS theoretical,
            format('{{:.3f}}', market_value) AS market
        FROM {_latest("step_up_values")} WHERE status = 'ok' ORDER BY theoretical_value DESC LIMIT 3""",
    "Bond mortality over five years, by par (Altman)": f"""
        SELECT original_rating AS rating, format('{{:.2f}}%', 100 * cumulative_rate) AS cumulative
        FROM {_latest("mortality_rates")}
        WHERE basis = 'par' AND year = 5 AND original_rating IN ('A', 'BB', 'CCC')
        ORDER BY original_rating""",
    "Yield-implied probability of repayment of new issues, by sector (Cohan)": f"""
        SELECT sector, max(quarter) AS quarter,
            format('{{:.3f}}', arg_max(compound_probability, quarter)) AS probability
        FROM {_latest("repayment_quality")} WHERE kind = 'new_issues' AND sector != 'unclassified'
        GROUP BY sector ORDER BY sector""",
    "Firms with the lowest safety index (Vinso)": f"""
        SELECT firm_id AS firm, format('{{:.2f}}', safety_index) AS "safety index",
            format('{{:.1f}}%', 100 * ruin_probability) AS "ruin probability"
        FROM {_latest("ruin_risk")} WHERE method = 'vinso' AND status = 'ok' ORDER BY safety_index LIMIT 3""",
}


def headlines(workspace: Workspace, folder: Path) -> str:
    blocks = [f"\nSIMULATED DATA, as of {AS_OF}"]
    with workspace.store.connect() as connection:
        for title, query in _HEADLINES.items():
            result = connection.sql(query)
            blocks.append(f"{title}\n{aligned(result.columns, result.fetchall(), indent='  ')}")
    command, where = program(), f"--workspace {shlex.quote(str(folder))}"
    blocks.append(
        "Try next:\n"
        f"  open {folder / 'reports' / 'latest.html'} in a browser\n"
        f'  {command} sql "FROM watch_list" {where}\n'
        f"  {command} status {where}\n"
        f"  {command} backfill --from {FIRST_RUN.replace(month=6, day=30)} --to {AS_OF} {where}\n"
        f"  {command} ui {where}\n"
        f"  {command} init my-workspace"
    )
    return "\n\n".join(blocks)
