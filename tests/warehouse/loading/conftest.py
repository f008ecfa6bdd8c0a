import pytest

from assets.core import registry
from warehouse.store import views


@pytest.fixture
def without_results(monkeypatch):
    """Making the views of the results is most of the cost of a new workspace."""
    monkeypatch.setattr(registry, "results", tuple)
    monkeypatch.setattr(views, "analyst_views", tuple)
