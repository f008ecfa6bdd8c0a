from datetime import date

import pytest
from lifelines import KaplanMeierFitter

from tests.bond_samples import anniversary, events, random_history

AS_OF = date(2008, 12, 31)


def test_cumulative_mortality_of_equal_bonds_is_kaplan_meier_on_whole_years(mill):
    terms, happenings = random_history(3, 600, equal_amounts=True)
    mill.write(bonds=terms, bond_events=events(*happenings)).run("mortality", AS_OF)
    ends = {name: (day, kind) for name, day, kind, _, _ in happenings if day <= AS_OF}
    for grade, symbols in (("BB", ("BB+", "Ba2")), ("B", ("B",)), ("CCC", ("Caa1", "CC"))):
        durations, defaulted = [], []
        for bond in (bond for bond in terms.to_dicts() if bond["original_rating"] in symbols):
            day, kind = ends.get(bond["bond_id"], (date.max, "maturity"))
            anniversaries = [anniversary(bond["issue_date"], years) for years in range(1, 20)]
            exit_year = 1 + sum(each < min(day, bond["maturity_date"]) for each in anniversaries)
            whole_years = sum(each <= AS_OF for each in anniversaries)
            durations.append(min(exit_year, whole_years))
            defaulted.append(kind == "default" and exit_year <= whole_years)
        found = mill.sql(
            f"FROM mortality_rates WHERE original_rating = '{grade}' AND status = 'ok' ORDER BY year"
        )
        survival = (
            KaplanMeierFitter().fit(durations, defaulted).survival_function_at_times(found["year"].to_list())
        )
        assert found.height == max(durations)
        assert found["cumulative_rate"].to_list() == pytest.approx(list(1 - survival), abs=1e-12)
