from tests.support import Mill


def test_fitch_cohorts_by_issuer(tmp_path):
    mill = Mill.real("sovereigns", tmp_path)
    mill.run("mortality", "2013-12-31")
    found = mill.sql(
        "SELECT original_rating, year, defaulted, exposure FROM mortality_rates WHERE basis = 'issuer'"
        " AND agency = 'fitch' AND original_rating IN ('BB', 'BBB') AND defaulted > 0 ORDER BY ALL"
    )
    assert found.rows() == [("BB", 5, 1, 10), ("BB", 9, 1, 8), ("BBB", 17, 1, 6)]
