from assets.core.settings import parse_settings
from tests.recipes import recipes


def test_the_settings_shown_are_valid():
    settings = parse_settings("\n".join(recipes("toml")))
    assert settings.pulls.feeds == {"bond_prices", "ratings"}


def test_a_notebook_reads_into_polars_and_pandas(mill):
    mill.write(ratings="issuer_id,agency,date,rating\n007,sp,2020-01-01,A\n8,fitch,2020-01-01,B\n").load()
    read = {}
    for recipe in recipes("python"):
        exec(recipe.replace("/srv/credit", str(mill.root)), names := {})
        read[type(names["ratings"]).__module__.split(".")[0]] = list(names["ratings"]["issuer_id"])
    assert read == {"polars": ["007"], "pandas": ["007"]}
