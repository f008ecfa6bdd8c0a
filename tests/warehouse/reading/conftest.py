import pytest

from tests.warehouse.reading.samples import checked


@pytest.fixture
def reading(tmp_path):
    """Write text or bytes to a file and read it; gives the reading and the rows."""

    def run(feed, content, settings="", name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return checked(path, feed, settings)

    return run


@pytest.fixture
def read(reading):
    return lambda *arguments, **options: reading(*arguments, **options)[1]
