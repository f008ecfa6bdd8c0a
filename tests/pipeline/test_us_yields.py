"""Table 5-7 of Cohan, "The Ex Ante Quality of Direct Placements, 1951-61", from another government series."""

import numpy as np

from tests.support import Mill

# In thousandths, each quarter from 1951 to 1961.
AAA = """997 997 998 997  998 997 997 997  998 998 998 997  997 997 997 996  998 998 998 998  998 997 997 996
         996 997 996 995  996 996 997 997  998 997 997 996  997 997 995 996  996 995 995 996"""
BAA = """996 996 996 995  996 995 995 993  996 995 994 992  992 996 996 995  994 994 994 994  994 993 993 991
         987 989 988 986  986 987 991 991  992 993 992 991  991 990 988 990  988 988 987 989"""
LEAST_CORRELATION = {"aaa_yield_pct": 0.4, "baa_yield_pct": 0.7}


def test_every_quarter_of_table_5_7(tmp_path):
    """A constant would lie within the tolerances, so the series must also move as the paper's does."""
    mill = Mill.real("us-yields", tmp_path)
    done = mill.cli("run", "--as-of", "1961-12-31")
    assert done.returncode == 0, done.stdout + done.stderr
    for series, printed, tolerance in (("aaa_yield_pct", AAA, 0.003), ("baa_yield_pct", BAA, 0.007)):
        query = f"SELECT simple_probability FROM repayment_quality WHERE sector = '{series}' ORDER BY quarter"
        found, paper = mill.sql(query).to_series().to_numpy(), np.array(printed.split(), float) / 1000
        np.testing.assert_allclose(found, paper, atol=tolerance, rtol=0)
        assert 0.5 < found.std() / paper.std() < 2
        assert np.corrcoef(found, paper)[0, 1] > LEAST_CORRELATION[series]
        np.testing.assert_allclose(found, by_hand(mill, series), atol=1e-12, rtol=0)


def by_hand(mill, series):
    def means(name):
        quarters = "GROUP BY date_trunc('quarter', date) ORDER BY min(date)"
        return mill.sql(f"SELECT avg(value) FROM market_series WHERE series = '{name}' {quarters}").to_numpy()

    return ((100 + means(mill.load().settings.repayment.index_benchmark)) / (100 + means(series))).ravel()
